/* The set of all labels that a table accepts and that have one label's skeleton. */
#ifndef IB_LOOKALIKE_LOOKALIKES_H
#define IB_LOOKALIKE_LOOKALIKES_H

#include "bundle/workspace.h"
#include "lookalike/skeleton.h"

/* It has the label itself, if the table accepts that. It lacks the labels with a mark that stands
 * on its own and that the loose level drops, of which there is no end. NULL on failure. */
ib_set *ib_lookalikes(ib_workspace *workspace, ib_skeletons *skeletons, ib_table *table,
                      ib_profile profile, ib_level level, const ib_label *label, ib_error *error);

#endif
