/* Compiles a ruleset's actions (RFC 7940 7). An action's trigger, such as any-variant="blocked",
 * asks which variant types a route has used (7.2); each distinct trigger becomes one type bit. */
#ifndef IB_RULES_ACTIONS_H
#define IB_RULES_ACTIONS_H

#include "table/table.h"

typedef enum { IB_NO_TRIGGER, IB_ANY_VARIANT, IB_ALL_VARIANTS, IB_ONLY_VARIANTS } ib_trigger_kind;

/* The attribute that spells each kind; NULL for none. */
const char *ib_trigger_attribute(ib_trigger_kind kind);

/* Completes the action from its disposition and trigger, and adds it. */
bool ib_actions_add(ib_table *table, ib_action action, const char *disposition,
                    ib_trigger_kind kind, const char *types, ib_error *error);

/* Adds the default actions (7.6), and gives every entry and variant its type bits. */
bool ib_actions_finish(ib_table *table, ib_error *error);

/* Drops the type bits that can no longer sway the outcome, so that more routes are alike. False if
 * the route can only end as invalid. */
bool ib_actions_simplify(const ib_table *table, ib_type_bits *type_bits);

/* Whether a route that ends with these type bits gets the disposition, if the rules fall out so. */
bool ib_actions_may_give(const ib_table *table, ib_type_bits type_bits, ib_disposition disposition);

#endif
