/* Puts a table that has been read into the order in which its entries are looked up. */
#ifndef IB_TABLE_SORT_H
#define IB_TABLE_SORT_H

#include "table/table.h"

/* Sorts and indexes the entries, and sorts their variants. A text table's repeats are merged; a
 * ruleset's are refused (RFC 7940 5, 5.3.1). */
bool ib_table_sort(ib_table *table, ib_error *error);

#endif
