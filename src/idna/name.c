#include "idna/name.h"

#include <stdio.h>

#include "idna/bidi.h"

bool ib_take_label(ib_scan *name, ib_scan *label) {
    ib_scan rest = *name;
    size_t dot = 0;
    while (rest.at < rest.end && (dot = ib_dot_size(rest)) == 0) {
        rest.at++;
    }
    *label = (ib_scan){name->at, rest.at};
    name->at = rest.at + dot;
    return name->at < name->end;
}

static bool check_size(ib_scan text, ib_error *error) {
    if (ib_scan_size(text) > IB_MAX_NAME_BYTES) {
        ib_error_set_limit(error, IB_ERROR_INPUT_TOO_LONG, IB_MAX_NAME_BYTES, "bytes in a name");
        return false;
    }
    return true;
}

/* Makes a label's failure its name's. The position stays within the label. */
static bool blame_label(ib_error *error, uint32_t number, bool has_more) {
    if (error && (number > 1 || has_more)) {
        char message[sizeof error->message + sizeof "label 1024: "];
        (void)snprintf(message, sizeof message, "label %u: %s", number, error->message);
        memcpy(error->message, message, sizeof error->message - 1);
        error->message[sizeof error->message - 1] = '\0';
        error->label = number;
    }
    return false;
}

bool ib_check_name_bidi(ib_unicode *unicode, ib_profile profile, ib_scan text, ib_error *error) {
    if (!check_size(text, error)) {
        return false;
    }
    bool has_rtl = false;
    bool is_broken = false;
    bool has_more = true;
    for (uint32_t number = 1; has_more; number++) {
        ib_scan label;
        ib_text read;
        has_more = ib_take_label(&text, &label);
        if (!ib_read_label(unicode, profile, false, label.at, ib_scan_size(label), &read,
                           &(bool){false}, error)) {
            return ib_unicode_ok(unicode, error) && blame_label(error, number, has_more);
        }
        has_rtl |= ib_bidi_is_rtl(unicode, read.cps, read.length);
        if (!is_broken && !ib_bidi_check(unicode, read.cps, read.length, error)) {
            is_broken = !blame_label(error, number, has_more);
        }
    }
    return ib_unicode_ok(unicode, error) && !(has_rtl && is_broken);
}

/* Most labels are small letters, digits and hyphens, with none of the last at an end or in fourth
 * place. Those are valid, and their own two forms, under every profile. Returns the size of the one
 * that a text starts with, or 0. */
static size_t measure_ascii_label(ib_scan text) {
    /* clang-format off */
    static const bool is_ldh[UINT8_MAX + 1] = {
        ['-'] = 1, ['0'] = 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
        ['a'] = 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
    };
    /* clang-format on */
    const char *end = text.at;
    while (end < text.end && is_ldh[(uint8_t)*end]) {
        end++;
    }
    size_t size = (size_t)(end - text.at);
    bool is_whole = size > 0 && size <= IB_MAX_LABEL && (end == text.end || *end == '.');
    bool is_plain =
        is_whole && text.at[0] != '-' && end[-1] != '-' && (size < 4 || text.at[3] != '-');
    return is_plain ? size : 0;
}

bool ib_is_plain_ascii_name(ib_scan text) {
    if (ib_scan_size(text) > IB_MAX_NAME) {
        return false;
    }
    for (size_t size; (size = measure_ascii_label(text)) > 0; text.at += size + 1) {
        if (size + 1 >= ib_scan_size(text)) {
            return true;
        }
    }
    return false;
}

typedef struct {
    ib_name *name;
    size_t ascii_size; /* with a dot after each label */
    bool has_rtl;
    bool may_break_bidi; /* some label that is not right-to-left could, beside one that is */
} progress;

/* Past the limit nothing more is written, but the labels are still checked. */
static void put_label(progress *p, const char *text, size_t size, size_t ascii_size) {
    if (p->ascii_size <= IB_MAX_NAME) {
        memcpy(p->name->text + p->name->size, text, size);
        p->name->size += size;
        p->name->text[p->name->size++] = '.';
    }
    p->ascii_size += ascii_size + 1;
}

static bool convert_label(ib_unicode *unicode, ib_conversion conversion, ib_scan text, progress *p,
                          ib_error *error) {
    ib_label label;
    ib_alabel alabel;
    if (!ib_prepare_forms(unicode, conversion.profile, conversion.is_exact, text.at,
                          ib_scan_size(text), &label, &alabel, error)) {
        return false;
    }
    /* A valid label that is right-to-left starts so. */
    bool is_rtl = ib_codepoint_flags(unicode, label.cps[0]) & IB_BIDI_R;
    p->has_rtl |= is_rtl;
    p->may_break_bidi |= !is_rtl;
    if (conversion.form == IB_FORM_ASCII) {
        put_label(p, alabel.text, alabel.size, alabel.size);
    } else {
        char ulabel[IB_LABEL_BYTES];
        put_label(p, ulabel, ib_utf8_encode(ulabel, label.cps, label.length), alabel.size);
    }
    return true;
}

bool ib_convert_name(ib_unicode *unicode, ib_conversion conversion, ib_scan text, ib_name *out,
                     ib_error *error) {
    if (!check_size(text, error)) {
        return false;
    }
    progress p = {.name = out};
    ib_scan rest = text;
    ib_scan label = rest;
    out->size = 0;
    for (uint32_t number = 1; number == 1 || rest.at < rest.end; number++) {
        size_t size = measure_ascii_label(rest);
        if (size > 0) {
            label = (ib_scan){rest.at, rest.at + size};
            rest.at = label.end + (label.end < rest.end);
            p.may_break_bidi |= ib_is_digit(*label.at);
            put_label(&p, label.at, size, size);
            continue;
        }
        bool has_more = ib_take_label(&rest, &label);
        if (!convert_label(unicode, conversion, label, &p, error)) {
            /* UTS 46 maps before it splits, so a last label that vanishes leaves the root's dot. */
            bool is_root = conversion.profile & IB_LOOKUP && error->code == IB_ERROR_EMPTY &&
                           number > 1 && label.end == text.end;
            return is_root ? ib_convert_name(unicode, conversion, (ib_scan){text.at, label.at}, out,
                                             error)
                           : blame_label(error, number, has_more);
        }
    }
    if (p.has_rtl && p.may_break_bidi && !(conversion.profile & IB_IDNA2003) &&
        !ib_check_name_bidi(unicode, conversion.profile, text, error)) {
        return false;
    }
    out->size--;
    out->has_root = label.end < text.end;
    return p.ascii_size - 1 <= IB_MAX_NAME ||
           ib_fail(error, IB_ERROR_NAME_TOO_LONG,
                   "the name is longer than %d octets in its ASCII form", IB_MAX_NAME);
}
