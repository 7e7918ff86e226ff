/* Splits delimited text into lines and cells: RFC 4180, widened to what people write. Tables, lists
 * of names, manifests and imports all pass through it. It copies nothing unless a cell must be
 * unquoted, and keeps no state, so a caller can give it a file a piece at a time. */
#ifndef IB_SHEET_SPLITTER_H
#define IB_SHEET_SPLITTER_H

#include "base/scan.h"

typedef struct {
    char separator; /* 0 if there is one column */
    /* In a table, # starts a comment, and the comma of references such as (1,3) ends no cell. */
    bool is_table;
} ib_dialect;

typedef enum {
    IB_BARE,
    IB_QUOTED,
    /* Its closing quote is on a later line, and not at the end of a cell there. That is a slip
     * which would swallow rows, so the cell is read as if it had no quotes. */
    IB_STRAY_QUOTE,
    IB_UNCLOSED, /* it runs to the end of the text */
} ib_quoting;

/* A cell as it stands in the text. */
typedef struct {
    ib_scan text;    /* inside its quotes */
    ib_scan trailer; /* after them */
    ib_quoting quoting;
    uint32_t line_breaks;
    bool ends_row; /* and the line break, or a table's comment, is still to be taken */
} ib_raw_cell;

/* Takes a cell, and its separator if it has one. */
void ib_take_cell(ib_scan *text, ib_dialect dialect, ib_raw_cell *cell);

/* The bytes that ib_cell_text needs, which for most cells is none. */
size_t ib_cell_spare_size(const ib_raw_cell *cell);

/* What a cell says: without its quotes and outer spaces, and without an apostrophe that only keeps
 * a spreadsheet from running it. The result may point into `spare`. */
ib_scan ib_cell_text(const ib_raw_cell *cell, char *spare);

/* Whether a spreadsheet would run the cell as a formula, or a reader would trim it. */
bool ib_needs_apostrophe(ib_scan text);

bool ib_take_line_break(ib_scan *text);

#endif
