#include "idna/mapping.h"

#define IDN2_SKIP_LIBIDN_COMPAT
#include <idn2.h>
#include <stdlib.h>
#include <string.h>
#include <unicase.h>
#include <unictype.h>
#include <uninorm.h>

#include "idna/alabel.h"

static bool append(ib_text *text, const uint32_t *cps, size_t length) {
    if (length > IB_MAX_NAME_BYTES - text->length) {
        return false;
    }
    memcpy(text->cps + text->length, cps, length * sizeof *cps);
    text->length += length;
    return true;
}

/* libidn2 maps only as part of a whole lookup, which loses the position of a fault and fails on
 * recent letters. So one code point is looked up between two carrier letters. */
static bool look_up(ib_unicode *unicode, uint32_t carrier, uint32_t cp, ib_label *mapped) {
    char probe[3 * IB_UTF8_MAX + 1] = {0};
    ib_utf8_encode(probe, (const uint32_t[]){carrier, cp, carrier}, 3);
    uint8_t *alabel = NULL;
    int status = idn2_lookup_u8((const uint8_t *)probe, &alabel, IDN2_NONTRANSITIONAL);
    unicode->starved |= status == IDN2_MALLOC;
    const char *text = (const char *)alabel;
    bool found = status == IDN2_OK && !strchr(text, '.') &&
                 ib_alabel_decode(text, strlen(text), mapped) && mapped->length >= 2;
    idn2_free(alabel);
    return found;
}

/* UTS 46 section 6 derives its table from NFKC_Casefold. */
static bool append_folded(ib_unicode *unicode, ib_text *out, uint32_t cp) {
    if (uc_is_property_default_ignorable_code_point(cp)) {
        return true;
    }
    size_t length = 0;
    uint32_t *folded = u32_casefold(&cp, 1, NULL, UNINORM_NFKC, NULL, &length);
    unicode->starved |= !folded;
    bool fits = folded && append(out, folded, length);
    free(folded);
    return fits;
}

static bool append_mapped(ib_unicode *unicode, ib_text *out, uint32_t cp) {
    if (cp >= 'A' && cp <= 'Z') {
        cp += 'a' - 'A';
    }
    if (cp < 0x80 || ib_codepoint_flags(unicode, cp) & IB_CP_VALID) {
        return append(out, &cp, 1);
    }
    ib_label mapped;
    if (look_up(unicode, 0x4E00, cp, &mapped) || look_up(unicode, 0x05D0, cp, &mapped)) {
        return append(out, mapped.cps + 1, mapped.length - 2);
    }
    /* Compatibility jamo map to conjoining ones, which are valid only once NFC has joined them,
     * so no lookup of a single one succeeds. */
    bool jamo = uc_is_script(cp, uc_script(0xAC00)) && cp >= 0x3131 &&
                !uc_is_property_default_ignorable_code_point(cp);
    return jamo || ib_codepoint_is_recent(unicode, cp) ? append_folded(unicode, out, cp)
                                                       : append(out, &cp, 1);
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
    unicode->starved |= !result;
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

bool ib_map(ib_unicode *unicode, ib_text *text) {
    if (surely_nfc(unicode, text->cps, text->length)) {
        return true;
    }
    ib_text mapped;
    mapped.length = 0;
    for (size_t i = 0; i < text->length; i++) {
        if (!append_mapped(unicode, &mapped, text->cps[i])) {
            return false;
        }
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
