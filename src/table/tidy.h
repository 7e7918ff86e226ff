/* Steps between reading a table and using it. */
#ifndef IB_TABLE_TIDY_H
#define IB_TABLE_TIDY_H

#include "idna/codepoint.h"
#include "table/table.h"

/* Applies the UTS 46 mapping to every variant, as it is applied to every requested label. */
bool ib_table_map_variants(ib_unicode *unicode, ib_table *table, ib_error *error);

/* Sorts and indexes the entries, and sorts their variants. A text table's repeats are merged; a
 * ruleset's are refused (RFC 7940 5, 5.3.1). */
bool ib_table_sort(ib_table *table, ib_error *error);

#endif
