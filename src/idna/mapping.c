#include "idna/mapping.h"

#include <stdlib.h>
#include <string.h>
#include <unicase.h>
#include <unictype.h>
#include <uninorm.h>

enum { CAPITAL_SHARP_S = 0x1E9E, SHARP_S = 0xDF, FIRST_TAG = 0xE0000, LAST_TAG = 0xE007F };
enum { FIRST_JAMO = 0x1100, LAST_JAMO = 0x11FF, LONGEST_MAPPING = 64 };

static bool append(ib_text *text, const uint32_t *cps, size_t length) {
    if (length > IB_MAX_NAME_BYTES - text->length) {
        return false;
    }
    memcpy(text->cps + text->length, cps, length * sizeof *cps);
    text->length += length;
    return true;
}

/* Invisible characters are dropped, but for those that reorder or tag text, which are refused. */
static bool is_ignored(uint32_t cp) {
    return uc_is_property_default_ignorable_code_point(cp) && ib_is_assigned(cp) &&
           !uc_is_property_bidi_control(cp) && (cp < FIRST_TAG || cp > LAST_TAG);
}

/* Conjoining jamo are valid once NFC has joined them into a syllable. */
static bool may_be_in_label(ib_unicode *unicode, uint32_t wanted, uint32_t cp) {
    if (cp < 0x80) {
        return cp != '.';
    }
    return ib_codepoint_flags(unicode, cp) & wanted || (cp >= FIRST_JAMO && cp <= LAST_JAMO);
}

/* UTS 46 section 6 derives its table from NFKC_Casefold, and so does this. libidn2 has a table too,
 * but of its own age. A code point whose mapping would be refused stays, to be named as typed. */
static bool append_mapped(ib_unicode *unicode, uint32_t wanted, ib_text *out, uint32_t cp) {
    if (cp >= 'A' && cp <= 'Z') {
        cp += 'a' - 'A';
    } else if (cp == CAPITAL_SHARP_S) {
        cp = SHARP_S;
    }
    if (cp < 0x80 || ib_codepoint_flags(unicode, cp) & IB_CP_VALID) {
        return append(out, &cp, 1);
    }
    if (is_ignored(cp)) {
        return true;
    }
    uint32_t room[LONGEST_MAPPING];
    size_t length = LONGEST_MAPPING;
    uint32_t *folded = u32_casefold(&cp, 1, NULL, UNINORM_NFKC, room, &length);
    unicode->out_of_memory |= !folded;
    bool is_usable = folded;
    for (size_t i = 0; is_usable && i < length; i++) {
        is_usable = may_be_in_label(unicode, wanted, folded[i]);
    }
    bool fits;
    if (is_usable) {
        fits = append(out, folded, length);
    } else {
        fits = append(out, &cp, 1);
    }
    if (folded != room) {
        free(folded);
    }
    return fits;
}

/* A quick check that errs towards "maybe". Among valid code points, only marks reorder or
 * compose with what precedes them. */
static bool surely_nfc(ib_unicode *unicode, const uint32_t *cps, size_t length) {
    uint32_t starter = 0;
    int last_class = 0;
    for (size_t i = 0; i < length; i++) {
        uint32_t flags = ib_codepoint_flags(unicode, cps[i]);
        if (!(flags & IB_CP_VALID)) {
            return false;
        }
        int class = flags & IB_CP_MARK ? uc_combining_class(cps[i]) : 0;
        if (flags & IB_CP_MARK && starter && uc_composition(starter, cps[i])) {
            return false;
        }
        if (class == 0) {
            starter = cps[i];
        } else if (class < last_class || ib_codepoint_flags(unicode, starter) & IB_CP_COMPOSED) {
            return false;
        }
        last_class = class;
    }
    return true;
}

static bool normalise(ib_unicode *unicode, const uint32_t *cps, size_t length, ib_text *out) {
    out->length = IB_MAX_NAME_BYTES;
    uint32_t *result = u32_normalize(UNINORM_NFC, cps, length, out->cps, &out->length);
    if (result == out->cps) {
        return true;
    }
    unicode->out_of_memory |= !result;
    free(result);
    out->length = 0;
    return false;
}

bool ib_is_nfc(ib_unicode *unicode, const uint32_t *cps, size_t length) {
    ib_text normal;
    return surely_nfc(unicode, cps, length) ||
           (normalise(unicode, cps, length, &normal) &&
            ib_compare(cps, length, normal.cps, normal.length) == 0);
}

bool ib_map_to(ib_unicode *unicode, uint32_t wanted, ib_text *text) {
    if (surely_nfc(unicode, text->cps, text->length)) {
        return true;
    }
    ib_text mapped;
    mapped.length = 0;
    for (size_t i = 0; i < text->length; i++) {
        if (!append_mapped(unicode, wanted, &mapped, text->cps[i])) {
            return false;
        }
    }
    if (surely_nfc(unicode, mapped.cps, mapped.length)) { /* as when only its case has changed */
        text->length = 0;
        return append(text, mapped.cps, mapped.length);
    }
    return normalise(unicode, mapped.cps, mapped.length, text);
}

bool ib_is_inert(uint32_t cp) {
    int tag;
    ucs4_t parts[UC_DECOMPOSITION_MAX_LENGTH];
    return uc_is_general_category_withtable(cp, UC_CATEGORY_MASK_Lo) &&
           uc_decomposition(cp, &tag, parts) < 0 &&
           !uc_is_property_default_ignorable_code_point(cp);
}
