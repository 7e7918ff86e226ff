/* Finds the route (table/table.h) that decides one given variant label, without building the
 * bundle. It serves explanations, and the check of the requested label. */
#ifndef IB_BUNDLE_ROUTE_H
#define IB_BUNDLE_ROUTE_H

#include "bundle/workspace.h"

typedef struct {
    bool exists;
    /* NULL if the variant is not eligible, or a rule refuses it whatever its types. */
    const ib_action *action;
    ib_type_bits type_bits;
    size_t length;
    ib_arc arcs[IB_MAX_LABEL];
} ib_route;

/* Where `variant` is the label itself, only reflexive mappings count (RFC 7940 8.1.1), and an
 * invalid route is the strictest of all. Call within ib_rules_begin. */
bool ib_route_find_under(ib_workspace *workspace, ib_table *table, ib_profile profile,
                         const ib_label *label, const ib_label *variant, ib_route *route,
                         ib_error *error);

/* The same under IDNA2008. */
static inline bool ib_route_find(ib_workspace *workspace, ib_table *table, const ib_label *label,
                                 const ib_label *variant, ib_route *route, ib_error *error) {
    return ib_route_find_under(workspace, table, 0, label, variant, route, error);
}

/* What a guard's mappings make `variant`, as a variant of `label`: IB_INVALID if they do not lead
 * there. Its whole-label rules are ignored. Call within ib_rules_begin. */
bool ib_route_guard(ib_workspace *workspace, ib_table *guard, const ib_label *label,
                    const ib_label *variant, ib_disposition *disposition, ib_error *error);

/* The first action that asks about no rule decides. A guard makes no label invalid, so what it
 * would refuse is only blocked. */
ib_disposition ib_guard_disposition(const ib_table *guard, ib_type_bits type_bits);

#endif
