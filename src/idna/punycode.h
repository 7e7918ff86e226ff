/* A Punycode encoder (RFC 3492 6.3) for labels. GNU libidn's scans the label twice for each
 * distinct code point, with branches that cannot be predicted, and would be over half the cost of
 * listing A-labels. Decoding is still libidn's, so every A-label that is read checks one against
 * the other. */
#ifndef IB_IDNA_PUNYCODE_H
#define IB_IDNA_PUNYCODE_H

#include "base/utf8.h"

/* `length` is at most IB_MAX_LABEL. Returns the size written, or 0 if it would pass `room`. */
size_t ib_punycode_encode(const uint32_t *cps, size_t length, char *out, size_t room);

#endif
