#include "idna/context.h"

#include <string.h>
#include <unictype.h>

static bool in_script(uint32_t cp, const char *name) {
    const uc_script_t *script = uc_script(cp);
    return script && strcmp(script->name, name) == 0;
}

/* Whether the nearest letter in direction `step`, past transparent ones, joins towards `index`. */
static bool joins(const uint32_t *cps, size_t length, size_t index, int step) {
    for (ptrdiff_t i = (ptrdiff_t)index + step; i >= 0 && (size_t)i < length; i += step) {
        int type = uc_joining_type(cps[i]);
        if (type != UC_JOINING_TYPE_T) {
            return type == UC_JOINING_TYPE_D ||
                   type == (step < 0 ? UC_JOINING_TYPE_L : UC_JOINING_TYPE_R);
        }
    }
    return false;
}

static bool has_japanese(const uint32_t *cps, size_t length) {
    for (size_t i = 0; i < length; i++) {
        if (in_script(cps[i], "Hiragana") || in_script(cps[i], "Katakana") ||
            in_script(cps[i], "Han")) {
            return true;
        }
    }
    return false;
}

/* NULL if the rule holds; otherwise what it asks for. */
static const char *unmet_rule(const uint32_t *cps, size_t length, size_t index) {
    uint32_t before = index > 0 ? cps[index - 1] : 0;
    uint32_t after = index + 1 < length ? cps[index + 1] : 0;
    bool after_virama = uc_combining_class(before) == UC_CCC_VR;
    switch (cps[index]) {
    case 0x200C:
        if (after_virama || (joins(cps, length, index, -1) && joins(cps, length, index, 1))) {
            return NULL;
        }
        return "must follow a virama or stand between joining letters (RFC 5892 A.1)";
    case 0x200D:
        return after_virama ? NULL : "must follow a virama (RFC 5892 A.2)";
    case 0x00B7:
        return before == 'l' && after == 'l' ? NULL : "must stand between two l's (RFC 5892 A.3)";
    case 0x0375:
        return in_script(after, "Greek") ? NULL : "must precede a Greek letter (RFC 5892 A.4)";
    case 0x05F3:
    case 0x05F4:
        return in_script(before, "Hebrew") ? NULL
                                           : "must follow a Hebrew letter (RFC 5892 A.5, A.6)";
    default:
        if (has_japanese(cps, length)) {
            return NULL;
        }
        return "needs a Hiragana, Katakana or Han character in the label (RFC 5892 A.7)";
    }
}

bool ib_context_check(const uint32_t *cps, size_t length, size_t index, ib_error *error) {
    const char *unmet = unmet_rule(cps, length, index);
    return !unmet || ib_fail_at(error, IB_ERROR_BAD_CONTEXT, cps, index, "%s", unmet);
}
