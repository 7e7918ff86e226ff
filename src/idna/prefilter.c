#include "idna/prefilter.h"

enum {
    AFTER_HYPHEN = IB_PREFILTER_START << 1,
    RIGHT_TO_LEFT = IB_PREFILTER_START << 2,
    SEEN_EN = IB_PREFILTER_START << 3,
    SEEN_AN = IB_PREFILTER_START << 4,
    BAD_RTL_END = IB_PREFILTER_START << 5,
};

static uint32_t step_rtl(uint32_t state, uint32_t flags) {
    if (flags & IB_BIDI_EN) {
        state |= SEEN_EN;
    }
    if (flags & IB_BIDI_AN) {
        state |= SEEN_AN;
    }
    if (state & SEEN_EN && state & SEEN_AN) {
        return IB_PREFILTER_DEAD;
    }
    if (flags & (IB_BIDI_R | IB_BIDI_AN | IB_BIDI_EN)) {
        return state & ~(uint32_t)BAD_RTL_END;
    }
    if (flags & IB_BIDI_NEUTRAL) {
        return state | BAD_RTL_END;
    }
    return flags & IB_BIDI_NSM ? state : IB_PREFILTER_DEAD;
}

uint32_t ib_prefilter_step(ib_unicode *unicode, ib_profile profile, uint32_t state, uint32_t cp) {
    uint32_t depth = ib_prefilter_depth(state);
    if (depth == IB_MAX_LABEL) {
        return IB_PREFILTER_DEAD;
    }
    state++;
    if (profile & IB_IDNA2003) {
        return state;
    }
    uint32_t flags = ib_codepoint_flags(unicode, cp);
    bool allowed = flags & IB_CP_VALID || (cp < 0x80 && profile & IB_NO_STD3);
    if (!allowed || (depth == 0 && (flags & IB_CP_MARK || cp == '-')) ||
        (depth == 3 && cp == '-' && state & AFTER_HYPHEN)) {
        return IB_PREFILTER_DEAD;
    }
    state = cp == '-' ? state | AFTER_HYPHEN : state & ~(uint32_t)AFTER_HYPHEN;
    if (state & RIGHT_TO_LEFT || (depth == 0 && flags & IB_BIDI_R)) {
        return step_rtl(state | RIGHT_TO_LEFT, flags);
    }
    return flags & (IB_BIDI_R | IB_BIDI_AN) ? IB_PREFILTER_DEAD : state;
}

bool ib_prefilter_accepts(uint32_t state) {
    return ib_prefilter_depth(state) > 0 && !(state & (AFTER_HYPHEN | BAD_RTL_END));
}
