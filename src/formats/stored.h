/* A text table as it was understood, in a form that needs no reader's judgement to open again. A
 * zone stores it beside the source, so its format is as fixed as the schema's.
 *
 * It is numbers in the envelope of base/codec.h. A text or a sequence is its length and then its
 * bytes or code points. A line is counted from that of the first row.
 *
 *     version, format, has two preferences, entries
 *     each entry: sequence, line, type bits, is implied, variants
 *         each variant: sequence, the same under IDNA2003, line, type bits
 *     line of the first row, columns, columns from, head, notes
 *         each note: kind, message, line from the top, is a warning */
#ifndef IB_FORMATS_STORED_H
#define IB_FORMATS_STORED_H

#include "table/table.h"

/* `*entries_size` is where the part ends that decides what the table does. It is the same for two
 * files that differ only above their rows. */
bool ib_write_stored(const ib_table *table, ib_bytes *out, size_t *entries_size, ib_error *error);

/* Fills an empty table. */
bool ib_read_stored(ib_table *table, const char *bytes, size_t size, ib_error *error);

uint32_t ib_first_row_line(const ib_table *table);

#endif
