/* Punycode (RFC 3492 section 6) for labels. GNU libidn's encoder scans the label twice for each
 * distinct code point, and would be over half the cost of listing A-labels. Its decoder takes texts
 * that no encoder writes, so each would have to be encoded again. fuzz/label.c holds both of ours
 * against it. */
#ifndef IB_IDNA_PUNYCODE_H
#define IB_IDNA_PUNYCODE_H

#include "base/utf8.h"

/* `length` is at most IB_MAX_LABEL. Returns the size written, or 0 if it would pass `room`. */
size_t ib_punycode_encode(const uint32_t *cps, size_t length, char *out, size_t room);

/* False unless the text is, to the letter, what the encoder gives for a label that is not all
 * ASCII. `size` is at most IB_MAX_LABEL. */
bool ib_punycode_decode(const char *text, size_t size, ib_label *label);

#endif
