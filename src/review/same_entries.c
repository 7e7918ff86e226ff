#include "review/same_entries.h"

#include "rules/rules.h"

/* Past so many pairs, the search is left to decide. */
enum { MAX_PAIRS = 10000 };

/* The words of a pair: states of two contexts' searches, which must match the same texts. */
enum { OURS, THEIRS, AT_START, PAIR_WORDS };

typedef struct {
    ib_table *ours, *theirs;
    const ib_words *alphabet;
    ib_cpmap in_alphabet;
    ib_interner pairs;
    ib_error *error;
    bool failed;
} comparison;

static bool add_pair(comparison *c, ib_term ours, ib_term theirs, bool at_start) {
    const uint32_t pair[PAIR_WORDS] = {ours, theirs, at_start};
    c->failed = !ib_intern(&c->pairs, pair, PAIR_WORDS, c->error);
    return !c->failed && c->pairs.count <= MAX_PAIRS;
}

static bool is_in_alphabet(const comparison *c, const ib_table *table, const ib_entry *entry) {
    for (uint32_t i = 0; i < entry->source.length; i++) {
        if (!ib_cpmap_get(&c->in_alphabet, ib_table_cps(table, entry->source)[i])) {
            return false;
        }
    }
    return true;
}

static const ib_entry *next_entry(const comparison *c, const ib_table *table, uint32_t cp,
                                  const ib_entry *entry) {
    do {
        entry = ib_table_next_entry(table, cp, entry);
    } while (entry && !is_in_alphabet(c, table, entry));
    return entry;
}

/* False if the conditions plainly differ. Otherwise their rules are left to pairs_agree. */
static bool pair_conditions(comparison *c, ib_condition ours, ib_condition theirs) {
    if (!ours || !theirs) {
        return ours == theirs;
    }
    const ib_definition *our_rule = &c->ours->rules->definitions.items[ib_condition_rule(ours)];
    const ib_definition *their_rule =
        &c->theirs->rules->definitions.items[ib_condition_rule(theirs)];
    return ib_condition_is_negated(ours) == ib_condition_is_negated(theirs) &&
           ib_term_needs_anchor(&c->ours->rules->terms, our_rule->rule) ==
               ib_term_needs_anchor(&c->theirs->rules->terms, their_rule->rule) &&
           add_pair(c, our_rule->search, their_rule->search, true);
}

static bool pair_entries(comparison *c, uint32_t cp) {
    const ib_entry *ours = next_entry(c, c->ours, cp, NULL);
    const ib_entry *theirs = next_entry(c, c->theirs, cp, NULL);
    while (ours && theirs) {
        if (ib_compare(ib_table_cps(c->ours, ours->source), ours->source.length,
                       ib_table_cps(c->theirs, theirs->source), theirs->source.length) != 0 ||
            !pair_conditions(c, ours->condition, theirs->condition)) {
            return false;
        }
        ours = next_entry(c, c->ours, cp, ours);
        theirs = next_entry(c, c->theirs, cp, theirs);
    }
    return !ours && !theirs;
}

/* Follows every pair by the anchor and by each class, until no new pair turns up. */
static bool pairs_agree(comparison *c) {
    ib_rules *ours = c->ours->rules;
    ib_rules *theirs = c->theirs->rules;
    for (uint32_t number = 1; number <= c->pairs.count; number++) {
        ib_term our_state = ib_interned(&c->pairs, number)[OURS];
        ib_term their_state = ib_interned(&c->pairs, number)[THEIRS];
        bool at_start = ib_interned(&c->pairs, number)[AT_START];
        if (ib_term_accepts(&ours->terms, our_state) !=
                ib_term_accepts(&theirs->terms, their_state) ||
            !add_pair(c, ib_term_derive(&ours->terms, our_state, IB_ANCHOR_SYMBOL, at_start),
                      ib_term_derive(&theirs->terms, their_state, IB_ANCHOR_SYMBOL, at_start),
                      false)) {
            return false;
        }
        for (size_t i = 0; i < c->alphabet->count; i++) {
            uint32_t cp = c->alphabet->items[i];
            if (!add_pair(c, ib_rules_step(ours, our_state, cp, at_start),
                          ib_rules_step(theirs, their_state, cp, at_start), false)) {
                return false;
            }
        }
    }
    return true;
}

static bool compare(comparison *c) {
    for (size_t i = 0; i < c->alphabet->count; i++) {
        if (!ib_cpmap_set(&c->in_alphabet, c->alphabet->items[i], 1)) {
            c->failed = true;
            return ib_fail_memory(c->error);
        }
    }
    for (size_t i = 0; i < c->alphabet->count; i++) {
        if (!pair_entries(c, c->alphabet->items[i])) {
            return false;
        }
    }
    return pairs_agree(c);
}

bool ib_have_same_entries(ib_table *ours, ib_table *theirs, const ib_words *alphabet, bool *failed,
                          ib_error *error) {
    comparison c = {.ours = ours, .theirs = theirs, .alphabet = alphabet, .error = error};
    bool are_same = ours->rules && theirs->rules && compare(&c);
    *failed |= c.failed || !ib_rules_ok(ours->rules) || !ib_rules_ok(theirs->rules);
    ib_cpmap_release(&c.in_alphabet);
    ib_interner_release(&c.pairs);
    return are_same && !*failed;
}
