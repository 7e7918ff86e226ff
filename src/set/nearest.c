/* A best-first search over prefixes. For each node, and each position in the given label, the least
 * cost of finishing from there is worked out first. So a prefix's best completion is known exactly,
 * and the search goes straight to one label after another. */
#include "set/nearest.h"

#include "set/rarity.h"

/* Changes in the high bits, and the sum of the characters' rarities in the low. */
typedef uint64_t cost;
static const cost one_change = (cost)1 << 40;
static const cost unreachable = (cost)1 << 60;

/* The two ways of lining a label up with the given one. */
enum { ADDING, DROPPING, WAYS };

typedef struct {
    uint32_t parent; /* an index in `prefixes` */
    uint32_t cp, node;
} prefix;

typedef struct {
    cost total;
    uint32_t prefix;
    bool is_whole; /* the prefix itself, and not some longer label */
} heap_item;

/* For each way and position: the least cost of lining a prefix up with the given label that far. */
typedef struct {
    cost at[WAYS][IB_MAX_LABEL + 1];
} alignment;

typedef struct {
    const ib_set *set;
    const ib_label *given;
    cost *to_finish; /* by node, then way, then position in the given label */
    IB_VECTOR(prefix) prefixes;
    IB_VECTOR(heap_item) heap;
    /* The prefix that was extended last, and the alignments of its own prefixes by their lengths.
     * The next mostly starts the same way. */
    ib_label aligned;
    alignment *alignments;
    ib_meter *meter;
    ib_error *error;
} search;

static cost least(cost a, cost b) {
    return a < b ? a : b;
}

static cost *finishing(const search *s, uint32_t node, size_t way) {
    return s->to_finish + ((size_t)node * WAYS + way) * (s->given->length + 1);
}

static cost replacing(const search *s, size_t position, uint32_t cp) {
    return s->given->cps[position] == cp ? 0 : one_change;
}

/* Lining an edge up with the given label takes a step for every few of its code points. */
static void count_edges(const search *s, size_t edges) {
    s->meter->spent += edges * (2 + s->given->length / 6);
}

/* Edges lead to earlier nodes, whose costs are known already. */
static void measure_node(search *s, uint32_t index) {
    const ib_node *node = &s->set->nodes[index];
    size_t length = s->given->length;
    for (size_t way = 0; way < WAYS; way++) {
        cost *own = finishing(s, index, way);
        for (size_t at = 0; at <= length; at++) {
            own[at] = node->final && at == length ? 0 : unreachable;
        }
        for (uint32_t i = 0; i < node->edge_count; i++) {
            const ib_edge *edge = &s->set->edges[node->first_edge + i];
            const cost *next = finishing(s, edge->to, way);
            cost rarity = ib_rarity(edge->cp);
            for (size_t at = 0; at < length; at++) {
                own[at] = least(own[at], rarity + replacing(s, at, edge->cp) + next[at + 1]);
            }
            if (way == ADDING) {
                for (size_t at = 0; at <= length; at++) {
                    own[at] = least(own[at], rarity + one_change + next[at]);
                }
            }
        }
        if (way == DROPPING) {
            for (size_t at = length; at-- > 0;) {
                own[at] = least(own[at], one_change + own[at + 1]);
            }
        }
    }
}

static void align_empty(const search *s, alignment *empty) {
    for (size_t at = 0; at <= s->given->length; at++) {
        empty->at[ADDING][at] = at == 0 ? 0 : unreachable;
        empty->at[DROPPING][at] = at * one_change;
    }
}

static void align_next(const search *s, const alignment *before, uint32_t cp, alignment *after) {
    cost rarity = ib_rarity(cp);
    after->at[ADDING][0] = before->at[ADDING][0] + rarity + one_change;
    after->at[DROPPING][0] = unreachable;
    for (size_t at = 1; at <= s->given->length; at++) {
        cost replaced = rarity + replacing(s, at - 1, cp);
        after->at[ADDING][at] = least(before->at[ADDING][at - 1] + replaced,
                                      before->at[ADDING][at] + rarity + one_change);
        after->at[DROPPING][at] = least(before->at[DROPPING][at - 1] + replaced,
                                        after->at[DROPPING][at - 1] + one_change);
    }
}

static cost best_total(const search *s, const alignment *so_far, uint32_t node) {
    cost best = unreachable;
    for (size_t way = 0; way < WAYS; way++) {
        const cost *rest = finishing(s, node, way);
        for (size_t at = 0; at <= s->given->length; at++) {
            best = least(best, so_far->at[way][at] + rest[at]);
        }
    }
    return best;
}

/* Of two that cost the same the newer goes first, so that the search finishes one label before it
 * starts on the next. */
static bool goes_first(heap_item a, heap_item b) {
    return a.total != b.total ? a.total < b.total : a.prefix > b.prefix;
}

static bool push(search *s, heap_item added) {
    if (!ib_push(&s->heap, added)) {
        return ib_fail_memory(s->error);
    }
    heap_item *heap = s->heap.items;
    size_t at = s->heap.count - 1;
    for (; at > 0 && goes_first(added, heap[(at - 1) / 2]); at = (at - 1) / 2) {
        heap[at] = heap[(at - 1) / 2];
    }
    heap[at] = added;
    return true;
}

