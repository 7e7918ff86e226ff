/* A sheet is a text table cut into lines and cells, once. It marks the lines that may be rows, and
 * the header rows above them. docs/tables.md has the rules in words, under "Rows and prose". */
#ifndef IB_SHEET_SHEET_H
#define IB_SHEET_SHEET_H

#include "base/error.h"
#include "base/vector.h"
#include "sheet/cell.h"

/* In the text of a web page (page/page.h), this starts each row of its tables. Tabs end the cells.
 */
#define IB_PAGE_ROW "\x1F"

typedef struct {
    ib_scan text;    /* before the comment */
    ib_scan comment; /* from its # */
    uint32_t number;
    uint32_t first_cell;
    uint8_t cell_count;
    char separator;   /* 0 if it has one cell */
    bool is_blank;    /* it has nothing but a comment, separators or a ruled line */
    bool is_too_wide; /* cells have been left out that are not empty */
    bool is_unclosed; /* its last cell has a quote that is never closed */
    bool has_codepoints;
    bool is_only_notation; /* so it need not be searched for words or marks */
    bool may_be_row;       /* it has code points, or what a spreadsheet leaves of one */
    bool is_header;        /* for the rows down to the next */
    bool is_in_page_table;
    bool is_outside; /* prose around the table, although it may look like a row */
} ib_line;

/* Points into the text that it was split from. A zeroed one is empty. */
typedef struct {
    IB_VECTOR(ib_line) lines; /* but for those of only spaces */
    IB_VECTOR(ib_cell) cells;
    char *spare, *spare_end; /* for what is not a plain run of the text */
    size_t text_size;
} ib_sheet;

/* A form feed ends a line without counting as one, so rows that are cut from one line of a web page
 * keep its number. */
bool ib_split_sheet(ib_sheet *sheet, ib_scan text, bool is_page, ib_error *error);

void ib_sheet_release(ib_sheet *sheet);

/* Columns count from 0. Past the line's end, the cell is empty. */
static inline const ib_cell *ib_cell_at(const ib_sheet *sheet, const ib_line *line, size_t column) {
    static const char nothing[1];
    static const ib_cell empty = {.text = {nothing, nothing}};
    return column < line->cell_count ? &sheet->cells.items[line->first_cell + column] : &empty;
}

/* Where a row starts that is indented by tabs, or that shows its character first; otherwise 0. */
size_t ib_first_column(const ib_sheet *sheet, const ib_line *line);

/* Whether a text shows the characters whose code points are in some cell of the line. */
bool ib_shows_codepoints(const ib_sheet *sheet, const ib_line *line, ib_scan text);

#endif
