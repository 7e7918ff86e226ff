#include "idna/codepoint.h"

#define IDN2_SKIP_LIBIDN_COMPAT
#include <idn2.h>
#include <stdlib.h>
#include <unicase.h>
#include <unictype.h>
#include <uninorm.h>

#include "base/vector.h"

bool ib_is_assigned(uint32_t cp) {
    return !uc_is_general_category_withtable(cp, UC_CATEGORY_MASK_Cn);
}

/* libidn2 judges only labels, so the code point is put after a letter that composes with
 * nothing. A Bidi error comes after every test of the code point itself. */
static int ask_libidn2(ib_unicode *unicode, uint32_t cp) {
    char probe[2 * IB_UTF8_MAX + 1] = {0};
    ib_utf8_encode(probe, (const uint32_t[]){0x4E00, cp}, 2);
    uint8_t *alabel = NULL;
    int status = idn2_register_u8((const uint8_t *)probe, NULL, &alabel, 0);
    idn2_free(alabel);
    unicode->out_of_memory |= status == IDN2_MALLOC;
    return status == IDN2_BIDI ? IDN2_OK : status;
}

/* Whether case folding and NFKC leave it as it is. */
static bool is_stable(ib_unicode *unicode, uint32_t cp) {
    size_t length = 0;
    uint32_t *folded = u32_casefold(&cp, 1, NULL, UNINORM_NFKC, NULL, &length);
    unicode->out_of_memory |= !folded;
    bool stable = folded && length == 1 && folded[0] == cp;
    free(folded);
    return stable;
}

/* RFC 5892 section 3. The exceptions and the ignorable blocks hold nothing this new. */
static bool derive_pvalid(ib_unicode *unicode, uint32_t cp) {
    uint32_t letter_digits = UC_CATEGORY_MASK_Ll | UC_CATEGORY_MASK_Lu | UC_CATEGORY_MASK_Lo |
                             UC_CATEGORY_MASK_Nd | UC_CATEGORY_MASK_Lm | UC_CATEGORY_MASK_Mn |
                             UC_CATEGORY_MASK_Mc;
    if (!uc_is_general_category_withtable(cp, letter_digits) ||
        uc_is_property_default_ignorable_code_point(cp)) {
        return false;
    }
    return is_stable(unicode, cp);
}

/* UTS 46 section 6. The last few stand for or describe other characters. */
static bool derive_lookup(ib_unicode *unicode, uint32_t cp) {
    return !uc_is_general_category_withtable(cp, UC_CATEGORY_MASK_C | UC_CATEGORY_MASK_Z) &&
           !uc_is_property_default_ignorable_code_point(cp) && cp != 0x3002 && cp != 0xFFFC &&
           cp != 0xFFFD && (cp < 0x2FF0 || cp > 0x2FFF) && cp != 0x31EF && is_stable(unicode, cp);
}

static uint32_t validity_flags(ib_unicode *unicode, uint32_t cp) {
    switch (cp) {
    case '-':
        return IB_CP_VALID;
    case 0x00B7:
    case 0x0375:
    case 0x05F3:
    case 0x05F4:
    case 0x200C:
    case 0x200D:
    case 0x30FB:
        return IB_CP_VALID | IB_CP_CONTEXT;
    default:
        break;
    }
    if (!ib_is_character(cp) || !ib_is_assigned(cp)) {
        return 0;
    }
    int status = ask_libidn2(unicode, cp);
    bool valid = status == IDN2_OK;
    if (status == IDN2_UNASSIGNED) {
        valid = derive_pvalid(unicode, cp);
    }
    return valid ? IB_CP_VALID : 0;
}

static uint32_t bidi_flag(uint32_t cp) {
    switch (uc_bidi_class(cp)) {
    case UC_BIDI_L:
        return IB_BIDI_L;
    case UC_BIDI_R:
    case UC_BIDI_AL:
        return IB_BIDI_R;
    case UC_BIDI_AN:
        return IB_BIDI_AN;
    case UC_BIDI_EN:
        return IB_BIDI_EN;
    case UC_BIDI_NSM:
        return IB_BIDI_NSM;
    case UC_BIDI_ES:
    case UC_BIDI_CS:
    case UC_BIDI_ET:
    case UC_BIDI_ON:
    case UC_BIDI_BN:
        return IB_BIDI_NEUTRAL;
    default:
        return 0;
    }
}

uint32_t ib_codepoint_learn(ib_unicode *unicode, uint32_t cp) {
    uint32_t flags = IB_CP_KNOWN | validity_flags(unicode, cp) | bidi_flag(cp);
    if (flags & IB_CP_VALID || (cp >= 0x80 && derive_lookup(unicode, cp))) {
        flags |= IB_CP_LOOKUP;
    }
    if (uc_is_general_category_withtable(cp, UC_CATEGORY_MASK_M)) {
        flags |= IB_CP_MARK;
    }
    ucs4_t parts[UC_DECOMPOSITION_MAX_LENGTH];
    if (uc_canonical_decomposition(cp, parts) > 0) {
        flags |= IB_CP_COMPOSED;
    }
    if (!unicode->out_of_memory && !ib_cpmap_set(&unicode->flags, cp, flags)) {
        unicode->out_of_memory = true;
    }
    return flags;
}

/* Neither library tells its Unicode version, so each is asked about a letter that a version
 * introduced. Newest first. */
static const struct {
    uint32_t cp;
    const char *version;
} landmarks[] = {
    {0x323B0, "17.0 or later"}, {0x105C0, "16.0"}, {0x2EBF0, "15.1"},
    {0x31350, "15.0"},          {0x11AB6, "14.0"}, {0x30000, "13.0"},
    {0x10FE0, "12.0"},          {0x10D00, "11.0"}, {0x2CEB0, "10.0"},
};

/* Asks libidn2, or if that is NULL, libunistring. */
static bool knows(ib_unicode *libidn2, uint32_t cp) {
    if (libidn2) {
        return ask_libidn2(libidn2, cp) != IDN2_UNASSIGNED;
    }
    return ib_is_assigned(cp);
}

static const char *newest_known(ib_unicode *libidn2) {
    for (size_t i = 0; i < IB_COUNT(landmarks); i++) {
        if (knows(libidn2, landmarks[i].cp)) {
            return landmarks[i].version;
        }
    }
    return "9.0 or earlier";
}

const char *ib_unicode_version(void) {
    return newest_known(NULL);
}

const char *ib_libidn2_unicode_version(ib_unicode *unicode) {
    return newest_known(unicode);
}
