/* Tells a text table's rows from the words around them. A line that may be a damaged row is treated
 * as a row, so that it fails; prose is never dropped silently once rows have begun. */
#ifndef IB_FORMATS_PROSE_H
#define IB_FORMATS_PROSE_H

#include "formats/row.h"

/* Where most rows are in a page's table or under a header, words about a code point elsewhere are
 * the registry's policy, and no entry. Marks such lines. */
bool ib_find_outside_prose(ib_sheet *sheet, ib_table *table, ib_error *error);

/* Of a line, without its comment, that no layout has settled. */
bool ib_is_row(const ib_rows *rows, ib_scan text);

/* These warn where the current line may not be what it was taken for. */
bool ib_check_prose(ib_rows *rows, ib_scan text);
bool ib_check_comment(ib_rows *rows, ib_scan comment, bool is_whole_line);
/* `entry` is the part of the row's text that its entry and mappings were read from. */
bool ib_check_row_words(ib_rows *rows, ib_scan text, ib_scan entry);

bool ib_warn_of_prose(ib_rows *rows, ib_scan text);

#endif
