#include "bundle/acceptor.h"

enum { RULES, KEEPING };

/* The type bits that bear on whether a label can be requested. */
static ib_type_bits deciding_bits(const ib_table *table) {
    ib_type_bits possible = ib_keeping_bits(table);
    ib_type_bits so_far = 0;
    ib_type_bits deciding = 0;
    for (size_t i = 0; table->rules && i < ib_keeping_actions(table); i++) {
        const ib_action *action = &table->actions.items[i];
        if ((action->needs & possible) == action->needs) {
            so_far |= action->needs | action->forbids;
            deciding = ib_may_be_requested(action) ? deciding : so_far;
        }
    }
    return deciding;
}

static ib_step_result step(void *self, uint32_t *state, uint32_t cp, bool at_start) {
    ib_keeping *keeping = self;
    state[RULES] = ib_rules_step(keeping->table->rules, state[RULES], cp, at_start);
    state[KEEPING] = ib_keeping_step(keeping, state[KEEPING], cp, at_start);
    if (keeping->failed || !ib_rules_ok(keeping->table->rules)) {
        return IB_STEP_FAILED;
    }
    return state[RULES] == IB_NOTHING || state[KEEPING] == IB_NO_ROUTES ? IB_STEP_DEAD
                                                                        : IB_STEP_ALIVE;
}

static bool accepts(void *self, const uint32_t *state) {
    const ib_keeping *keeping = self;
    const ib_table *table = keeping->table;
    size_t cursor = 0;
    bool has_route = false;
    for (ib_type_bits bits; ib_keeping_next_end(keeping, state[KEEPING], &cursor, &bits);) {
        if (table->rules && !ib_may_be_requested(ib_rules_decide(table, state[RULES], bits))) {
            return false;
        }
        has_route = true;
    }
    return has_route;
}

bool ib_acceptor_open(ib_recognizer *recognizer, ib_keeping *keeping, ib_table *table,
                      ib_error *error) {
    enum { STEPS_FOR_AN_EDGE = 4 };
    ib_rules_begin(table->rules, error);
    *recognizer =
        (ib_recognizer){keeping, IB_ACCEPTOR_WORDS, {0}, step, accepts, STEPS_FOR_AN_EDGE};
    recognizer->start[RULES] = ib_rules_start(table->rules);
    recognizer->start[KEEPING] = ib_keeping_open(keeping, table, deciding_bits(table), error);
    return !keeping->failed;
}

ib_set *ib_set_accepted_by(ib_builder *builder, ib_meter *meter, const ib_set *set, ib_table *table,
                           ib_error *error) {
    ib_recognizer recognizer;
    ib_keeping keeping;
    ib_set *accepted = NULL;
    if (ib_acceptor_open(&recognizer, &keeping, table, error)) {
        accepted = ib_set_narrow(builder, meter, set, &recognizer, error);
    }
    ib_keeping_release(&keeping);
    return accepted;
}
