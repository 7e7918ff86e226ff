/* Lets several threads use one table. A table never changes, but the automaton of its rules grows
 * as it is used. So each thread borrows a view: the same table, with an automaton of its own. */
#ifndef IB_RULES_VIEW_H
#define IB_RULES_VIEW_H

#include "table/table.h"

/* The original must outlive the view, and never be used itself. NULL on failure. */
ib_table *ib_table_borrow(const ib_table *original, ib_error *error);
void ib_table_give_back(ib_table *view);

#endif
