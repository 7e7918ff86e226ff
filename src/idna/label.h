/* Turns input into a valid U-label, the Unicode form of a label, under the registration rules of
 * IDNA2008 (RFC 5891 section 4) or under IDNA2003 (RFC 3490). */
#ifndef IB_IDNA_LABEL_H
#define IB_IDNA_LABEL_H

#include "idna/mapping.h"

/* A profile says which labels are valid. 0 is IDNA2008 with the STD3 rules, which allow no ASCII
 * but letters, digits and hyphens. Stored sets record these bits. */
typedef uint32_t ib_profile;
enum {
    IB_IDNA2003 = 1 << 0,
    IB_NO_STD3 = 1 << 1,
    IB_ALLOW_UNASSIGNED = 1 << 2,
    IB_EXISTING = 1 << 4, /* IDNA2008, and also what idna/existing.h can spell */
    IB_PROFILE_BITS = IB_IDNA2003 | IB_NO_STD3 | IB_ALLOW_UNASSIGNED | IB_EXISTING,
    /* UTS 46, for names that are looked up and not stored. It has no rules for hyphens and no
     * contexts but the joiners', and it takes the underscore and IB_CP_LOOKUP. No set has it. */
    IB_LOOKUP = 1 << 5,
};

typedef struct {
    size_t size;
    char text[IB_MAX_LABEL];
} ib_alabel;

/* Turns what a user typed, in either form, into a valid U-label, and its ASCII form unless that is
 * NULL. With `exact`, refuses input that mapping would change. */
bool ib_prepare_forms(ib_unicode *unicode, ib_profile profile, bool exact, const char *input,
                      size_t size, ib_label *label, ib_alabel *alabel, ib_error *error);

static inline bool ib_prepare(ib_unicode *unicode, ib_profile profile, bool exact,
                              const char *input, size_t size, ib_label *label, ib_error *error) {
    return ib_prepare_forms(unicode, profile, exact, input, size, label, NULL, error);
}

/* The first half of ib_prepare: decodes, maps and undoes Punycode, and does not validate. */
bool ib_read_label(ib_unicode *unicode, ib_profile profile, bool exact, const char *input,
                   size_t size, ib_text *text, bool *was_alabel, ib_error *error);

/* The second half: whether these code points, as they stand, are a valid U-label. */
bool ib_validate(ib_unicode *unicode, ib_profile profile, const uint32_t *cps, size_t length,
                 ib_error *error);

#endif
