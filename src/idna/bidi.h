/* The Bidi rule (RFC 5893), which keeps right-to-left labels from being displayed ambiguously. */
#ifndef IB_IDNA_BIDI_H
#define IB_IDNA_BIDI_H

#include "idna/codepoint.h"

/* An "RTL label" (section 1.4). One such label puts its whole name under the rule. */
bool ib_bidi_is_rtl(ib_unicode *unicode, const uint32_t *cps, size_t length);

/* The six conditions of section 2, on a label that is not empty. */
bool ib_bidi_check(ib_unicode *unicode, const uint32_t *cps, size_t length, ib_error *error);

#endif
