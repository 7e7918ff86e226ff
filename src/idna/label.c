#include "idna/label.h"

#include <string.h>
#include <unictype.h>

#include "idna/alabel.h"
#include "idna/bidi.h"
#include "idna/context.h"
#include "idna/existing.h"
#include "idna/nameprep.h"

static bool too_long(ib_error *error) {
    return ib_fail(error, IB_ERROR_TOO_LONG, "the label is longer than %d octets in its ASCII form",
                   IB_MAX_LABEL);
}

static bool decode_utf8(const char *input, size_t size, ib_text *text, ib_error *error) {
    if (size > IB_MAX_NAME_BYTES) {
        ib_error_set_limit(error, IB_ERROR_INPUT_TOO_LONG, IB_MAX_NAME_BYTES, "bytes in a name");
        return false;
    }
    if (!ib_utf8_decode(input, size, text->cps, &text->length)) {
        ib_error_set(error, IB_ERROR_BAD_UTF8, 0, "the label is not valid UTF-8 at position %zu",
                     text->length + 1);
        error->position = (uint32_t)text->length + 1;
        return false;
    }
    /* Both IDN libraries would take NUL for the end of the label. */
    for (size_t i = 0; i < text->length; i++) {
        if (text->cps[i] == 0) {
            return ib_fail_at(error, IB_ERROR_DISALLOWED, text->cps, i,
                              "(NUL) cannot be in a label");
        }
    }
    return true;
}

static uint32_t valid_flag(ib_profile profile) {
    return profile & IB_LOOKUP ? IB_CP_LOOKUP : IB_CP_VALID;
}

static bool map(ib_unicode *unicode, ib_profile profile, ib_text *text, ib_error *error) {
    if (profile & IB_IDNA2003) {
        return ib_nameprep(unicode, text, profile & IB_ALLOW_UNASSIGNED, error);
    }
    return ib_map_to(unicode, valid_flag(profile), text) || too_long(error);
}

static bool map_exactly(ib_unicode *unicode, ib_profile profile, ib_text *text, ib_error *error) {
    ib_text mapped = *text;
    if (!map(unicode, profile, &mapped, error)) {
        return false;
    }
    for (size_t i = 0; i < text->length; i++) {
        bool grew = i + 1 == text->length && mapped.length > text->length;
        if (i >= mapped.length || mapped.cps[i] != text->cps[i] || grew) {
            return ib_fail_at(error, IB_ERROR_NOT_EXACT, text->cps, i,
                              "would be changed by mapping, and the exact form is required");
        }
    }
    return true;
}

static bool decode_alabel(ib_text *text, ib_error *error) {
    if (text->length > IB_MAX_LABEL) {
        return too_long(error);
    }
    char ascii[IB_MAX_LABEL];
    for (size_t i = 0; i < text->length; i++) {
        if (text->cps[i] >= 0x80) {
            return ib_fail_at(error, IB_ERROR_BAD_ALABEL, text->cps, i,
                              "cannot be in a label that starts with xn--");
        }
        ascii[i] = (char)text->cps[i];
    }
    ib_label decoded;
    if (!ib_alabel_decode(ascii, text->length, &decoded)) {
        return ib_fail(error, IB_ERROR_BAD_ALABEL,
                       "the label starts with xn-- but is not the Punycode of a non-ASCII label");
    }
    text->length = decoded.length;
    memcpy(text->cps, decoded.cps, decoded.length * sizeof *decoded.cps);
    return true;
}

bool ib_read_label(ib_unicode *unicode, ib_profile profile, bool exact, const char *input,
                   size_t size, ib_text *text, bool *was_alabel, ib_error *error) {
    *was_alabel = false;
    if (!decode_utf8(input, size, text, error)) {
        return false;
    }
    bool is_mapped;
    if (exact) {
        is_mapped = map_exactly(unicode, profile, text, error);
    } else {
        is_mapped = map(unicode, profile, text, error);
    }
    if (!is_mapped) {
        return false;
    }
    if (text->length == 0) {
        return ib_fail(error, IB_ERROR_EMPTY, "the label is empty%s", size ? " once mapped" : "");
    }
    *was_alabel = ib_has_ace_prefix(text->cps, text->length);
    return !*was_alabel || decode_alabel(text, error);
}

