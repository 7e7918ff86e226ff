/* The text of a web page, as libxml2 parses it, with every line where it was in the source.
 *
 * A row of a table becomes one line: IB_PAGE_ROW, and then its cells with tabs between them. A
 * break that the source does not have is a form feed, which sheet/sheet.h does not count as a line.
 */
#ifndef IB_PAGE_PAGE_H
#define IB_PAGE_PAGE_H

#include "base/error.h"
#include "base/vector.h"

/* The first link of a row. */
typedef struct {
    size_t row;    /* where that starts in the text */
    size_t target; /* in `targets`, ended by a NUL */
} ib_link;

/* A zeroed one is empty. */
typedef struct {
    ib_bytes text;
    IB_VECTOR(ib_link) links;
    ib_bytes targets;
    size_t first_table_end; /* in the text; 0 if the page does not close a table */
} ib_page;

/* `html` is UTF-8, whatever it declares, and its lines end in LF. Markup that swallows what may be
 * rows is a failure. */
bool ib_read_page(ib_page *page, const char *html, size_t size, ib_error *error);

void ib_page_release(ib_page *page);

#endif
