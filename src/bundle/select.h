/* Finds the labels of a set that have one index key. It follows only the edges that could spell the
 * key, so its cost hardly depends on the size of the set, and a set needs no index of its own. */
#ifndef IB_BUNDLE_SELECT_H
#define IB_BUNDLE_SELECT_H

#include "bundle/keymap.h"

/* Replaces the workspace's `output` by those candidates of the set that have the same key as
 * `label`, in order, each followed by a NUL. Fails with a limit past IB_MAX_KEYS of them. */
bool ib_select(ib_workspace *workspace, ib_keymap *map, const ib_set *set, const ib_label *label,
               ib_error *error);

#endif
