#include "idna/nameprep.h"

#include <string.h>
#include <stringprep.h>

static int run(ib_unicode *unicode, const uint32_t *cps, size_t length, bool allow_unassigned,
               ib_text *out) {
    memcpy(out->cps, cps, length * sizeof *cps);
    out->length = length;
    int status =
        stringprep_4i(out->cps, &out->length, IB_MAX_NAME_BYTES,
                      allow_unassigned ? 0 : STRINGPREP_NO_UNASSIGNED, stringprep_nameprep);
    unicode->out_of_memory |= status == STRINGPREP_MALLOC_ERROR || status == STRINGPREP_NFKC_FAILED;
    return status;
}

/* libidn gives no position, so each code point is tried alone. */
static bool explain_refusal(ib_unicode *unicode, const ib_text *text, bool allow_unassigned,
                            int status, ib_error *error) {
    const char *fault = status == STRINGPREP_CONTAINS_UNASSIGNED
                            ? "is unassigned in Unicode 3.2, which IDNA2003 uses"
                            : "is prohibited by Nameprep (RFC 3491)";
    for (size_t i = 0; i < text->length; i++) {
        ib_text alone;
        if (run(unicode, &text->cps[i], 1, allow_unassigned, &alone) == status) {
            return ib_fail_at(error, IB_ERROR_DISALLOWED, text->cps, i, "%s", fault);
        }
    }
    return ib_fail(error, IB_ERROR_DISALLOWED, "a character of the label %s", fault);
}

bool ib_nameprep(ib_unicode *unicode, ib_text *text, bool allow_unassigned, ib_error *error) {
    ib_text mapped;
    int status = run(unicode, text->cps, text->length, allow_unassigned, &mapped);
    switch (status) {
    case STRINGPREP_OK:
        text->length = mapped.length;
        memcpy(text->cps, mapped.cps, mapped.length * sizeof *mapped.cps);
        return true;
    case STRINGPREP_BIDI_BOTH_L_AND_RAL:
        return ib_fail(error, IB_ERROR_MIXED_DIRECTIONS,
                       "the label mixes right-to-left and left-to-right letters (RFC 3454 6)");
    case STRINGPREP_BIDI_LEADTRAIL_NOT_RAL:
        return ib_fail(error, IB_ERROR_BIDI_END,
                       "under IDNA2003, a right-to-left label must start and end with a "
                       "right-to-left letter (RFC 3454 6)");
    case STRINGPREP_TOO_SMALL_BUFFER:
        return ib_fail(error, IB_ERROR_TOO_LONG, "the label is too long");
    default:
        return explain_refusal(unicode, text, allow_unassigned, status, error);
    }
}

bool ib_is_nameprepped(ib_unicode *unicode, const uint32_t *cps, size_t length,
                       bool allow_unassigned) {
    ib_text mapped;
    return run(unicode, cps, length, allow_unassigned, &mapped) == STRINGPREP_OK &&
           ib_compare(cps, length, mapped.cps, mapped.length) == 0;
}
