#include "review/demand.h"

#include "idna/prefilter.h"
#include "review/idna.h"

/* The words of a state. For an action, FIRST is its keeping routes, and the search of the rule of
 * each of `actions` follows. For a context, FIRST is the search of its rule, and SECOND what the
 * rest of the label must match for there to be a breach. */
enum { AT_START, FIRST, SECOND };

/* Past its fourth code point, the prefilter asks for the depth only to bound it. */
enum { LAST_DISTINCT_DEPTH = 4 };

static const ib_action *action_at(const ib_demand *demand, size_t place) {
    return &demand->table->actions.items[demand->actions.items[place]];
}

static ib_term search_of(const ib_table *table, uint32_t rule) {
    return rule ? table->rules->definitions.items[rule].search : IB_EVERYTHING;
}

static void put(ib_demands *all, uint32_t word) {
    if (!ib_push(&all->scratch, word)) {
        all->failed = true;
        (void)ib_fail_memory(all->error);
    }
}

/* Makes room for the edges of one more state. */
static bool add_row(ib_demands *all, ib_demand *demand) {
    size_t width = all->alphabet.count;
    if (demand->next.count + width > IB_MAX_STATE_WORDS) {
        return ib_fail_limit(all->error, IB_MAX_STATE_WORDS, "words in a proof");
    }
    if (!ib_reserve(&demand->next, width)) {
        return ib_fail_memory(all->error);
    }
    memset(demand->next.items + demand->next.count, 0, width * sizeof(uint32_t));
    demand->next.count += width;
    return true;
}

static uint32_t name_state(ib_demands *all, ib_demand *demand) {
    all->failed |= demand->keeping.failed || (demand->table && !ib_rules_ok(demand->table->rules));
    if (all->failed) {
        return IB_DEMAND_BROKEN;
    }
    uint32_t known = demand->states.count;
    uint32_t state = ib_intern(&demand->states, all->scratch.items, all->scratch.count, all->error);
    if (!state || (state > known && !add_row(all, demand))) {
        all->failed = true;
        return IB_DEMAND_BROKEN;
    }
    return state;
}

static void open_action(ib_demands *all, ib_demand *demand) {
    ib_table *table = demand->table;
    ib_type_bits possible = ib_keeping_bits(table);
    ib_type_bits mask = 0;
    for (uint32_t i = 0; i <= demand->which; i++) {
        const ib_action *action = &table->actions.items[i];
        if (i < demand->which && (!ib_may_be_requested(action) || action->needs & ~possible)) {
            continue;
        }
        mask |= action->needs | action->forbids;
        if (!ib_push(&demand->actions, i)) {
            all->failed = true;
            (void)ib_fail_memory(all->error);
        }
    }
    put(all, mask ? ib_keeping_open(&demand->keeping, table, mask, all->error) : IB_NO_ROUTES);
    for (size_t i = 0; i < demand->actions.count; i++) {
        put(all, search_of(table, action_at(demand, i)->rule));
    }
}

void ib_demand_open(ib_demands *all, ib_demand *demand) {
    all->scratch.count = 0;
    put(all, true);
    switch (demand->kind) {
    case IB_DEMAND_PREFILTER:
        put(all, IB_PREFILTER_START);
        break;
    case IB_DEMAND_CONTEXTS:
    case IB_DEMAND_NORMAL_FORM:
        put(all, 0);
        break;
    case IB_DEMAND_SPELLING:
        put(all, ib_keeping_open(&demand->keeping, demand->table, 0, all->error));
        break;
    case IB_DEMAND_ELIGIBILITY:
        put(all, demand->table->rules->eligibility);
        break;
    case IB_DEMAND_ACTION:
        open_action(all, demand);
        break;
    case IB_DEMAND_CONTEXT:
        put(all, search_of(demand->table, demand->which));
        put(all, IB_NOTHING);
        break;
    }
    name_state(all, demand);
}

/* False once the action is sure to apply. */
static bool step_action(ib_demand *demand, uint32_t *words, uint32_t cp) {
    words[FIRST] = ib_keeping_step(&demand->keeping, words[FIRST], cp, words[AT_START]);
    for (size_t i = 0; i < demand->actions.count; i++) {
        words[SECOND + i] =
            ib_rules_step(demand->table->rules, words[SECOND + i], cp, words[AT_START]);
    }
    const ib_action *action = action_at(demand, 0);
    return demand->keeping.mask || demand->actions.count > 1 || !action->rule ||
           words[SECOND] != (action->must_match ? IB_EVERYTHING : IB_NOTHING);
}

static void step_context(ib_demand *demand, uint32_t *words, uint32_t cp) {
    ib_rules *rules = demand->table->rules;
    words[SECOND] = ib_rules_step(rules, words[SECOND], cp, words[AT_START]);
    for (const ib_entry *entry = NULL; (entry = ib_table_next_entry(demand->table, cp, entry));) {
        if (entry->condition && ib_condition_rule(entry->condition) == demand->which) {
            ib_term breach =
                ib_rules_duty(rules, entry->condition ^ 1, words[FIRST], entry, words[AT_START]);
            words[SECOND] = ib_term_or(&rules->terms, words[SECOND], breach);
        }
    }
    words[FIRST] = ib_rules_step(rules, words[FIRST], cp, words[AT_START]);
}

