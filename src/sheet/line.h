/* Splits one line of a text table. Published tables mix their separators, so each line has its own.
 */
#ifndef IB_SHEET_LINE_H
#define IB_SHEET_LINE_H

#include "sheet/sheet.h"

/* Takes the comment off the line's `text`, and adds its cells to the sheet. A line that has only a
 * comment or spaces gets none. */
bool ib_split_line(ib_sheet *sheet, ib_line *line, ib_error *error);

#endif
