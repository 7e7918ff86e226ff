/* A text table's layout is the role of each of its columns. This decides it from the option
 * `columns`, the header row, or the cells themselves. docs/tables.md has the rules in words. */
#ifndef IB_FORMATS_LAYOUT_H
#define IB_FORMATS_LAYOUT_H

#include "sheet/headings.h"
#include "sheet/sheet.h"
#include "table/table.h"

/* The lines from one header row to the next. */
typedef struct {
    const ib_sheet *sheet;
    const ib_line *header; /* NULL above the first */
    const ib_line *first_row, *end;
    size_t row_count;
    uint32_t canonical_line; /* where the file calls a column canonical; or 0 */
} ib_section;

static inline const ib_line *ib_next_row(const ib_section *section, const ib_line *row) {
    do {
        row++;
    } while (row < section->end && !row->may_be_row);
    return row;
}

typedef enum { IB_FROM_CONTENT, IB_FROM_HEADER, IB_FROM_OPTION } ib_layout_origin;

typedef struct {
    ib_role roles[IB_MAX_TABLE_COLUMNS];
    size_t count;  /* 0 if no column has code points */
    size_t source; /* the column of the entries' code points */
    ib_layout_origin origin;
    /* The rows are as the RFCs have them. Each may have a separator and a width of its own, and
     * formats/columns.h says what that means. */
    bool is_by_place;
} ib_layout;

/* Reads the option, such as "number,codepoint,character,variants". */
bool ib_state_layout(const char *columns, ib_layout *out, ib_error *error);

/* The section has rows. The table gets a warning for each guess. */
bool ib_detect_layout(const ib_section *section, ib_table *table, ib_layout *out, ib_error *error);

/* The roles as the option would state them. */
typedef struct {
    char text[IB_MAX_TABLE_COLUMNS * sizeof "traditional"];
} ib_layout_text;

ib_layout_text ib_describe_layout(const ib_layout *layout);

#endif
