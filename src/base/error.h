/* The record that every failing call fills in. */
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

typedef enum {
    IB_OK,
    IB_ERROR_IDNA,
    IB_ERROR_BIDI,
    IB_ERROR_NOT_IN_TABLE,
    IB_ERROR_RULE,
    IB_ERROR_TABLE_SYNTAX,
    IB_ERROR_LIMIT,
    IB_ERROR_DAMAGED,
    IB_ERROR_MEMORY,
} ib_code;

/* Zero, or an empty string, means that a field does not apply. */
typedef struct {
    ib_code code;
    uint32_t position; /* in code points, from 1 */
    uint32_t codepoint;
    uint32_t condition; /* of RFC 5893 section 2 */
    uint32_t line;
    char rule[128];
    char message[768];
} ib_error;

/* The stable name that callers see. */
const char *ib_code_name(ib_code code);

/* These set the record. `error` may be NULL where the caller wants only a verdict. */
void ib_error_set(ib_error *error, ib_code code, uint32_t line, const char *format, ...)
    IB_PRINTF(4);
/* The message begins "X (U+0058) at position N ". `index` counts from 0. */
void ib_error_set_at(ib_error *error, ib_code code, const uint32_t *cps, size_t index,
                     const char *format, ...) IB_PRINTF(5);

/* As expressions that are visibly false: `return ib_fail(...)`. */
#define ib_fail(error, code, ...) (ib_error_set(error, code, 0, __VA_ARGS__), false)
#define ib_fail_at(error, code, ...) (ib_error_set_at(error, code, __VA_ARGS__), false)
#define ib_fail_line(error, line, ...)                                                             \
    (ib_error_set(error, IB_ERROR_TABLE_SYNTAX, line, __VA_ARGS__), false)
#define ib_fail_memory(error) ib_fail(error, IB_ERROR_MEMORY, "out of memory")
#define ib_fail_limit(error, limit, what)                                                          \
    ib_fail(error, IB_ERROR_LIMIT, "over the limit of %d %s", (int)(limit), what)

#endif
