#include "base/utf8.h"

#include <string.h>
#include <unistr.h>

size_t ib_utf8_encode(char *out, const uint32_t *cps, size_t length) {
    size_t size = 0;
    for (size_t i = 0; i < length; i++) {
        size += ib_utf8_put(out + size, cps[i]);
    }
    return size;
}

static inline bool continues(const uint8_t *bytes, size_t at, size_t size) {
    return at < size && (bytes[at] & 0xC0) == 0x80;
}

/* The forms that can be neither overlong nor surrogates are spared a call to the library. */
bool ib_utf8_decode(const char *text, size_t size, uint32_t *out, size_t *length) {
    const uint8_t *bytes = (const uint8_t *)text;
    size_t at = 0;
    size_t count = 0;
    while (at < size) {
        int used = 1;
        if (bytes[at] < 0x80) {
            out[count] = bytes[at];
        } else if (bytes[at] >= 0xC2 && bytes[at] < 0xE0 && continues(bytes, at + 1, size)) {
            out[count] = (bytes[at] & 0x1FU) << 6 | (bytes[at + 1] & 0x3FU);
            used = 2;
        } else if (bytes[at] > 0xE0 && bytes[at] < 0xED && continues(bytes, at + 1, size) &&
                   continues(bytes, at + 2, size)) {
            out[count] =
                (bytes[at] & 0xFU) << 12 | (bytes[at + 1] & 0x3FU) << 6 | (bytes[at + 2] & 0x3FU);
            used = 3;
        } else {
            used = u8_mbtoucr(&out[count], bytes + at, size - at);
        }
        if (used < 0) {
            break;
        }
        at += (size_t)used;
        count++;
    }
    *length = count;
    return at == size;
}

void ib_utf8_scrub(char *text) {
    size_t size = strlen(text);
    for (size_t at = 0; at < size;) {
        ucs4_t cp;
        int used = u8_mbtoucr(&cp, (const uint8_t *)text + at, size - at);
        if (used < 0 || cp < 0x20 || (cp >= 0x7F && cp < 0xA0)) {
            text[at] = text[at] == '\t' || text[at] == '\n' ? ' ' : '?';
            used = 1;
        }
        at += (size_t)used;
    }
}

int ib_compare(const uint32_t *a, size_t a_length, const uint32_t *b, size_t b_length) {
    for (size_t i = 0; i < a_length && i < b_length; i++) {
        if (a[i] != b[i]) {
            return a[i] < b[i] ? -1 : 1;
        }
    }
    return (a_length > b_length) - (a_length < b_length);
}
