/* The part of ib_validate that a small automaton can decide: disallowed code points, hyphens, a
 * leading mark, the Bidi rule, and the number of code points.
 *
 * Bundles are built through the screen, so that a walk never meets a whole family of labels that
 * fail for one of these reasons. What is left for each label is NFC, the contextual rules and the
 * length of its A-label. For IDNA2003 only the number of code points is screened. */
#ifndef IB_IDNA_SCREEN_H
#define IB_IDNA_SCREEN_H

#include "idna/label.h"

enum { IB_SCREEN_DEAD = 0, IB_SCREEN_START = 1 << 6 };

uint32_t ib_screen_step(ib_unicode *unicode, ib_profile profile, uint32_t state, uint32_t cp);

bool ib_screen_accepts(uint32_t state);

/* The number of code points read. */
static inline uint32_t ib_screen_depth(uint32_t state) {
    return state & (IB_SCREEN_START - 1);
}

#endif
