#include "idna/bidi.h"

bool ib_bidi_is_rtl(ib_unicode *unicode, const uint32_t *cps, size_t length) {
    for (size_t i = 0; i < length; i++) {
        if (ib_codepoint_flags(unicode, cps[i]) & (IB_BIDI_R | IB_BIDI_AN)) {
            return true;
        }
    }
    return false;
}

static bool refuse(ib_error *error, const uint32_t *cps, size_t index, uint32_t condition) {
    static const struct {
        ib_code code;
        const char *words;
    } faults[] = {
        [1] = {IB_ERROR_BIDI_START, "cannot start a label of a right-to-left name"},
        [2] = {IB_ERROR_MIXED_DIRECTIONS, "cannot be in a right-to-left label"},
        [3] = {IB_ERROR_BIDI_END, "cannot end a right-to-left label"},
        [4] = {IB_ERROR_MIXED_DIGITS, "mixes European and Arabic digits in a right-to-left label"},
        [5] = {IB_ERROR_MIXED_DIRECTIONS, "cannot be in a left-to-right label"},
        [6] = {IB_ERROR_BIDI_END, "cannot end a left-to-right label of a right-to-left name"},
    };
    ib_error_set_at(error, faults[condition].code, cps, index,
                    "%s (Bidi rule, RFC 5893, condition %u)", faults[condition].words, condition);
    if (error) {
        error->condition = condition;
    }
    return false;
}

bool ib_bidi_check(ib_unicode *unicode, const uint32_t *cps, size_t length, ib_error *error) {
    uint32_t first = ib_codepoint_flags(unicode, cps[0]);
    if (!(first & (IB_BIDI_L | IB_BIDI_R))) {
        return refuse(error, cps, 0, 1);
    }
    bool rtl = first & IB_BIDI_R;
    uint32_t may_end = IB_BIDI_EN | (rtl ? IB_BIDI_R | IB_BIDI_AN : IB_BIDI_L);
    uint32_t digits = 0;
    size_t mixed_at = 0;
    size_t last = 0;
    for (size_t i = 0; i < length; i++) {
        uint32_t flags = ib_codepoint_flags(unicode, cps[i]);
        if (!(flags & (may_end | IB_BIDI_NEUTRAL | IB_BIDI_NSM))) {
            return refuse(error, cps, i, rtl ? 2 : 5);
        }
        digits |= flags & (IB_BIDI_EN | IB_BIDI_AN);
        if (!mixed_at && digits == (IB_BIDI_EN | IB_BIDI_AN)) {
            mixed_at = i;
        }
        if (!(flags & IB_BIDI_NSM)) {
            last = i;
        }
    }
    if (!(ib_codepoint_flags(unicode, cps[last]) & may_end)) {
        return refuse(error, cps, last, rtl ? 3 : 6);
    }
    return !mixed_at || refuse(error, cps, mixed_at, 4);
}
