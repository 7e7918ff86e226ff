/* Reads a text table: one in the format of RFC 3743 or RFC 4290, or a plain list of code points. */
#ifndef IB_FORMATS_TEXT_READER_H
#define IB_FORMATS_TEXT_READER_H

#include "table/table.h"

/* Fills an empty table. `format` is NULL, or the format that the rows must have. */
bool ib_read_text(ib_table *table, const char *text, size_t size, const ib_format *format,
                  ib_error *error);

#endif
