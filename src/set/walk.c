#include "set/walk.h"

#include <math.h>
#include <stdlib.h>

#include "idna/alabel.h"
#include "set/validity.h"

static void enter(ib_walk *walk, const ib_node *node) {
    walk->next_edge[walk->label.length] = node->first_edge;
    walk->end_edge[walk->label.length] = node->first_edge + node->edge_count;
}

static inline const ib_node *descend(ib_walk *walk) {
    size_t depth = walk->label.length++;
    const ib_edge *edge = &walk->set->edges[walk->next_edge[depth]++];
    const ib_node *node = &walk->set->nodes[edge->to];
    size_t offset = walk->offsets[depth];
    walk->label.cps[depth] = edge->cp;
    walk->offsets[depth + 1] = (uint8_t)(offset + ib_utf8_put(walk->utf8 + offset, edge->cp));
    enter(walk, node);
    return node;
}

bool ib_walk_start(ib_unicode *unicode, ib_meter *meter, ib_walk *walk, ib_set *set,
                   const ib_label *cursor, bool wants_alabel, ib_error *error) {
    static const ib_node no_root = {0};
    const ib_node *node = set->node_count ? &set->nodes[set->node_count - 1] : &no_root;
    walk->set = set;
    walk->wants_alabel = wants_alabel;
    walk->budget = SIZE_MAX;
    walk->has_moved = walk->has_alphabet = false;
    walk->label.length = 0;
    walk->offsets[0] = 0;
    enter(walk, node);
    for (size_t depth = 0; cursor && depth < cursor->length; depth++) {
        uint32_t edge = ib_set_find_edge(set, node, cursor->cps[depth]);
        walk->next_edge[depth] = edge;
        if (edge == walk->end_edge[depth] || set->edges[edge].cp != cursor->cps[depth]) {
            break;
        }
        node = descend(walk);
    }
    return ib_set_choose_test(unicode, meter, set, error);
}

static inline bool next_candidate(ib_walk *walk) {
    for (;;) {
        size_t depth = walk->label.length;
        if (walk->next_edge[depth] < walk->end_edge[depth]) {
            if (descend(walk)->final) {
                return true;
            }
        } else if (depth > 0) {
            walk->label.length--;
        } else {
            return false;
        }
    }
}

static inline bool is_valid(ib_unicode *unicode, ib_walk *walk) {
    const ib_label *label = &walk->label;
    ib_candidate_test test = walk->set->test;
    if (test == IB_TEST_EVERYTHING &&
        !ib_validate(unicode, walk->set->profile, label->cps, label->length, NULL)) {
        return false;
    }
    if (test == IB_TEST_LENGTH || walk->wants_alabel) {
        walk->alabel_size = ib_alabel_encode(label->cps, label->length, walk->alabel);
        return walk->alabel_size != 0;
    }
    return true;
}

static bool is_overlong_at(const ib_walk *walk, size_t depth) {
    const ib_edge *last = &walk->set->edges[walk->next_edge[depth - 1] - 1];
    return ib_is_overlong(&walk->alphabet, walk->label.cps, depth,
                          walk->set->nodes[last->to].shortest);
}

/* After an invalid candidate: leaves the shortest of its prefixes under which all are too long. The
 * walk's label becomes the last candidate there, so that it is still a cursor. */
static void prune(ib_walk *walk) {
    if (!walk->has_alphabet) {
        ib_overlong_prepare(walk->set, &walk->alphabet);
        walk->has_alphabet = true;
    }
    size_t hopeless = walk->label.length - 1;
    if (hopeless == 0 || !is_overlong_at(walk, hopeless)) {
        return;
    }
    for (size_t hopeful = 0; hopeless - hopeful > 1;) {
        size_t middle = (hopeful + hopeless) / 2;
        if (is_overlong_at(walk, middle)) {
            hopeless = middle;
        } else {
            hopeful = middle;
        }
    }
    walk->label.length = hopeless;
    do {
        walk->next_edge[walk->label.length] = walk->end_edge[walk->label.length] - 1;
    } while (descend(walk)->edge_count > 0);
}

