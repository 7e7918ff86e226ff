/* Of a set of labels, those that a table's mappings may connect with some label of another set.
 * Contexts and rules are not heeded, so it has all that are connected, and perhaps more. */
#ifndef IB_LOOKALIKE_KIN_H
#define IB_LOOKALIKE_KIN_H

#include "bundle/workspace.h"

typedef struct {
    const ib_table *table;
    const ib_set *labels, *others;
    bool from_others; /* the mappings lead from those, and not to them */
} ib_kin_request;

enum { IB_KIN_SETS = 2 };

/* Gives those with a route on which no mapping is blocked, and then the rest. */
bool ib_kin(ib_builder *builder, ib_meter *meter, const ib_kin_request *request,
            ib_set **const sets[IB_KIN_SETS], ib_error *error);

#endif