static heap_item pop(search *s) {
    heap_item *heap = s->heap.items;
    heap_item first = heap[0];
    heap_item last = heap[--s->heap.count];
    size_t at = 0;
    for (size_t child = 1; child < s->heap.count; child = 2 * at + 1) {
        if (child + 1 < s->heap.count && goes_first(heap[child + 1], heap[child])) {
            child++;
        }
        if (!goes_first(heap[child], last)) {
            break;
        }
        heap[at] = heap[child];
        at = child;
    }
    heap[at] = last;
    return first;
}

static void spell(const search *s, uint32_t index, ib_label *label) {
    label->length = 0;
    for (uint32_t at = index; at != 0; at = s->prefixes.items[at].parent) {
        label->length++;
    }
    for (size_t place = label->length; index != 0; index = s->prefixes.items[index].parent) {
        label->cps[--place] = s->prefixes.items[index].cp;
    }
}

static alignment *align(search *s, const ib_label *spelt) {
    size_t known = 0;
    while (known < spelt->length && known < s->aligned.length &&
           spelt->cps[known] == s->aligned.cps[known]) {
        known++;
    }
    for (size_t i = known; i < spelt->length; i++) {
        align_next(s, &s->alignments[i], spelt->cps[i], &s->alignments[i + 1]);
        s->aligned.cps[i] = spelt->cps[i];
    }
    s->aligned.length = spelt->length;
    return &s->alignments[spelt->length];
}

/* Offers the prefix as a label, if it is one, and each prefix that is one character longer. */
static bool extend(search *s, uint32_t index, const ib_label *spelt) {
    alignment *own = align(s, spelt);
    alignment *longer = own + 1;
    const ib_node *node = &s->set->nodes[s->prefixes.items[index].node];
    count_edges(s, node->edge_count + 1U);
    size_t end = s->given->length;
    cost whole = least(own->at[ADDING][end], own->at[DROPPING][end]);
    if (node->final && !push(s, (heap_item){whole, index, true})) {
        return false;
    }
    for (uint32_t i = node->edge_count; i-- > 0;) {
        const ib_edge *edge = &s->set->edges[node->first_edge + i];
        align_next(s, own, edge->cp, longer);
        heap_item next = {best_total(s, longer, edge->to), (uint32_t)s->prefixes.count, false};
        if (!ib_push(&s->prefixes, (prefix){index, edge->cp, edge->to})) {
            return ib_fail_memory(s->error);
        }
        if (!push(s, next)) {
            return false;
        }
    }
    return s->prefixes.count <= IB_MAX_STATE_WORDS / 8 ||
           ib_fail_limit(s->error, IB_MAX_STATE_WORDS / 8, "prefixes in a search for near labels");
}

static bool add_label(const ib_label *label, ib_bytes *out, ib_error *error) {
    if (!ib_reserve(out, IB_LABEL_BYTES + 1)) {
        return ib_fail_memory(error);
    }
    out->count += ib_utf8_encode(out->items + out->count, label->cps, label->length);
    out->items[out->count++] = '.';
    return true;
}

static bool run(ib_unicode *unicode, search *s, const ib_nearest_request *request, ib_bytes *out,
                bool *cut_short) {
    size_t wanted = request->count;
    align_empty(s, &s->alignments[0]);
    count_edges(s, s->set->edge_count);
    for (uint32_t node = 0; node < s->set->node_count; node++) {
        measure_node(s, node);
    }
    if (!ib_push(&s->prefixes, (prefix){.node = s->set->node_count - 1})) {
        return ib_fail_memory(s->error);
    }
    if (!push(s, (heap_item){0})) {
        return false;
    }
    /* A label takes at most one step for each of its characters, and one more. */
    size_t allowance = request->budget / (s->given->length + 1);
    allowance = IB_MAX_LABEL + 1 + (allowance < IB_MAX_DETOURS ? allowance : IB_MAX_DETOURS);
    while (wanted > 0 && s->heap.count > 0 && allowance-- > 0 && !ib_meter_has_run_out(s->meter)) {
        heap_item next = pop(s);
        ib_label label;
        spell(s, next.prefix, &label);
        if (!next.is_whole) {
            if (!extend(s, next.prefix, &label)) {
                return false;
            }
        } else if (ib_validate(unicode, s->set->profile, label.cps, label.length, NULL)) {
            wanted--;
            allowance += label.length + 1;
            if (!add_label(&label, out, s->error)) {
                return false;
            }
        }
    }
    *cut_short = wanted > 0 && s->heap.count > 0;
    return true;
}

bool ib_set_nearest(ib_unicode *unicode, ib_meter *meter, const ib_nearest_request *request,
                    ib_bytes *out, bool *cut_short, ib_error *error) {
    search s = {.set = request->set, .given = request->label, .meter = meter, .error = error};
    size_t costs = (size_t)s.set->node_count * WAYS * (s.given->length + 1);
    out->count = 0;
    *cut_short = false;
    if (costs == 0) {
        return true;
    }
    if (ib_meter_has_run_out(meter)) {
        *cut_short = true;
        return true;
    }
    if (costs > IB_MAX_STATE_WORDS / 2) {
        return ib_fail_limit(error, IB_MAX_STATE_WORDS, "words in a search for near labels");
    }
    s.to_finish = calloc(costs, sizeof *s.to_finish);
    s.alignments = malloc((IB_MAX_LABEL + 2) * sizeof *s.alignments);
    bool done;
    if (s.to_finish && s.alignments) {
        done = run(unicode, &s, request, out, cut_short);
    } else {
        done = ib_fail_memory(error);
    }
    free(s.to_finish);
    free(s.alignments);
    ib_release(&s.prefixes);
    ib_release(&s.heap);
    return ib_unicode_ok(unicode, error) && done;
}
