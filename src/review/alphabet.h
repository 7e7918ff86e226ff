/* The code points of one table, in classes that neither it, nor a second table, nor IDNA can tell
 * apart. What holds for all strings of one code point from each class holds for all labels. */
#ifndef IB_REVIEW_ALPHABET_H
#define IB_REVIEW_ALPHABET_H

#include "idna/codepoint.h"
#include "table/table.h"

/* Fills `out` with the first code point of each class. Those that IDNA2008 refuses are left out.
 * Call within ib_rules_begin of both tables. */
bool ib_review_alphabet(ib_unicode *unicode, ib_table *table, ib_table *reference, ib_words *out,
                        ib_error *error);

#endif
