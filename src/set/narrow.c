#include "set/narrow.h"

typedef struct {
    const ib_set *set;
    const ib_recognizer *recognizer;
} narrowing;

/* A state is a node of the set, and then a state of the recognizer. */
static bool expand(void *self, ib_builder *builder, const uint32_t *state, size_t length,
                   uint32_t *mark) {
    const narrowing *n = self;
    const ib_recognizer *recognizer = n->recognizer;
    const ib_node *node = &n->set->nodes[state[0]];
    bool at_start = state[0] + 1 == n->set->node_count;
    *mark = node->final && recognizer->accepts(recognizer->self, state + 1);
    for (uint32_t i = 0; i < node->edge_count; i++) {
        const ib_edge *edge = &n->set->edges[node->first_edge + i];
        uint32_t next[1 + IB_MAX_RECOGNIZER_WORDS];
        memcpy(next, state, length * sizeof *state);
        next[0] = edge->to;
        ib_step_result result = recognizer->step(recognizer->self, next + 1, edge->cp, at_start);
        if (result == IB_STEP_FAILED || !ib_builder_spend(builder, recognizer->steps_for_an_edge) ||
            (result == IB_STEP_ALIVE && !ib_builder_edge(builder, edge->cp, next, length))) {
            return false;
        }
    }
    return true;
}

ib_set *ib_set_narrow(ib_builder *builder, ib_meter *meter, const ib_set *set,
                      const ib_recognizer *recognizer, ib_error *error) {
    if (set->node_count == 0) {
        return ib_set_allocate(0, 0, set->profile, error);
    }
    narrowing n = {set, recognizer};
    uint32_t start[1 + IB_MAX_RECOGNIZER_WORDS] = {set->node_count - 1};
    memcpy(start + 1, recognizer->start, sizeof recognizer->start);
    ib_set *narrowed = NULL;
    if (ib_builder_run(builder, meter, expand, &n, start, 1 + recognizer->words, error)) {
        narrowed = ib_builder_extract(builder, 1, set->profile);
    }
    ib_builder_clear(builder);
    if (narrowed && set->test == IB_TEST_NOTHING) {
        narrowed->test = IB_TEST_NOTHING;
    }
    return narrowed;
}

/* A state is a row of Levenshtein's table, a byte for each prefix of the label: its distance from
 * what has been read. All distances that are too far count alike, which keeps the states few. */
typedef struct {
    const ib_label *label;
    uint8_t too_far;
} distance;

static uint8_t least(uint8_t a, int b) {
    return a < b ? a : (uint8_t)b;
}

static ib_step_result step_distance(void *self, uint32_t *state, uint32_t cp, bool at_start) {
    (void)at_start;
    const distance *d = self;
    uint8_t *row = (uint8_t *)state;
    uint8_t diagonal = row[0];
    uint8_t nearest = row[0] = least(d->too_far, row[0] + 1);
    for (size_t i = 1; i <= d->label->length; i++) {
        uint8_t replaced = least(d->too_far, diagonal + (d->label->cps[i - 1] != cp));
        diagonal = row[i];
        row[i] = least(replaced, least(row[i], row[i - 1]) + 1);
        nearest = least(nearest, row[i]);
    }
    return nearest < d->too_far ? IB_STEP_ALIVE : IB_STEP_DEAD;
}

static bool is_near(void *self, const uint32_t *state) {
    const distance *d = self;
    return ((const uint8_t *)state)[d->label->length] < d->too_far;
}

ib_set *ib_set_within(ib_builder *builder, ib_meter *meter, const ib_set *set,
                      const ib_label *label, size_t most, ib_error *error) {
    _Static_assert(IB_MAX_LABEL < IB_MAX_RECOGNIZER_WORDS * sizeof(uint32_t), "a row must fit");
    distance d = {label, (uint8_t)((most < IB_MAX_LABEL ? most : IB_MAX_LABEL) + 1)};
    size_t words = label->length / sizeof(uint32_t) + 1;
    ib_recognizer recognizer = {&d, words, {0}, step_distance, is_near, words / 2 + 1};
    for (size_t i = 0; i <= label->length; i++) {
        ((uint8_t *)recognizer.start)[i] = least(d.too_far, (int)i);
    }
    return ib_set_narrow(builder, meter, set, &recognizer, error);
}

typedef struct {
    const uint32_t *cps;
    size_t count;
} exclusion;

static int compare_cps(const void *left, const void *right) {
    return ib_compare(left, 1, right, 1);
}

/* NOLINTNEXTLINE(readability-non-const-parameter): other recognizers change their state */
static ib_step_result step_exclusion(void *self, uint32_t *state, uint32_t cp, bool at_start) {
    (void)state;
    (void)at_start;
    const exclusion *e = self;
    return bsearch(&cp, e->cps, e->count, sizeof cp, compare_cps) ? IB_STEP_DEAD : IB_STEP_ALIVE;
}

bool ib_accept_any(void *self, const uint32_t *state) {
    (void)self;
    (void)state;
    return true;
}

ib_set *ib_set_without(ib_builder *builder, ib_meter *meter, const ib_set *set, const uint32_t *cps,
                       size_t count, ib_error *error) {
    exclusion e = {cps, count};
    ib_recognizer recognizer = {&e, 0, {0}, step_exclusion, ib_accept_any, 1};
    return ib_set_narrow(builder, meter, set, &recognizer, error);
}