ib_walk_result ib_walk_step(ib_unicode *unicode, ib_meter *meter, ib_walk *walk, ib_error *error) {
    /* What a candidate costs; and for each of its code points, testing it and pruning after it. */
    enum { STEPS_TO_FIND = 4, STEPS_TO_TEST = 1, STEPS_TO_PRUNE = 2 };
    while (!(walk->has_moved && ib_meter_has_run_out(meter))) {
        if (!next_candidate(walk)) {
            return IB_WALK_END;
        }
        size_t length = walk->label.length;
        walk->has_moved = true;
        meter->spent += STEPS_TO_FIND;
        if (walk->set->test != IB_TEST_NOTHING) {
            meter->spent += STEPS_TO_TEST * length;
        }
        bool valid = is_valid(unicode, walk);
        if (!ib_unicode_ok(unicode, error)) {
            return IB_WALK_FAILED;
        }
        if (valid) {
            return IB_WALK_LABEL;
        }
        prune(walk);
        meter->spent += STEPS_TO_PRUNE * length;
        if (walk->budget <= length) {
            break;
        }
        walk->budget -= length;
    }
    return IB_WALK_PAUSED;
}

double ib_add_upward(double a, double b) {
    double sum = a + b;
    return sum - fmax(a, b) < fmin(a, b) ? nextafter(sum, INFINITY) : sum;
}

static bool count_candidates(const ib_set *set, double *count, ib_error *error) {
    double *below = calloc((size_t)set->node_count + 1, sizeof *below);
    if (!below) {
        return ib_fail_memory(error);
    }
    *count = 0;
    for (uint32_t i = 0; i < set->node_count; i++) {
        const ib_node *node = &set->nodes[i];
        *count = node->final;
        for (uint32_t j = 0; j < node->edge_count; j++) {
            *count = ib_add_upward(*count, below[set->edges[node->first_edge + j].to]);
        }
        below[i] = *count;
    }
    free(below);
    return true;
}

/* The length of one candidate, which is near enough to that of the others. */
static size_t sample_length(const ib_set *set) {
    size_t length = 0;
    for (const ib_node *node = &set->nodes[set->node_count - 1]; node->edge_count > 0; length++) {
        node = &set->nodes[set->edges[node->first_edge].to];
    }
    return length;
}

bool ib_set_count(ib_unicode *unicode, ib_meter *meter, ib_set *set, size_t budget, double *count,
                  bool *exact, ib_error *error) {
    /* For a handful of candidates, testing each is cheaper than ib_set_choose_test. */
    enum { HANDFUL = 8 };
    if (!count_candidates(set, count, error)) {
        return false;
    }
    meter->spent += set->edge_count / 4;
    ib_set walked = *set;
    if (set->test == IB_TEST_UNDECIDED && *count <= HANDFUL) {
        walked.test = IB_TEST_EVERYTHING;
    } else if (ib_set_choose_test(unicode, meter, set, error)) {
        walked.test = set->test;
    } else {
        return false;
    }
    bool is_too_many = *count > IB_EXACT_COUNT ||
                       (*count > HANDFUL && *count * (double)sample_length(set) > (double)budget);
    if (walked.test == IB_TEST_NOTHING || is_too_many) {
        *exact = walked.test == IB_TEST_NOTHING && *count < 0x1p53;
        return true;
    }
    ib_walk walk;
    if (!ib_walk_start(unicode, meter, &walk, &walked, NULL, false, error)) {
        return false;
    }
    ib_walk_result result;
    double found = 0;
    while ((result = ib_walk_step(unicode, meter, &walk, error)) == IB_WALK_LABEL) {
        found++;
    }
    *exact = result == IB_WALK_END;
    if (*exact) {
        *count = found;
    }
    return result != IB_WALK_FAILED;
}
