/* Reads a text table: one in the format of RFC 3743 or RFC 4290, a plain list of code points, or a
 * sheet or web page with such columns. */
#ifndef IB_FORMATS_TEXT_READER_H
#define IB_FORMATS_TEXT_READER_H

#include "table/table.h"

typedef struct {
    const ib_format *format; /* NULL, or the format that the rows must have */
    const char *columns;     /* NULL, or what each holds; see formats/layout.h */
    bool is_page;            /* the text is from page/page.h */
} ib_text_options;

/* Fills an empty table. */
bool ib_read_text(ib_table *table, const char *text, size_t size, const ib_text_options *options,
                  ib_error *error);

#endif
