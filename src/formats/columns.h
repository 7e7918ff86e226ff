/* Decides what the columns of a text table mean, and turns its rows into entries. */
#ifndef IB_FORMATS_COLUMNS_H
#define IB_FORMATS_COLUMNS_H

#include "formats/row.h"

/* `format` is NULL, or the format that the rows must have. */
bool ib_interpret_rows(ib_rows *rows, const ib_format *format);

#endif
