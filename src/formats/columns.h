/* Decides what the columns of a text table mean, and turns its rows into entries. */
#ifndef IB_FORMATS_COLUMNS_H
#define IB_FORMATS_COLUMNS_H

#include "formats/row.h"

/* `format` is NULL, or the format that the rows must have. */
bool ib_interpret_rows(ib_rows *rows, const ib_format *format);

/* The actions that give a text table's labels their dispositions, as RFC 3743 3.2.3 does. */
bool ib_add_text_actions(ib_table *table, ib_error *error);

#endif
