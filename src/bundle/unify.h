/* Finds a key map under which both sides of every mapping of some tables are equal. */
#ifndef IB_BUNDLE_UNIFY_H
#define IB_BUNDLE_UNIFY_H

#include "bundle/keymap.h"

/* `map` is zeroed. The caller releases it, even after a failure. */
bool ib_unify(ib_keymap *map, const ib_table *const *tables, size_t count, ib_error *error);

#endif
