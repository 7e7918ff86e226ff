/* Computes a label's bundle under one table: its variant labels, as three sets. */
#ifndef IB_BUNDLE_BUNDLE_H
#define IB_BUNDLE_BUNDLE_H

#include "bundle/workspace.h"

enum { IB_BUNDLE_SETS = 3 };

/* How much of a bundle is wanted, and what came of that. */
typedef struct {
    /* The builder's steps after which it stops. One set that is wanted alone then has only its
     * first labels, and of three there is none. */
    size_t budget;
    ib_disposition only; /* the one set that is wanted; IB_INVALID for all three */
    bool is_near;        /* just the labels that differ from the requested one in one place */

    bool has_stopped;
    double bound; /* if it has stopped: no set has more labels than this */
} ib_bundle_scope;

/* `label` has passed ib_check. `*sets[0]`, `[1]` and `[2]` receive the active, reserved and
 * blocked labels, or nothing if they are not wanted; the caller frees whichever were set, even
 * after a failure. */
bool ib_bundle(ib_workspace *workspace, ib_table *table, ib_profile profile, const ib_label *label,
               ib_bundle_scope *scope, ib_set **const sets[IB_BUNDLE_SETS], ib_error *error);

#endif
