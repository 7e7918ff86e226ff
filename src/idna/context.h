/* The contextual rules of RFC 5892 appendix A: a few code points, such as the joiners, are valid
 * only beside certain others. */
#ifndef IB_IDNA_CONTEXT_H
#define IB_IDNA_CONTEXT_H

#include "base/error.h"

/* Tests the IB_CP_CONTEXT code point at `index`. The two rules on Arabic digits (A.8, A.9) are
 * not here: a label that breaks one also breaks the Bidi rule. */
bool ib_context_check(const uint32_t *cps, size_t length, size_t index, ib_error *error);

#endif
