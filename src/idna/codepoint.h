/* What IDNA2008 needs to know of a code point, worked out once and then cached. */
#ifndef IB_IDNA_CODEPOINT_H
#define IB_IDNA_CODEPOINT_H

#include "base/cpmap.h"
#include "base/error.h"

enum {
    IB_CP_KNOWN = 1 << 0,
    IB_CP_VALID = 1 << 1, /* PVALID, CONTEXTJ or CONTEXTO (RFC 5892) */
    IB_CP_CONTEXT =
        1 << 2, /* has a rule in RFC 5892 appendix A that the Bidi rule does not imply */
    IB_CP_MARK = 1 << 3,
    IB_CP_COMPOSED = 1 << 4, /* has a canonical decomposition */

    /* Bidi classes, grouped as RFC 5893 section 2 uses them. Other classes set no bit. */
    IB_BIDI_L = 1 << 5,
    IB_BIDI_R = 1 << 6, /* R or AL */
    IB_BIDI_AN = 1 << 7,
    IB_BIDI_EN = 1 << 8,
    IB_BIDI_NSM = 1 << 9,
    IB_BIDI_NEUTRAL = 1 << 10, /* ES, CS, ET, ON or BN */

    IB_CP_LOOKUP = 1 << 11, /* valid in UTS 46, which adds symbols and the like (NV8 and XV8) */
};

/* A zeroed cache is empty. */
typedef struct {
    ib_cpmap flags;
    /* A lookup ran out of memory, so a verdict since the last ib_unicode_ok may be wrong. */
    bool out_of_memory;
} ib_unicode;

uint32_t ib_codepoint_learn(ib_unicode *unicode, uint32_t cp);

static inline uint32_t ib_codepoint_flags(ib_unicode *unicode, uint32_t cp) {
    uint32_t flags = ib_cpmap_get(&unicode->flags, cp);
    if (!flags) {
        flags = ib_codepoint_learn(unicode, cp);
    }
    return flags;
}

/* Every operation that judges labels ends with this. */
static inline bool ib_unicode_ok(ib_unicode *unicode, ib_error *error) {
    bool out_of_memory = unicode->out_of_memory;
    unicode->out_of_memory = false;
    return !out_of_memory || ib_fail_memory(error);
}

/* In the version of Unicode that libunistring implements. */
bool ib_is_assigned(uint32_t cp);

/* The version of Unicode that libunistring implements, as "14.0". */
const char *ib_unicode_version(void);

/* The same for libidn2. */
const char *ib_libidn2_unicode_version(ib_unicode *unicode);

#endif
