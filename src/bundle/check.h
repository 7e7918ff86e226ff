/* Whether a table lets a label be requested, and if not, why. */
#ifndef IB_BUNDLE_CHECK_H
#define IB_BUNDLE_CHECK_H

#include "bundle/route.h"

/* `title` names the table in messages: "the zh-hant table". */
bool ib_check(ib_workspace *workspace, ib_table *table, const char *title, const ib_label *label,
              ib_error *error);

/* The same verdict in `*allowed`, without the cost of wording a refusal. False on a failure. */
bool ib_allows(ib_workspace *workspace, ib_table *table, const ib_label *label, bool *allowed,
               ib_error *error);

/* Whether the code point is in some entry that can be requested, alone or in a sequence. */
bool ib_in_repertoire(const ib_table *table, uint32_t cp);

/* Fills `error` with the reason why a label, reached by this route, is invalid or blocked. Call
 * within ib_rules_begin. */
void ib_explain_refusal(ib_table *table, const char *title, const ib_label *label,
                        const ib_route *route, ib_error *error);

#endif
