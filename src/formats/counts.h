/* What the cells of a text table's columns look like, for formats/layout.h. */
#ifndef IB_FORMATS_COUNTS_H
#define IB_FORMATS_COUNTS_H

#include "formats/layout.h"

typedef struct {
    size_t of_kind[IB_CELL_KINDS];
    size_t filled;
    size_t prefixed;      /* code points that are written with U+ or the like */
    const ib_line *first; /* the first row that fills it */
} ib_column_counts;

/* A zeroed one is empty. */
typedef struct {
    ib_column_counts columns[IB_MAX_TABLE_COLUMNS];
    size_t width;                             /* of the widest row, or of the header */
    bool has_semicolons, has_bars, is_padded; /* the last by tabs or commas */
    /* Some row has its own code point in column 2. A column of preferences has that for every
     * character that is preferred, and a column of variants for none. */
    bool has_own_preference;
} ib_cell_counts;

bool ib_count_cells(const ib_section *section, ib_cell_counts *out, ib_error *error);

/* These three hold if they do for most of a column's first cells. */

bool ib_is_decimal_column(const ib_section *section, size_t column, size_t source);

/* It counts the rows. From 1000 on, such numbers look like code points. */
bool ib_is_counting_column(const ib_section *section, size_t column, bool may_start_late);

/* It shows the characters whose code points are in another column. */
bool ib_is_character_column(const ib_section *section, size_t column);

#endif
