/* The ways in which text tables write a code point. */
#ifndef IB_SHEET_NOTATION_H
#define IB_SHEET_NOTATION_H

#include "base/scan.h"

/* Reads U+0061, 0061, 0x0061 or \u0061, and says which of those it was. */
bool ib_take_codepoint(ib_scan *scan, uint32_t *cp, bool *prefixed);

/* The first code point written with U+ in the text, leaving `scan` after it. */
bool ib_find_codepoint(ib_scan *scan, uint32_t *cp);

/* The next run of letters and digits, with the U+ or like before it; false if there is none. */
bool ib_take_token(ib_scan *scan, ib_scan *token);

/* Whether the text starts with a code point, or with what may be left of a damaged one. */
bool ib_resembles_codepoint(ib_scan scan);

#endif
