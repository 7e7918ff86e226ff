/* A subset construction. A state is a node of `labels`, and every way in which mappings could have
 * connected its prefix with a prefix of `others`. */
#include "lookalike/kin.h"

#include "bundle/route.h"
#include "set/algebra.h"

/* A mapping, turned so that `ours` stands in `labels`. */
typedef struct {
    uint32_t first; /* of `ours`; 0 if that is empty */
    ib_span ours, theirs;
    bool is_blocked;
} link;

/* One such way. LINK is 0 between mappings, and else an index plus 1, with READ code points of
 * `ours` read. NODE is in `others`, after all of `theirs`. */
enum { NODE, LINK, READ, IS_BLOCKED, WAY_WORDS };
enum { UNBLOCKED = 1, BLOCKED = 2, NO_NODE = INT32_MAX };

typedef struct {
    const ib_kin_request *request;
    IB_VECTOR(link) links; /* in order of `first` */
    ib_words next;
    ib_builder *builder;
} search;

static int compare_first_words(const void *left, const void *right) {
    return ib_compare(left, 1, right, 1);
}

static bool find_links(search *s, const ib_words *alphabet) {
    const ib_table *table = s->request->table;
    if (!ib_builder_spend(s->builder, table->variants.count)) {
        return false;
    }
    for (size_t i = 0; i < table->entries.count; i++) {
        const ib_entry *entry = &table->entries.items[i];
        for (uint32_t j = 0; j < entry->variant_count; j++) {
            const ib_variant *variant = &table->variants.items[entry->first_variant + j];
            link found = {.ours = entry->source, .theirs = variant->target};
            if (s->request->from_others) {
                found = (link){.ours = variant->target, .theirs = entry->source};
            }
            found.first = found.ours.length ? ib_table_cps(table, found.ours)[0] : 0;
            if (found.first && !bsearch(&found.first, alphabet->items, alphabet->count,
                                        sizeof found.first, compare_first_words)) {
                continue;
            }
            found.is_blocked = ib_guard_disposition(table, variant->type_bits) == IB_BLOCKED;
            if (!ib_push(&s->links, found)) {
                return ib_fail_memory(s->builder->error);
            }
        }
    }
    if (s->links.count > 0) {
        qsort(s->links.items, s->links.count, sizeof(link), compare_first_words);
    }
    return true;
}

