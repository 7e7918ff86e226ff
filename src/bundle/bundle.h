/* Computes a label's bundle under one table: its variant labels, as three sets. */
#ifndef IB_BUNDLE_BUNDLE_H
#define IB_BUNDLE_BUNDLE_H

#include "bundle/workspace.h"

enum { IB_BUNDLE_SETS = 3 };

/* `label` has passed ib_check. `*sets[0]`, `[1]` and `[2]` receive the active, reserved and
 * blocked labels; the caller frees whichever were set, even after a failure. */
bool ib_bundle(ib_workspace *workspace, ib_table *table, ib_profile profile, const ib_label *label,
               ib_set **const sets[IB_BUNDLE_SETS], ib_error *error);

#endif
