/* Makes a table's mappings symmetric and transitive, and leaves its repertoire alone. */
#ifndef IB_TABLE_CLOSURE_H
#define IB_TABLE_CLOSURE_H

#include "table/table.h"

/* A new mapping is an ordinary variant in a text table, and of type "blocked" in a ruleset. The
 * table must be sorted before, and again after. */
bool ib_table_close(ib_table *table, ib_error *error);

#endif