static size_t first_link(const search *s, uint32_t cp) {
    size_t low = 0;
    for (size_t high = s->links.count; low < high;) {
        size_t middle = (low + high) / 2;
        if (s->links.items[middle].first < cp) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

static uint32_t follow(const ib_set *set, uint32_t node, const uint32_t *cps, size_t length) {
    for (size_t i = 0; i < length; i++) {
        const ib_node *from = &set->nodes[node];
        uint32_t edge = ib_set_find_edge(set, from, cps[i]);
        if (edge == from->first_edge + from->edge_count || set->edges[edge].cp != cps[i]) {
            return NO_NODE;
        }
        node = set->edges[edge].to;
    }
    return node;
}

static bool start_links(search *s, uint32_t node, uint32_t cp, bool is_blocked);

/* Ways stay in order, each once. Between mappings, those that add nothing of ours apply at once. */
static bool add_way(search *s, uint32_t node, uint32_t place, uint32_t read, bool is_blocked) {
    if (place && read >= s->links.items[place - 1].ours.length) {
        place = read = 0;
    }
    uint32_t way[WAY_WORDS] = {node, place, read, is_blocked};
    size_t at = 1;
    while (at < s->next.count && ib_compare(s->next.items + at, WAY_WORDS, way, WAY_WORDS) < 0) {
        at += WAY_WORDS;
    }
    if (node == NO_NODE ||
        (at < s->next.count && ib_compare(s->next.items + at, WAY_WORDS, way, WAY_WORDS) == 0)) {
        return true;
    }
    if (!ib_reserve(&s->next, WAY_WORDS)) {
        return ib_fail_memory(s->builder->error);
    }
    memmove(s->next.items + at + WAY_WORDS, s->next.items + at, (s->next.count - at) * sizeof *way);
    memcpy(s->next.items + at, way, sizeof way);
    s->next.count += WAY_WORDS;
    return ib_builder_spend(s->builder, s->next.count) &&
           (place || start_links(s, node, 0, is_blocked));
}

static bool start_links(search *s, uint32_t node, uint32_t cp, bool is_blocked) {
    for (size_t i = first_link(s, cp); i < s->links.count && s->links.items[i].first == cp; i++) {
        const link *found = &s->links.items[i];
        uint32_t after =
            follow(s->request->others, node, ib_table_cps(s->request->table, found->theirs),
                   found->theirs.length);
        if (!add_way(s, after, (uint32_t)i + 1, 1, is_blocked || found->is_blocked)) {
            return false;
        }
    }
    return true;
}

static bool advance(search *s, const uint32_t *way, uint32_t cp) {
    if (!way[LINK]) {
        return add_way(s, follow(s->request->others, way[NODE], &cp, 1), 0, 0, way[IS_BLOCKED]) &&
               start_links(s, way[NODE], cp, way[IS_BLOCKED]);
    }
    const uint32_t *ours = ib_table_cps(s->request->table, s->links.items[way[LINK] - 1].ours);
    return ours[way[READ]] != cp ||
           add_way(s, way[NODE], way[LINK], way[READ] + 1, way[IS_BLOCKED]);
}

static bool expand(void *self, ib_builder *builder, const uint32_t *state, size_t length,
                   uint32_t *mark) {
    search *s = self;
    const ib_set *labels = s->request->labels;
    const ib_node *node = &labels->nodes[state[0]];
    for (const uint32_t *way = state + 1; node->final && way < state + length; way += WAY_WORDS) {
        if (!way[LINK] && s->request->others->nodes[way[NODE]].final && *mark != UNBLOCKED) {
            *mark = way[IS_BLOCKED] ? BLOCKED : UNBLOCKED;
        }
    }
    for (uint32_t i = 0; i < node->edge_count; i++) {
        const ib_edge *edge = &labels->edges[node->first_edge + i];
        s->next.items[0] = edge->to;
        s->next.count = 1;
        for (const uint32_t *way = state + 1; way < state + length; way += WAY_WORDS) {
            if (!advance(s, way, edge->cp)) {
                return false;
            }
        }
        if (s->next.count > 1 &&
            !ib_builder_edge(builder, edge->cp, s->next.items, s->next.count)) {
            return false;
        }
    }
    return ib_builder_spend(builder, node->edge_count * length);
}

static bool run(search *s, ib_error *error) {
    const ib_kin_request *request = s->request;
    if (request->labels->node_count == 0 || request->others->node_count == 0) {
        return true;
    }
    ib_words alphabet = {0};
    bool done = ib_set_alphabet(request->labels, &alphabet, error) && find_links(s, &alphabet) &&
                (ib_push(&s->next, request->labels->node_count - 1) || ib_fail_memory(error)) &&
                add_way(s, request->others->node_count - 1, 0, 0, false) &&
                ib_builder_run(s->builder, s->builder->meter, expand, s, s->next.items,
                               s->next.count, error);
    ib_release(&alphabet);
    return done;
}

bool ib_kin(ib_builder *builder, ib_meter *meter, const ib_kin_request *request,
            ib_set **const sets[IB_KIN_SETS], ib_error *error) {
    search s = {.request = request, .builder = builder};
    ib_builder_begin(builder, meter, error);
    bool done = run(&s, error);
    for (uint32_t i = 0; done && i < IB_KIN_SETS; i++) {
        *sets[i] = ib_builder_extract(builder, UNBLOCKED + i, request->labels->profile);
        done = *sets[i];
    }
    ib_builder_clear(builder);
    ib_release(&s.links);
    ib_release(&s.next);
    return done;
}