/* In place. False if the demand is broken for good. */
static bool step_words(ib_demands *all, ib_demand *demand, uint32_t *words, uint32_t cp) {
    switch (demand->kind) {
    case IB_DEMAND_PREFILTER:
        words[FIRST] = ib_prefilter_step(all->unicode, 0, words[FIRST], cp);
        words[FIRST] -= ib_prefilter_depth(words[FIRST]) > LAST_DISTINCT_DEPTH;
        return words[FIRST] != IB_PREFILTER_DEAD;
    case IB_DEMAND_CONTEXTS:
        words[FIRST] = ib_context_step(words[FIRST], cp);
        return words[FIRST] != IB_IDNA_DEAD;
    case IB_DEMAND_NORMAL_FORM:
        words[FIRST] = ib_normal_form_step(words[FIRST], cp);
        return words[FIRST] != IB_IDNA_DEAD;
    case IB_DEMAND_SPELLING:
        words[FIRST] = ib_keeping_step(&demand->keeping, words[FIRST], cp, words[AT_START]);
        return words[FIRST] != IB_NO_ROUTES;
    case IB_DEMAND_ELIGIBILITY:
        words[FIRST] = ib_rules_step(demand->table->rules, words[FIRST], cp, words[AT_START]);
        return words[FIRST] != IB_NOTHING;
    case IB_DEMAND_ACTION:
        return step_action(demand, words, cp);
    case IB_DEMAND_CONTEXT:
        step_context(demand, words, cp);
        return words[SECOND] != IB_EVERYTHING;
    }
    return false;
}

uint32_t ib_demand_step(ib_demands *all, ib_demand *demand, uint32_t state, size_t class) {
    if (state == IB_DEMAND_BROKEN || all->failed) {
        return IB_DEMAND_BROKEN;
    }
    size_t place = (state - 1) * all->alphabet.count + class;
    if (!demand->next.items[place]) {
        all->scratch.count = 0;
        for (size_t i = 0; i < ib_interned_length(&demand->states, state); i++) {
            put(all, ib_interned(&demand->states, state)[i]);
        }
        if (all->failed) {
            return IB_DEMAND_BROKEN;
        }
        bool is_alive = step_words(all, demand, all->scratch.items, all->alphabet.items[class]);
        all->scratch.items[AT_START] = false;
        uint32_t next = name_state(all, demand); /* which also notices a failure */
        demand->next.items[place] = is_alive ? next : IB_DEMAND_BROKEN;
    }
    return demand->next.items[place];
}

static bool applies(const ib_demand *demand, const uint32_t *words, ib_type_bits type_bits) {
    for (size_t i = 0; i < demand->actions.count; i++) {
        const ib_action *action = action_at(demand, i);
        bool matches = ib_term_accepts(&demand->table->rules->terms, words[SECOND + i]);
        if (ib_action_admits(action, type_bits) &&
            (!action->rule || matches == action->must_match)) {
            return i + 1 == demand->actions.count;
        }
    }
    return false;
}

static bool escapes_action(const ib_demand *demand, const uint32_t *words) {
    if (!demand->keeping.mask) {
        return !applies(demand, words, 0);
    }
    size_t cursor = 0;
    for (ib_type_bits bits; ib_keeping_next_end(&demand->keeping, words[FIRST], &cursor, &bits);) {
        if (applies(demand, words, bits)) {
            return false;
        }
    }
    return true;
}

bool ib_demand_is_met(const ib_demand *demand, uint32_t state) {
    if (state == IB_DEMAND_BROKEN) {
        return false;
    }
    const uint32_t *words = ib_interned(&demand->states, state);
    switch (demand->kind) {
    case IB_DEMAND_PREFILTER:
        return ib_prefilter_accepts(words[FIRST]);
    case IB_DEMAND_CONTEXTS:
        return ib_context_accepts(words[FIRST]);
    case IB_DEMAND_NORMAL_FORM:
        return true;
    case IB_DEMAND_SPELLING:
        return ib_keeping_next_end(&demand->keeping, words[FIRST], &(size_t){0},
                                   &(ib_type_bits){0});
    case IB_DEMAND_ELIGIBILITY:
        return ib_term_accepts(&demand->table->rules->terms, words[FIRST]);
    case IB_DEMAND_ACTION:
        return escapes_action(demand, words);
    case IB_DEMAND_CONTEXT:
        return !ib_term_accepts(&demand->table->rules->terms, words[SECOND]);
    }
    return false;
}

void ib_demand_release(ib_demand *demand) {
    ib_release(&demand->actions);
    ib_keeping_release(&demand->keeping);
    ib_interner_release(&demand->states);
    ib_release(&demand->next);
}
