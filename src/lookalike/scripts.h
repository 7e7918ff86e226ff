/* Whether a label mixes scripts. Digits, hyphens and marks that all scripts share belong to none.
 * Han goes with kana, with Hangul or with Bopomofo (UTS 39 5.1). */
#ifndef IB_LOOKALIKE_SCRIPTS_H
#define IB_LOOKALIKE_SCRIPTS_H

#include <unictype.h>

#include "set/narrow.h"

/* NULL for a code point that belongs to none. */
const uc_script_t *ib_own_script(uint32_t cp);

bool ib_mixes_scripts(const uint32_t *cps, size_t length);

/* The labels that do not. NULL on failure. */
ib_set *ib_set_single_script(ib_builder *builder, ib_meter *meter, const ib_set *set,
                             ib_error *error);

#endif
