/* Reads the code points of a text table's rows, in any of the spellings that docs/tables.md lists.
 * A row has the columns of RFC 3743, and formats/columns.h decides from the whole file what they
 * mean. */
#ifndef IB_FORMATS_ROW_H
#define IB_FORMATS_ROW_H

#include "sheet/sheet.h"
#include "table/table.h"

enum { IB_MAX_COLUMNS = 4 };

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
    bool has_two_preferences; /* a heading says so, whatever the row fills */
} ib_row;

/* Code points that a status refuses. */
typedef struct {
    uint32_t first, last, line;
} ib_refusal;

typedef struct {
    const ib_sheet *sheet;
    ib_table *table;
    IB_VECTOR(ib_row) rows;
    IB_VECTOR(ib_row_item) items;
    IB_VECTOR(ib_refusal) refusals;
    ib_row row;          /* the one that is being read */
    ib_cpmap references; /* for each reference number, the first line that cites it */
    uint32_t line;
    bool uses_prefix; /* some row starts with U+, so a bare number is more likely prose */
    bool ends_in_row; /* with no line ending after it */
    ib_error *error;
} ib_rows;

/* Reads a line of the RFCs' layouts, whose columns are known by their place. */
bool ib_read_row_by_place(ib_rows *rows, const ib_line *line);

/* The steps of reading a row, for formats/roles.h. Targets go to the row's last column so far. */
bool ib_begin_row(ib_rows *rows, ib_scan source);
bool ib_read_targets(ib_rows *rows, ib_scan cell);
bool ib_add_target(ib_rows *rows, const ib_label *sequence, uint8_t marks);
bool ib_end_row(ib_rows *rows);

#endif
