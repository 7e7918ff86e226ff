#include "review/mixes.h"

#include "bundle/keeping.h"
#include "bundle/lattice.h"
#include "rules/actions.h"
#include "rules/rules.h"

/* The words of a mix. Type bits take two each, and those of the table are in order. */
enum { CHANGES, OF_REFERENCE, OF_TABLE = OF_REFERENCE + 2 };

static ib_type_bits bits_at(const uint32_t *words) {
    return (ib_type_bits)words[1] << 32 | words[0];
}

static bool put_bits(ib_words *words, ib_type_bits bits) {
    return ib_push(words, (uint32_t)bits) && ib_push(words, (uint32_t)(bits >> 32));
}

/* Any other rule of an action is part of eligibility, which every variant has passed. */
static bool is_open(const ib_table *table, const ib_action *action) {
    return action->rule && table->rules->definitions.items[action->rule].state_index;
}

static bool add_tests(ib_mixes *m, ib_table *table, ib_error *error) {
    for (size_t i = 0; i < table->actions.count; i++) {
        const ib_action *action = &table->actions.items[i];
        if (is_open(table, action) &&
            !ib_situations_add_test(&m->whole_label, (ib_test){table, action->rule, 0, 0}, error)) {
            return false;
        }
    }
    return true;
}

bool ib_mixes_prepare(ib_mixes *m, const ib_words *alphabet, ib_error *error) {
    return add_tests(m, m->table, error) && add_tests(m, m->reference, error) &&
           ib_situations_find(&m->whole_label, alphabet, &(ib_label){0}, error);
}

static int compare_bits(const void *left, const void *right) {
    ib_type_bits a = *(const ib_type_bits *)left;
    ib_type_bits b = *(const ib_type_bits *)right;
    return (a > b) - (a < b);
}

bool ib_mixes_add_draft(ib_mixes *m, uint32_t *mix, ib_error *error) {
    ib_mix *draft = &m->draft;
    *mix = 0;
    if (!ib_actions_simplify(m->reference, &draft->of_reference)) {
        return true;
    }
    ib_type_bits *routes = draft->of_table.items;
    size_t count = 0;
    for (size_t i = 0; i < draft->of_table.count; i++) {
        routes[count] = routes[i];
        count += ib_actions_simplify(m->table, &routes[count]);
    }
    if (count > 1) {
        qsort(routes, count, sizeof *routes, compare_bits);
    }
    m->words.count = 0;
    bool fits = ib_push(&m->words, draft->changes) && put_bits(&m->words, draft->of_reference);
    for (size_t i = 0; fits && i < count; i++) {
        fits = (i > 0 && routes[i] == routes[i - 1]) || put_bits(&m->words, routes[i]);
    }
    if (!fits) {
        return ib_fail_memory(error);
    }
    *mix = ib_intern(&m->known, m->words.items, m->words.count, error);
    return *mix;
}

bool ib_mixes_join(ib_mixes *m, uint32_t a, uint32_t b, uint32_t *mix, ib_error *error) {
    const uint32_t *first = ib_interned(&m->known, a);
    const uint32_t *second = ib_interned(&m->known, b);
    m->draft.changes = first[CHANGES] || second[CHANGES];
    m->draft.of_reference = bits_at(first + OF_REFERENCE) | bits_at(second + OF_REFERENCE);
    m->draft.of_table.count = 0;
    for (size_t i = OF_TABLE; i < ib_interned_length(&m->known, a); i += 2) {
        for (size_t j = OF_TABLE; j < ib_interned_length(&m->known, b); j += 2) {
            if (m->draft.of_table.count == IB_MAX_ARCS) {
                return ib_fail_limit(error, IB_MAX_ARCS, "routes to one variant");
            }
            if (!ib_push(&m->draft.of_table, bits_at(first + i) | bits_at(second + j))) {
                return ib_fail_memory(error);
            }
        }
    }
    return ib_mixes_add_draft(m, mix, error);
}

static bool rule_allows(const ib_mixes *m, const ib_table *table, const ib_action *action,
                        const ib_situation *situation) {
    return !action->rule ||
           (is_open(table, action) && ib_situation_matches(&m->whole_label, situation, table,
                                                           action->rule) == action->must_match);
}

static ib_disposition decide(const ib_mixes *m, const ib_table *table, ib_type_bits type_bits,
                             const ib_situation *situation) {
    const ib_action *action = table->actions.items;
    while (!ib_action_admits(action, type_bits) || !rule_allows(m, table, action, situation)) {
        action++;
    }
    return action->disposition;
}

/* If so, the table neither accepts such a label nor gives it out, so nothing is asked of it. */
static bool refuses_all(const ib_mixes *m, const ib_situation *situation) {
    for (const ib_action *action = m->table->actions.items;; action++) {
        if (rule_allows(m, m->table, action, situation) &&
            (ib_may_be_requested(action) || !(action->needs | action->forbids))) {
            return !ib_may_be_requested(action);
        }
    }
}

const ib_situation *ib_mix_shortfall(const ib_mixes *m, uint32_t mix) {
    const uint32_t *words = ib_interned(&m->known, mix);
    for (size_t i = 0; words[CHANGES] && i < m->whole_label.found.count; i++) {
        const ib_situation *situation = &m->whole_label.found.items[i];
        ib_disposition ours = IB_INVALID;
        for (size_t j = OF_TABLE; j < ib_interned_length(&m->known, mix); j += 2) {
            ib_disposition route = decide(m, m->table, bits_at(words + j), situation);
            ours = ib_prevails(m->table, route, ours) ? route : ours;
        }
        if (ours < decide(m, m->reference, bits_at(words + OF_REFERENCE), situation) &&
            !refuses_all(m, situation)) {
            return situation;
        }
    }
    return NULL;
}

bool ib_may_give_out(const ib_table *table, ib_type_bits type_bits) {
    for (const ib_action *action = table->actions.items;; action++) {
        if (ib_may_be_requested(action) && !(type_bits & action->forbids)) {
            return true;
        }
        if (!action->rule && !action->forbids && ib_action_admits(action, type_bits)) {
            return false;
        }
    }
}

void ib_mixes_release(ib_mixes *m) {
    ib_situations_release(&m->whole_label);
    ib_interner_release(&m->known);
    ib_release(&m->draft.of_table);
    ib_release(&m->words);
}
