#include "set/algebra.h"

enum { ACCEPT = 1 };

/* In a state, a node is named by its index plus one, and 0 is a walk that has left its set. */
typedef struct {
    const ib_edge *at, *end;
    bool final;
} edge_run;

static edge_run edges_of(const ib_set *set, uint32_t name) {
    if (name == 0) {
        return (edge_run){NULL, NULL, false};
    }
    const ib_node *node = &set->nodes[name - 1];
    const ib_edge *first = set->edges + node->first_edge;
    return (edge_run){first, first + node->edge_count, node->final};
}

static uint32_t next_cp(const edge_run *run) {
    return run->at != run->end ? run->at->cp : UINT32_MAX;
}

static uint32_t follow(edge_run *run, uint32_t cp) {
    if (run->at == run->end || run->at->cp != cp) {
        return 0;
    }
    const ib_edge *edge = run->at++;
    return edge->to + 1;
}

typedef struct {
    ib_operation operation;
    const ib_set *a, *b;
} product;

static bool result_accepts(ib_operation operation, bool a_accepts, bool b_accepts) {
    if (operation == IB_UNION) {
        return a_accepts || b_accepts;
    }
    if (operation == IB_INTERSECTION) {
        return a_accepts && b_accepts;
    }
    return a_accepts && !b_accepts;
}

static bool expand_product(void *self, ib_builder *builder, const uint32_t *state, size_t length,
                           uint32_t *mark) {
    (void)length;
    const product *p = self;
    edge_run a = edges_of(p->a, state[0]);
    edge_run b = edges_of(p->b, state[1]);
    bool needs_a = p->operation != IB_UNION;
    bool needs_b = p->operation == IB_INTERSECTION;
    *mark = result_accepts(p->operation, a.final, b.final);
    while (a.at != a.end || b.at != b.end) {
        uint32_t cp = next_cp(&a) < next_cp(&b) ? next_cp(&a) : next_cp(&b);
        uint32_t next[2] = {follow(&a, cp), follow(&b, cp)};
        bool hopeless = (needs_a && !next[0]) || (needs_b && !next[1]);
        if (hopeless) {
            if (!ib_builder_spend(builder, 1)) {
                return false;
            }
        } else if (!ib_builder_edge(builder, cp, next, 2)) {
            return false;
        }
    }
    return true;
}

/* The two differ at most in IB_EXISTING. The result has that if it could hold such a label, and all
 * of its candidates that fit are then labels. So such a union may only serve to rule labels out. */
static ib_profile profile_of(const product *p) {
    if (p->a->node_count == 0) {
        return p->b->profile;
    }
    if (p->b->node_count == 0 || p->operation == IB_DIFFERENCE) {
        return p->a->profile;
    }
    if (p->operation == IB_UNION) {
        return p->a->profile | p->b->profile;
    }
    return p->a->profile & p->b->profile;
}

ib_set *ib_set_combine(ib_builder *builder, ib_meter *meter, ib_operation operation,
                       const ib_set *a, const ib_set *b, ib_error *error) {
    product p = {operation, a, b};
    ib_set *set = NULL;
    if (ib_builder_run(builder, meter, expand_product, &p,
                       (uint32_t[]){a->node_count, b->node_count}, 2, error)) {
        set = ib_builder_extract(builder, ACCEPT, profile_of(&p));
    }
    ib_builder_clear(builder);
    bool are_all_valid =
        (a->test == IB_TEST_NOTHING || a->node_count == 0) &&
        (operation != IB_UNION || b->test == IB_TEST_NOTHING || b->node_count == 0);
    if (set && are_all_valid && set->profile == a->profile) {
        set->test = IB_TEST_NOTHING;
    }
    return set;
}

static int compare_labels(const void *left, const void *right) {
    const uint32_t *a = *(const uint32_t *const *)left;
    const uint32_t *b = *(const uint32_t *const *)right;
    for (; *a && *a == *b; a++) {
        b++;
    }
    return (*a > *b) - (*a < *b);
}

/* Labels are turned into nodes directly, because a trie of a long list has far more states than
 * the set that it becomes. These `count` sorted labels agree on their first `depth` code points. */
static uint32_t list_node(ib_builder *builder, const uint32_t **labels, size_t count,
                          size_t depth) {
    ib_words *stack = &builder->stack;
    size_t base = stack->count;
    if (!ib_push(stack, labels[0][depth] == 0)) {
        return ib_fail_memory(builder->error);
    }
    for (size_t from = 0, to = 0; from < count; from = to) {
        uint32_t cp = labels[from][depth];
        while (to < count && labels[to][depth] == cp) {
            to++;
        }
        if (cp == 0) {
            continue;
        }
        uint32_t edge[2] = {cp, list_node(builder, labels + from, to - from, depth + 1)};
        if (!edge[1] || !(ib_append(stack, edge, (size_t)2) || ib_fail_memory(builder->error))) {
            return 0;
        }
    }
    size_t length = stack->count - base;
    stack->count = base;
    return ib_intern(&builder->nodes, stack->items + base, length, builder->error);
}

ib_set *ib_set_from_labels(ib_builder *builder, ib_meter *meter, const uint32_t *labels,
                           size_t count, ib_profile profile, ib_error *error) {
    const uint32_t **sorted = malloc((count + 1) * sizeof *sorted);
    if (!sorted) {
        (void)ib_fail_memory(error);
        return NULL;
    }
    for (size_t i = 0; i < count; i++) {
        sorted[i] = labels;
        while (*labels++) {
        }
    }
    qsort((void *)sorted, count, sizeof *sorted, compare_labels);
    ib_builder_begin(builder, meter, error);
    ib_set *set = NULL;
    if (count == 0 || (ib_builder_spend(builder, count) && list_node(builder, sorted, count, 0))) {
        set = ib_builder_extract(builder, ACCEPT, profile);
    }
    free((void *)sorted);
    ib_builder_clear(builder);
    if (set) {
        set->test = IB_TEST_NOTHING;
    }
    return set;
}

bool ib_set_alphabet(const ib_set *set, ib_words *out, ib_error *error) {
    out->count = 0;
    if (!ib_reserve(out, set->edge_count)) {
        return ib_fail_memory(error);
    }
    for (uint32_t i = 0; i < set->edge_count; i++) {
        out->items[i] = set->edges[i].cp;
    }
    out->count = ib_words_sort_unique(out->items, set->edge_count);
    return true;
}