static bool check_ascii(ib_profile profile, const uint32_t *cps, size_t length, ib_error *error) {
    for (size_t i = 0; i < length; i++) {
        uint32_t cp = cps[i];
        if (cp == '.' || cp == 0x3002) {
            return ib_fail_at(error, IB_ERROR_DOT, cps, i,
                              "separates labels; give one label, not a whole name");
        }
        bool ldh = (cp >= 'a' && cp <= 'z') || (cp >= '0' && cp <= '9') || cp == '-';
        bool tolerated =
            (profile & IB_NO_STD3 && (cp < 'A' || cp > 'Z')) || (profile & IB_LOOKUP && cp == '_');
        if (cp == ' ' && !tolerated) {
            return ib_fail_at(error, IB_ERROR_SPACE, cps, i, "is a space, which no label can have");
        }
        if (cp < 0x80 && !ldh && !tolerated) {
            return ib_fail_at(error, IB_ERROR_DISALLOWED, cps, i,
                              "is not a lower-case letter, a digit or a hyphen");
        }
    }
    return true;
}

static bool check_hyphens(ib_profile profile, const uint32_t *cps, size_t length, ib_error *error) {
    bool ends_matter = !(profile & IB_IDNA2003 && profile & IB_NO_STD3) && !(profile & IB_LOOKUP);
    if (ends_matter && cps[0] == '-') {
        return ib_fail_at(error, IB_ERROR_LEADING_HYPHEN, cps, 0, "cannot start a label");
    }
    if (ends_matter && cps[length - 1] == '-') {
        return ib_fail_at(error, IB_ERROR_TRAILING_HYPHEN, cps, length - 1, "cannot end a label");
    }
    bool reserved = profile & (IB_IDNA2003 | IB_LOOKUP)
                        ? ib_has_ace_prefix(cps, length)
                        : length >= 4 && cps[2] == '-' && cps[3] == '-';
    return !reserved || ib_fail_at(error, IB_ERROR_HYPHENS_3_4, cps, 3,
                                   "makes hyphens in positions 3 and 4, which are reserved");
}

static bool check_idna2008(ib_unicode *unicode, ib_profile profile, const uint32_t *cps,
                           size_t length, ib_error *error) {
    uint32_t seen = 0;
    for (size_t i = 0; i < length; i++) {
        uint32_t flags = ib_codepoint_flags(unicode, cps[i]);
        if (!(flags & valid_flag(profile)) && cps[i] >= 0x80) {
            if (!ib_is_assigned(cps[i]) && !uc_is_property_not_a_character(cps[i])) {
                return ib_fail_at(error, IB_ERROR_NEWER_CHARACTER, cps, i,
                                  "is newer than Unicode %s, the version in use, or is unassigned",
                                  ib_unicode_version());
            }
            bool is_space = uc_is_general_category_withtable(cps[i], UC_CATEGORY_MASK_Zs);
            return ib_fail_at(error, is_space ? IB_ERROR_SPACE : IB_ERROR_DISALLOWED, cps, i,
                              "is not allowed by %s", profile & IB_LOOKUP ? "UTS 46" : "IDNA2008");
        }
        if (i == 0 && flags & IB_CP_MARK) {
            return ib_fail_at(error, IB_ERROR_LEADING_MARK, cps, i,
                              "is a mark and cannot start a label");
        }
        bool has_rule =
            profile & IB_LOOKUP ? uc_is_property_join_control(cps[i]) : flags & IB_CP_CONTEXT;
        if (has_rule && !ib_context_check(cps, length, i, error)) {
            return false;
        }
        seen |= flags;
    }
    if ((seen & IB_CP_MARK || profile & IB_LOOKUP) && !ib_is_nfc(unicode, cps, length)) {
        return ib_fail(error, IB_ERROR_NOT_NORMALIZED, "the label is not in Normalization Form C");
    }
    return !(seen & (IB_BIDI_R | IB_BIDI_AN)) || ib_bidi_check(unicode, cps, length, error);
}

static bool check_idna2003(ib_unicode *unicode, ib_profile profile, const uint32_t *cps,
                           size_t length, ib_error *error) {
    return ib_is_nameprepped(unicode, cps, length, profile & IB_ALLOW_UNASSIGNED) ||
           ib_fail(error, IB_ERROR_NOT_NORMALIZED,
                   "Nameprep would change or refuse the decoded label");
}

