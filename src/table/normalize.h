/* Puts a table's variants into the form that labels have once they are mapped. */
#ifndef IB_TABLE_NORMALIZE_H
#define IB_TABLE_NORMALIZE_H

#include "idna/codepoint.h"
#include "table/table.h"

/* Applies the UTS 46 mapping to every variant, as it is applied to every requested label. */
bool ib_table_normalize(ib_unicode *unicode, ib_table *table, ib_error *error);

#endif
