/* How the core reports a failure: a function returns false, NULL or 0, having filled in the
 * ib_error that it was given. */
#ifndef IB_BASE_ERROR_H
#define IB_BASE_ERROR_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if defined(__GNUC__)
#define IB_PRINTF(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))
#else
#define IB_PRINTF(format_index)
#endif

/* Each is one `reason` of docs/failures.md. */
typedef enum {
    IB_OK,
    IB_ERROR_BAD_ALABEL,
    IB_ERROR_BAD_CONTEXT,
    IB_ERROR_BAD_UTF8,
    IB_ERROR_DISALLOWED,
    IB_ERROR_NEWER_CHARACTER,
    IB_ERROR_DOT,
    IB_ERROR_EMPTY,
    IB_ERROR_HYPHENS_3_4,
    IB_ERROR_TOO_LONG,
    IB_ERROR_NAME_TOO_LONG,
    IB_ERROR_LEADING_HYPHEN,
    IB_ERROR_LEADING_MARK,
    IB_ERROR_NOT_EXACT,
    IB_ERROR_NOT_NORMALIZED,
    IB_ERROR_SPACE,
    IB_ERROR_TRAILING_HYPHEN,
    IB_ERROR_BIDI_START,
    IB_ERROR_BIDI_END,
    IB_ERROR_MIXED_DIRECTIONS,
    IB_ERROR_MIXED_DIGITS,
    IB_ERROR_NOT_IN_TABLE,
    IB_ERROR_CONTEXT_RULE,
    IB_ERROR_LABEL_RULE,
    IB_ERROR_AMBIGUOUS_VARIANT,
    IB_ERROR_TABLE_SYNTAX,
    IB_ERROR_BAD_PATTERN,
    IB_ERROR_INPUT_TOO_LONG,
    IB_ERROR_LIMIT,
    IB_ERROR_DAMAGED,
    IB_ERROR_OTHER_UNICODE,
    IB_ERROR_MEMORY,
} ib_code;

/* Zero, NULL or an empty string means that a field does not apply. */
typedef struct {
    ib_code code;
    uint32_t position; /* in code points, from 1 */
    uint32_t label;    /* of a name that has several, from 1 */
    uint32_t codepoint;
    uint32_t condition; /* of RFC 5893 section 2 */
    uint32_t line;
    uint32_t limit;
    const char *limit_of; /* a stable name for what it bounds */
    char rule[128];
    char message[768];
} ib_error;

/* The stable names that callers see: the broad one, and the fine one. */
const char *ib_code_name(ib_code code);
const char *ib_reason_name(ib_code code);

/* These set the record. `error` may be NULL where the caller wants only a verdict. */
void ib_error_set(ib_error *error, ib_code code, uint32_t line, const char *format, ...)
    IB_PRINTF(4);
/* The message begins "X (U+0058) at position N ". `index` counts from 0. */
void ib_error_set_at(ib_error *error, ib_code code, const uint32_t *cps, size_t index,
                     const char *format, ...) IB_PRINTF(5);
void ib_error_set_limit(ib_error *error, ib_code code, uint32_t limit, const char *what);

/* As expressions that are visibly false: `return ib_fail(...)`. */
#define ib_fail(error, code, ...) (ib_error_set(error, code, 0, __VA_ARGS__), false)
#define ib_fail_at(error, code, ...) (ib_error_set_at(error, code, __VA_ARGS__), false)
#define ib_fail_line(error, line, ...)                                                             \
    (ib_error_set(error, IB_ERROR_TABLE_SYNTAX, line, __VA_ARGS__), false)
#define ib_fail_memory(error) ib_fail(error, IB_ERROR_MEMORY, "out of memory")
#define ib_fail_limit(error, limit, what)                                                          \
    (ib_error_set_limit(error, IB_ERROR_LIMIT, limit, what), false)

#endif
