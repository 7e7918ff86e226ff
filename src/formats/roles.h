/* Reads the rows of a text table by the roles of their columns. A cell that is passed over is
 * checked first, since it could have been data. */
#ifndef IB_FORMATS_ROLES_H
#define IB_FORMATS_ROLES_H

#include "formats/layout.h"
#include "formats/row.h"

/* The line has a code point in the layout's column for them. `*is_allowed` is false if its status
 * refuses that, and then no row is added. */
bool ib_read_row_by_roles(ib_rows *rows, const ib_line *line, const ib_layout *layout,
                          bool *is_allowed);

/* Fails for a cell whose code point a spreadsheet has made a number. */
bool ib_refuse_number(const ib_rows *rows, ib_scan cell);

/* Fails if the table has an entry that some row's status refuses. */
bool ib_check_refusals(const ib_rows *rows);

#endif
