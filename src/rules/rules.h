/* The rules of an RFC 7940 ruleset, as one automaton that reads a label and knows at its end
 * whether the label is eligible (8.1) and which whole-label rules it matches. Checking a label and
 * building a bundle both step through it. It grows as it is used, so each thread needs its own; see
 * rules/view.h. */
#ifndef IB_RULES_RULES_H
#define IB_RULES_RULES_H

#include "rules/classes.h"
#include "rules/term.h"
#include "table/table.h"

/* What a name in the table's `names` stands for. */
typedef struct {
    ib_term rule; /* as written; 0 if no rule has this name */
    uint32_t comment, line;
    uint32_t class_id; /* plus one */
    bool used;
    ib_term search;         /* the rule, anywhere in a label */
    uint32_t context;       /* its place among the contexts of entries, plus one */
    uint32_t state_index;   /* its place in the automaton's state; 0 if it is part of eligibility */
    ib_type_bits type_bits; /* of the variant type with this name */
} ib_definition;

/* The meaning of one type bit: "the route has a variant whose type is (or is not) one of these". */
typedef struct {
    uint32_t types; /* in `names`, separated by spaces */
    bool inverted;
} ib_trigger;

/* The two type bits that no trigger takes: some step has a variant type; some step keeps an entry
 * that has no reflexive mapping. */
enum { IB_HAS_TYPE = 1 << 0, IB_HAS_UNMAPPED = 1 << 1, IB_FIRST_TRIGGER_BIT = 2 };

struct ib_rules {
    ib_table *table;
    ib_terms terms;
    ib_classes classes;
    IB_VECTOR(ib_definition) definitions;
    IB_VECTOR(ib_trigger) triggers;
    IB_VECTOR(ib_variant) insertions; /* mappings from the null sequence */
    uint32_t context_count;
    ib_term start;
    ib_term eligibility; /* alone: the entries and their contexts */
    uint32_t permanent_terms;

    /* Code points that no rule or entry tells apart share a symbol. */
    ib_cpmap spelled_out; /* code points in a literal or a sequence, which stand alone */
    ib_cpmap symbol_of;
    ib_interner signatures;
    ib_words examples; /* one code point for each symbol */
};

/* For formats/xml_reader.c and its parts. */
bool ib_rules_create(ib_table *table, ib_error *error);
void ib_rules_free(ib_rules *rules);
/* NULL when memory ran out. Good until the next call. */
ib_definition *ib_rules_definition(ib_rules *rules, uint32_t name, ib_error *error);
ib_term ib_rules_literal(ib_rules *rules, const uint32_t *cps, size_t length);
/* Once the table is sorted. */
bool ib_rules_finish(ib_table *table, ib_error *error);

/* Gives a view of a table rules of its own, which share all that never changes with the original's.
 * Even after a failure they must be given back. */
bool ib_rules_borrow(ib_table *view, const ib_rules *original, ib_error *error);
void ib_rules_give_back(ib_rules *rules);

/* The functions below are used between these two, and a result counts only if the second is true.
 * All accept the NULL rules of a text table. */
void ib_rules_begin(ib_rules *rules, ib_error *error);
static inline bool ib_rules_ok(const ib_rules *rules) {
    return !rules || !rules->terms.failed;
}

static inline ib_term ib_rules_start(const ib_rules *rules) {
    return rules ? rules->start : IB_EVERYTHING;
}

/* The same for code points that no rule or entry tells apart. Not for NULL rules. */
uint32_t ib_rules_symbol(ib_rules *rules, uint32_t cp);

/* IB_NOTHING once no label that starts this way can be valid. */
ib_term ib_rules_step(ib_rules *rules, ib_term state, uint32_t cp, bool at_start);

/* The state after a whole label. */
ib_term ib_rules_read(ib_rules *rules, const ib_label *label);

/* The action that decides a label which ends in `state`, or NULL if it is not eligible or a rule
 * makes it invalid whatever its type bits. */
const ib_action *ib_rules_decide(const ib_table *table, ib_term state, ib_type_bits type_bits);

/* Whether the condition holds for the `length` code points at `at`. */
bool ib_rules_holds(ib_rules *rules, ib_condition condition, const ib_label *label, size_t at,
                    size_t length);

/* What must follow a text, for the condition to hold of `length` code points at `at` in it.
 * `before` is the search of the condition's rule, having read all that stands before the text. */
ib_term ib_rules_read_around(ib_rules *rules, ib_condition condition, ib_term before,
                             const ib_label *text, size_t at, size_t length, bool at_start);

/* What must follow an entry's first code point, for a condition to hold of the entry. `before` is
 * the search of the condition's rule, having read all that stands before the entry. */
ib_term ib_rules_duty(ib_rules *rules, ib_condition condition, ib_term before,
                      const ib_entry *entry, bool at_start);

/* Whether a whole-label rule matches. `*at` is the code point that settled the matter. */
bool ib_rules_matches(ib_rules *rules, uint32_t name, const ib_label *label, size_t *at);

#endif
