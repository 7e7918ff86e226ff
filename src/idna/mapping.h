/* Maps what a user typed to the form that is validated: folds case and width and drops invisible
 * characters (UTS 46, nontransitional), then composes to NFC. */
#ifndef IB_IDNA_MAPPING_H
#define IB_IDNA_MAPPING_H

#include "idna/codepoint.h"

/* Input on its way to being a label. Mapping may shorten it, so it can be far over length. */
typedef struct {
    size_t length;
    uint32_t cps[IB_MAX_NAME_BYTES];
} ib_text;

/* Maps in place. A code point with no valid mapping stays, for validation to refuse. False if
 * the result does not fit. `wanted` is the flag that makes one valid. */
bool ib_map_to(ib_unicode *unicode, uint32_t wanted, ib_text *text);

static inline bool ib_map(ib_unicode *unicode, ib_text *text) {
    return ib_map_to(unicode, IB_CP_VALID, text);
}

/* True only if mapping leaves the code point alone. Much cheaper than a first ib_map of it. */
bool ib_is_inert(uint32_t cp);

/* `length` is at most IB_MAX_LABEL. */
bool ib_is_nfc(ib_unicode *unicode, const uint32_t *cps, size_t length);

#endif
