/* UTF-8, and labels as arrays of code points. Throughout the core, `cp` is a code point and `cps`
 * an array of them; a `length` counts code points, and a `size` bytes. */
#ifndef IB_BASE_UTF8_H
#define IB_BASE_UTF8_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/limits.h"

enum { IB_UTF8_MAX = 4, IB_LAST_CODEPOINT = 0x10FFFF, IB_LABEL_BYTES = IB_MAX_LABEL * IB_UTF8_MAX };

/* A label, or one of a table's sequences. */
typedef struct {
    size_t length;
    uint32_t cps[IB_MAX_LABEL];
} ib_label;

/* A Unicode scalar value other than NUL. */
static inline bool ib_is_character(uint32_t cp) {
    return cp != 0 && cp <= IB_LAST_CODEPOINT && (cp < 0xD800 || cp > 0xDFFF);
}

/* Returns the bytes written. Inline because iteration runs it for every label. */
static inline size_t ib_utf8_put(char *out, uint32_t cp) {
    if (cp < 0x80) {
        out[0] = (char)cp;
        return 1;
    }
    size_t length = 4;
    if (cp < 0x800) {
        length = 2;
    } else if (cp < 0x10000) {
        length = 3;
    }
    for (size_t i = length - 1; i > 0; i--) {
        out[i] = (char)(0x80 | (cp & 0x3F));
        cp >>= 6;
    }
    out[0] = (char)((0xF00U >> length) | cp);
    return length;
}

/* `out` needs IB_UTF8_MAX bytes a code point. Returns the bytes written. */
size_t ib_utf8_encode(char *out, const uint32_t *cps, size_t length);

/* `out` needs one element a byte. On bad UTF-8, `*length` counts the code points before it. */
bool ib_utf8_decode(const char *text, size_t size, uint32_t *out, size_t *length);

/* Replaces control characters and stray bytes, so that a message that quotes input is safe. */
void ib_utf8_scrub(char *text);

/* Code point order; a prefix sorts first. */
int ib_compare(const uint32_t *a, size_t a_length, const uint32_t *b, size_t b_length);

#endif
