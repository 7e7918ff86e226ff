/* Compiles the text of a table: reads it, then normalizes, sorts and perhaps closes it, and
 * finishes its rules. */
#ifndef IB_FORMATS_LOAD_H
#define IB_FORMATS_LOAD_H

#include "idna/codepoint.h"
#include "table/table.h"

typedef struct {
    bool is_xml;
    /* Text is otherwise told by its rows. A row of another format is then an error. */
    bool has_format;
    ib_format format;
    bool strict;
    bool closure;
    bool adds_ascii; /* see table/ascii.h */
} ib_load_options;

/* `text` is UTF-8, though comments in a text table may hold any bytes. NULL on failure. */
ib_table *ib_table_load(ib_unicode *unicode, const char *text, size_t size,
                        const ib_load_options *options, ib_error *error);

/* Frees a table that ib_table_load made, with its rules. Accepts NULL. */
void ib_table_free(ib_table *table);

#endif
