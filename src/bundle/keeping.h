/* An automaton that follows, one code point at a time, every route that keeps a label as it is.
 * bundle/check.c finds those routes for one whole label; this serves questions about all labels.
 *
 * A text table accepts a label if some such route spells it. A ruleset does if the label is
 * eligible, and the actions let it be requested with the type bits of each such route. */
#ifndef IB_BUNDLE_KEEPING_H
#define IB_BUNDLE_KEEPING_H

#include "rules/rules.h"

typedef struct {
    ib_table *table;
    ib_type_bits mask;   /* the type bits that are followed */
    bool heeds_contexts; /* of entries. They matter only if routes of one label can differ. */
    ib_words conditions; /* the rules that are asked about, in order */
    ib_interner states;
    ib_words current, next;
    ib_error *error;
    bool failed;
} ib_keeping;

/* No route goes on. Other states are numbered from 1. */
enum { IB_NO_ROUTES = 0 };

/* Steps through an entry's reflexive mappings. `*index` starts at 0. */
const ib_variant *ib_next_reflexive(const ib_table *table, const ib_entry *entry, uint32_t *index);

/* The type bits that some route which keeps a label can have. */
ib_type_bits ib_keeping_bits(const ib_table *table);

/* The number of the first actions that can apply to such a route. */
size_t ib_keeping_actions(const ib_table *table);

static inline bool ib_may_be_requested(const ib_action *action) {
    return action && (action->disposition == IB_ACTIVE || action->disposition == IB_RESERVED);
}

/* Returns the start state. Use it within ib_rules_begin, and release it even after a failure. */
uint32_t ib_keeping_open(ib_keeping *keeping, ib_table *table, ib_type_bits mask, ib_error *error);

/* After a failure, `failed` is set. */
uint32_t ib_keeping_step(ib_keeping *keeping, uint32_t state, uint32_t cp, bool at_start);

/* Steps through the routes that end in a state. `*cursor` starts at 0. */
bool ib_keeping_next_end(const ib_keeping *keeping, uint32_t state, size_t *cursor,
                         ib_type_bits *type_bits);

void ib_keeping_release(ib_keeping *keeping);

#endif
