#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unictype.h>

#include "base/utf8.h"

const char *ib_code_name(ib_code code) {
    static const char *const names[] = {
        [IB_OK] = "ok",
        [IB_ERROR_IDNA] = "idna",
        [IB_ERROR_BIDI] = "bidi",
        [IB_ERROR_NOT_IN_TABLE] = "not_in_table",
        [IB_ERROR_RULE] = "rule",
        [IB_ERROR_TABLE_SYNTAX] = "table_syntax",
        [IB_ERROR_LIMIT] = "limit",
        [IB_ERROR_DAMAGED] = "store",
        [IB_ERROR_MEMORY] = "memory",
    };
    return names[code];
}

static void reset(ib_error *error, ib_code code) {
    error->code = code;
    error->position = error->codepoint = error->condition = error->line = 0;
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
