/* A short cut for the usual case, in which a table has copied its entries from the reference. The
 * search would follow all contexts of both at once; here each pair of contexts is taken alone. */
#ifndef IB_REVIEW_SAME_ENTRIES_H
#define IB_REVIEW_SAME_ENTRIES_H

#include "table/table.h"

/* True only if two rulesets have the same entries over an alphabet of review/alphabet.h, under
 * contexts that mean the same. Then the same labels are eligible under both. False says nothing.
 * Call within ib_rules_begin of both tables. A failure sets `*failed` and the error. */
bool ib_have_same_entries(ib_table *ours, ib_table *theirs, const ib_words *alphabet, bool *failed,
                          ib_error *error);

#endif
