/* Whole names: labels with any of the four dots of RFC 3490 3.1 between them. */
#ifndef IB_IDNA_NAME_H
#define IB_IDNA_NAME_H

#include "base/scan.h"
#include "idna/label.h"

/* The bytes of the dot that a text starts with; 0 if it starts with none. */
static inline size_t ib_dot_size(ib_scan text) {
    int first = ib_peek(text, 0);
    if (first == '.') {
        return 1;
    }
    bool is_wide =
        first >= 0xE3 && (ib_take(&text, "\xE3\x80\x82") || ib_take(&text, "\xEF\xBC\x8E") ||
                          ib_take(&text, "\xEF\xBD\xA1"));
    return is_wide ? 3 : 0;
}

/* Takes a label and the dot after it. False if the label was the last, as it is before the root's
 * dot. */
bool ib_take_label(ib_scan *name, ib_scan *label);

typedef enum { IB_FORM_ASCII, IB_FORM_UNICODE } ib_form;

typedef struct {
    ib_profile profile;
    bool is_exact;
    ib_form form;
} ib_conversion;

typedef struct {
    size_t size; /* without the root's dot, which follows if it `has_root` */
    bool has_root;
    char text[(IB_MAX_NAME + IB_MAX_LABEL + 2) * IB_UTF8_MAX];
} ib_name;

/* True only if the text is a valid name that is its own two forms, under every profile. */
bool ib_is_plain_ascii_name(ib_scan text);

/* Validates each label, and then the whole. */
bool ib_convert_name(ib_unicode *unicode, ib_conversion conversion, ib_scan text, ib_name *out,
                     ib_error *error);

/* The Bidi rule alone, under which one right-to-left label puts every label of its name (RFC 5893
 * section 2). The labels must be readable, and need not be valid. */
bool ib_check_name_bidi(ib_unicode *unicode, ib_profile profile, ib_scan text, ib_error *error);

#endif
