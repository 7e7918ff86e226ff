/* Converts to and from A-labels, the ASCII form in which the DNS holds a label: the prefix xn--
 * (the ACE prefix), then Punycode (RFC 3492). Nothing here judges validity. */
#ifndef IB_IDNA_ALABEL_H
#define IB_IDNA_ALABEL_H

#include "base/utf8.h"

/* Writes the ASCII form, with no NUL, and returns its size; 0 if it is over IB_MAX_LABEL. */
size_t ib_alabel_encode(const uint32_t *cps, size_t length, char out[IB_MAX_LABEL]);

/* False unless `text` is, to the letter, what ib_alabel_encode gives for some non-ASCII label. */
bool ib_alabel_decode(const char *text, size_t size, ib_label *label);

bool ib_has_ace_prefix(const uint32_t *cps, size_t length);

/* What is known of a family of labels. */
typedef struct {
    size_t longest;           /* code points in a label */
    size_t distinct;          /* non-ASCII code points among all the labels */
    uint32_t lowest, highest; /* of those */
    bool has_ascii;
} ib_alabel_extent;

/* True only if the ASCII form of every such label is at most IB_MAX_LABEL octets. */
bool ib_alabel_surely_fits(const ib_alabel_extent *extent);

#endif