static bool fits(const uint32_t *cps, size_t length) {
    /* No delta of so short a label takes more than seven digits. */
    enum { ALWAYS_FITS = 8 };
    char alabel[IB_MAX_LABEL];
    return length <= ALWAYS_FITS || ib_alabel_encode(cps, length, alabel) != 0;
}

bool ib_validate(ib_unicode *unicode, ib_profile profile, const uint32_t *cps, size_t length,
                 ib_error *error) {
    if (length > IB_MAX_LABEL) {
        return too_long(error);
    }
    if (profile & IB_EXISTING) {
        return fits(cps, length) || too_long(error);
    }
    if (!check_ascii(profile, cps, length, error) || !check_hyphens(profile, cps, length, error)) {
        return false;
    }
    bool valid;
    if (profile & IB_IDNA2003) {
        valid = check_idna2003(unicode, profile, cps, length, error);
    } else {
        valid = check_idna2008(unicode, profile, cps, length, error);
    }
    return valid && (fits(cps, length) || too_long(error));
}

/* Leaves `error` as it is, so that it goes on saying why IDNA2008 refuses the label. */
static bool prepare_existing(ib_unicode *unicode, const char *input, size_t size, ib_label *label) {
    ib_text text;
    return decode_utf8(input, size, &text, &(ib_error){0}) && ib_map(unicode, &text) &&
           ib_spell_existing(unicode, &text, label);
}

/* Nearly every label is plain: it has only valid code points that need no mapping and have no rule
 * of their own. One pass over their flags then shows it valid, but for its length, under any
 * profile of IDNA2008. If this is false, the steps above decide. */
static bool is_plain(ib_unicode *unicode, const ib_label *label) {
    uint32_t of_all = IB_CP_VALID;
    uint32_t of_any = 0;
    for (size_t i = 0; i < label->length; i++) {
        uint32_t flags = ib_codepoint_flags(unicode, label->cps[i]);
        of_all &= flags;
        of_any |= flags;
    }
    return of_all && of_any && !(of_any & (IB_CP_MARK | IB_CP_CONTEXT)) &&
           check_hyphens(0, label->cps, label->length, NULL) &&
           (!(of_any & (IB_BIDI_R | IB_BIDI_AN)) ||
            ib_bidi_check(unicode, label->cps, label->length, NULL));
}

static bool read_plain(ib_unicode *unicode, ib_profile profile, const char *input, size_t size,
                       ib_label *label, ib_alabel *alabel) {
    if (profile & IB_IDNA2003 || size > IB_MAX_LABEL) {
        return false;
    }
    if (ib_alabel_decode(input, size, label)) {
        if (alabel) {
            alabel->size = size;
            memcpy(alabel->text, input, size);
        }
        return is_plain(unicode, label);
    }
    if (!ib_utf8_decode(input, size, label->cps, &label->length) || !is_plain(unicode, label)) {
        return false;
    }
    if (!alabel) {
        return fits(label->cps, label->length);
    }
    alabel->size = ib_alabel_encode(label->cps, label->length, alabel->text);
    return alabel->size > 0;
}

static bool prepare_in_steps(ib_unicode *unicode, ib_profile profile, bool exact, const char *input,
                             size_t size, ib_label *label, ib_error *error) {
    ib_text text;
    bool was_alabel;
    ib_profile strict = profile & ~(ib_profile)IB_EXISTING;
    if (!ib_read_label(unicode, strict, exact, input, size, &text, &was_alabel, error) ||
        !ib_validate(unicode, strict, text.cps, text.length, error)) {
        return profile & IB_EXISTING && prepare_existing(unicode, input, size, label);
    }
    label->length = text.length;
    memcpy(label->cps, text.cps, text.length * sizeof *text.cps);
    return true;
}

bool ib_prepare_forms(ib_unicode *unicode, ib_profile profile, bool exact, const char *input,
                      size_t size, ib_label *label, ib_alabel *alabel, ib_error *error) {
    bool valid = read_plain(unicode, profile, input, size, label, alabel);
    if (!valid) {
        valid = prepare_in_steps(unicode, profile, exact, input, size, label, error);
        if (valid && alabel) {
            alabel->size = ib_alabel_encode(label->cps, label->length, alabel->text);
        }
    }
    return ib_unicode_ok(unicode, error) && valid;
}
