/* What idna/prefilter.h leaves open, as two more small automata. Each accepts every valid label. A
 * proof needs them where a table lacks a rule that IDNA has anyway. */
#ifndef IB_REVIEW_IDNA_H
#define IB_REVIEW_IDNA_H

#include <stdbool.h>
#include <stdint.h>

/* Both start at 0. */
enum { IB_IDNA_DEAD = INT32_MAX };

/* All that the contextual rules of RFC 5892 ask of a code point's neighbours. */
uint32_t ib_context_traits(uint32_t cp);

uint32_t ib_context_step(uint32_t state, uint32_t cp);
bool ib_context_accepts(uint32_t state);

/* Refuses marks out of order, and one that composes with its letter. Any other state accepts. */
uint32_t ib_normal_form_step(uint32_t state, uint32_t cp);

#endif
