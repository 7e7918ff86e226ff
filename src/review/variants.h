/* Shows that a table relates all that its reference does, among the labels that it accepts, and
 * that it gives no variant a weaker disposition. */
#ifndef IB_REVIEW_VARIANTS_H
#define IB_REVIEW_VARIANTS_H

#include "idna/codepoint.h"
#include "table/table.h"

/* Fills `out` with doubts, a line for each. If there is none, that is the proof. A doubt may be
 * idle, since no valid label need have its steps, so it is for the caller to try it.
 *
 * Each field of a line ends in a NUL. The first is a text that matches the whole-label rules as the
 * variant must, or is empty. Then there are four for each step: what stands before it, what it
 * replaces, with what, and what stands after it.
 *
 * False if a limit or a lack of memory has stopped the search. `out` then has what was found. */
bool ib_find_variant_doubts(ib_unicode *unicode, ib_table *table, ib_table *reference,
                            ib_bytes *out, ib_error *error);

#endif
