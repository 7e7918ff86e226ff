#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unictype.h>

#include "base/limits.h"
#include "base/utf8.h"

static const struct {
    const char *code, *reason;
} names[] = {
    [IB_OK] = {"ok", "ok"},
    [IB_ERROR_BAD_ALABEL] = {"idna", "bad_alabel"},
    [IB_ERROR_BAD_CONTEXT] = {"idna", "bad_context"},
    [IB_ERROR_BAD_UTF8] = {"idna", "bad_utf8"},
    [IB_ERROR_DISALLOWED] = {"idna", "disallowed_character"},
    [IB_ERROR_NEWER_CHARACTER] = {"idna", "newer_character"},
    [IB_ERROR_DOT] = {"idna", "dot"},
    [IB_ERROR_EMPTY] = {"idna", "empty"},
    [IB_ERROR_HYPHENS_3_4] = {"idna", "hyphens_3_4"},
    [IB_ERROR_TOO_LONG] = {"idna", "label_too_long"},
    [IB_ERROR_NAME_TOO_LONG] = {"idna", "name_too_long"},
    [IB_ERROR_LEADING_HYPHEN] = {"idna", "leading_hyphen"},
    [IB_ERROR_LEADING_MARK] = {"idna", "leading_mark"},
    [IB_ERROR_NOT_EXACT] = {"idna", "not_exact"},
    [IB_ERROR_NOT_NORMALIZED] = {"idna", "not_normalized"},
    [IB_ERROR_SPACE] = {"idna", "space"},
    [IB_ERROR_TRAILING_HYPHEN] = {"idna", "trailing_hyphen"},
    [IB_ERROR_BIDI_START] = {"bidi", "bidi_start"},
    [IB_ERROR_BIDI_END] = {"bidi", "bidi_end"},
    [IB_ERROR_MIXED_DIRECTIONS] = {"bidi", "mixed_directions"},
    [IB_ERROR_MIXED_DIGITS] = {"bidi", "mixed_digits"},
    [IB_ERROR_NOT_IN_TABLE] = {"not_in_table", "missing_character"},
    [IB_ERROR_CONTEXT_RULE] = {"rule", "context_rule"},
    [IB_ERROR_LABEL_RULE] = {"rule", "label_rule"},
    [IB_ERROR_AMBIGUOUS_VARIANT] = {"rule", "ambiguous_variant"},
    [IB_ERROR_TABLE_SYNTAX] = {"table_syntax", "bad_table"},
    [IB_ERROR_BAD_PATTERN] = {"invalid", "bad_pattern"},
    [IB_ERROR_INPUT_TOO_LONG] = {"limit", "input_too_long"},
    [IB_ERROR_LIMIT] = {"limit", "over_limit"},
    [IB_ERROR_DAMAGED] = {"store", "damaged"},
    [IB_ERROR_OTHER_UNICODE] = {"store", "other_unicode"},
    [IB_ERROR_MEMORY] = {"memory", "out_of_memory"},
};

const char *ib_code_name(ib_code code) {
    return names[code].code;
}

const char *ib_reason_name(ib_code code) {
    return names[code].reason;
}

static void reset(ib_error *error, ib_code code) {
    error->code = code;
    error->position = error->codepoint = error->condition = error->line = error->limit = 0;
    if (code == IB_ERROR_TOO_LONG) {
        error->limit = IB_MAX_LABEL;
    } else if (code == IB_ERROR_NAME_TOO_LONG) {
        error->limit = IB_MAX_NAME;
    }
    error->label = 0;
    error->limit_of = NULL;
    error->rule[0] = '\0';
}

void ib_error_set(ib_error *error, ib_code code, uint32_t line, const char *format, ...) {
    if (!error) {
        return;
    }
    reset(error, code);
    error->line = line;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    ib_utf8_scrub(error->message);
}

void ib_error_set_limit(ib_error *error, ib_code code, uint32_t limit, const char *what) {
    ib_error_set(error, code, 0, "over the limit of %u %s", limit, what);
    if (error) {
        error->limit = limit;
    }
}

void ib_error_set_at(ib_error *error, ib_code code, const uint32_t *cps, size_t index,
                     const char *format, ...) {
    if (!error) {
        return;
    }
    char rest[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(rest, sizeof rest, format, arguments);
    va_end(arguments);

    /* Controls, marks and spaces would garble the message, so only their number is shown. */
    uint32_t cp = cps[index];
    uint32_t visible =
        UC_CATEGORY_MASK_L | UC_CATEGORY_MASK_N | UC_CATEGORY_MASK_P | UC_CATEGORY_MASK_S;
    if (uc_is_general_category_withtable(cp, visible)) {
        char glyph[IB_UTF8_MAX + 1] = {0};
        ib_utf8_put(glyph, cp);
        ib_error_set(error, code, 0, "%s (U+%04X) at position %zu %s", glyph, cp, index + 1, rest);
    } else {
        ib_error_set(error, code, 0, "U+%04X at position %zu %s", cp, index + 1, rest);
    }
    error->position = (uint32_t)index + 1;
    error->codepoint = cp;
}
