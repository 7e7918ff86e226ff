/* Decides whether a reference accepts every label that a table does, under IDNA2008. */
#ifndef IB_REVIEW_PROOF_H
#define IB_REVIEW_PROOF_H

#include "idna/codepoint.h"
#include "table/table.h"

/* Fills `out` with counterexamples, each ended by a NUL: for each way in which the reference can
 * refuse a label of the table, a shortest one. With `each_context`, also one for each context rule
 * that is breached. If there is none, that is the proof.
 *
 * False if a limit or a lack of memory has stopped the search. `out` then has what was found. */
bool ib_find_counterexamples(ib_unicode *unicode, ib_table *table, ib_table *reference,
                             bool each_context, ib_bytes *out, ib_error *error);

#endif
