/* Reads one row of a text table, in any of the spellings that docs/tables.md lists. What its
 * columns mean is decided later, from the whole file. */
#ifndef IB_FORMATS_ROW_H
#define IB_FORMATS_ROW_H

#include "base/scan.h"
#include "table/table.h"

enum { IB_MAX_COLUMNS = 4 };

/* lua/idnbundle/table/reader puts this after each separator that ends a cell, and its cells then
 * stand. A line without it is plain (formats/plain.h), has one cell, or is of an earlier reading.
 */
#define IB_CELL_MARK "\x1F"

/* The references (86) and (886) are the dialling codes of China and Taiwan (RFC 4713). */
enum { IB_MARK_86 = 1 << 0, IB_MARK_886 = 1 << 1 };

/* A code point or sequence after the first column. */
typedef struct {
    ib_span span;
    uint8_t column; /* from 2 */
    uint8_t marks;
} ib_row_item;

typedef struct {
    ib_span source;
    uint32_t range_end; /* 0 unless the row is a range */
    uint32_t line;
    uint32_t first_item, item_count;
    uint32_t columns;
    bool has_bar;   /* RFC 4290's | */
    bool is_padded; /* by tabs or commas, so an empty last column may be no column */
    bool hyphen_range;
} ib_row;

typedef struct {
    ib_table *table;
    IB_VECTOR(ib_row) rows;
    IB_VECTOR(ib_row_item) items;
    ib_cpmap references; /* for each reference number, the first line that cites it */
    uint32_t line;
    bool ends_in_row; /* with no line ending after it */
    ib_error *error;
} ib_rows;

/* Reads U+0061, 0061, 0x0061 or \u0061, and says which of those it was. */
bool ib_take_codepoint(ib_scan *scan, uint32_t *cp, bool *prefixed);

/* The first code point written with U+ in the text, leaving `scan` after it. */
bool ib_find_codepoint(ib_scan *scan, uint32_t *cp);

/* The next run of letters and digits, with the U+ or like before it; false if there is none. */
bool ib_take_token(ib_scan *scan, ib_scan *token);

/* Whether the text starts with a code point, or with what may be left of a damaged one. */
bool ib_resembles_codepoint(ib_scan scan);

/* `text` has no comment. Adds a row, or fails. */
bool ib_read_row(ib_rows *rows, ib_scan text);

#endif
