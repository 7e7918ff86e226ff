/* Compiles the text of a table: reads it, then normalizes, sorts and perhaps closes it, and
 * finishes its rules. */
#ifndef IB_FORMATS_LOAD_H
#define IB_FORMATS_LOAD_H

#include "idna/codepoint.h"
#include "table/table.h"

typedef enum {
    IB_SOURCE_TEXT,
    IB_SOURCE_PAGE, /* as page/page.h gives it */
    IB_SOURCE_XML,
    IB_SOURCE_STORED, /* as formats/stored.h gives it */
} ib_source;

typedef struct {
    ib_source source;
    /* Text is otherwise told by its rows. A row of another format is then an error. */
    bool has_format;
    ib_format format;
    const char *columns; /* of a text table; or NULL */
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
