/* The prefilter: that part of ib_validate which a small automaton can decide, one code point at a
 * time. It covers disallowed code points, hyphens, a leading mark, the Bidi rule, and the number of
 * code points; under IDNA2003, only the last.
 *
 * Bundles are built through it, so that a walk never meets a whole family of labels that fail for
 * one of these reasons. What is left for each label is NFC, the contextual rules and the length of
 * its A-label. */
#ifndef IB_IDNA_PREFILTER_H
#define IB_IDNA_PREFILTER_H

#include "idna/label.h"

enum { IB_PREFILTER_DEAD = 0, IB_PREFILTER_START = 1 << 6 };

uint32_t ib_prefilter_step(ib_unicode *unicode, ib_profile profile, uint32_t state, uint32_t cp);

bool ib_prefilter_accepts(uint32_t state);

/* The number of code points read. */
static inline uint32_t ib_prefilter_depth(uint32_t state) {
    return state & (IB_PREFILTER_START - 1);
}

#endif
