/* Takes bytes, words and numbers off the front of a text, for the code that reads tables. */
#ifndef IB_BASE_SCAN_H
#define IB_BASE_SCAN_H

#include <string.h>

#include "base/utf8.h"

/* Text still to be read. */
typedef struct {
    const char *at, *end;
} ib_scan;

static inline bool ib_is_digit(int c) {
    return c >= '0' && c <= '9';
}

static inline bool ib_is_letter(int c) {
    return (c | 0x20) >= 'a' && (c | 0x20) <= 'z';
}

static inline bool ib_is_space(int c) {
    return c == ' ' || c == '\t' || c == '\n' || c == '\r' || c == '\f' || c == '\v';
}

/* -1 for anything but a hexadecimal digit. */
static inline int ib_hex_value(int c) {
    if (ib_is_digit(c)) {
        return c - '0';
    }
    return (c | 0x20) >= 'a' && (c | 0x20) <= 'f' ? (c | 0x20) - 'a' + 10 : -1;
}

static inline ib_scan ib_scan_text(const char *text) {
    return (ib_scan){text, text + strlen(text)};
}

static inline size_t ib_scan_size(ib_scan scan) {
    return (size_t)(scan.end - scan.at);
}

/* The byte `offset` ahead, or 0 past the end. */
static inline int ib_peek(ib_scan scan, size_t offset) {
    return offset < ib_scan_size(scan) ? (unsigned char)scan.at[offset] : 0;
}

static inline bool ib_take(ib_scan *scan, const char *word) {
    size_t size = strlen(word);
    if (size > ib_scan_size(*scan) || memcmp(scan->at, word, size) != 0) {
        return false;
    }
    scan->at += size;
    return true;
}

/* No-break and ideographic spaces come with tables copied from web pages. */
static inline bool ib_skip_spaces(ib_scan *scan) {
    const char *start = scan->at;
    for (int c; (c = ib_peek(*scan, 0)) != 0;) {
        if (ib_is_space(c)) {
            scan->at++;
        } else if (c < 0x80 || !(ib_take(scan, "\xC2\xA0") || ib_take(scan, "\xE3\x80\x80"))) {
            break;
        }
    }
    return scan->at != start;
}

/* The next run of bytes between spaces; false if there is none. */
static inline bool ib_take_word(ib_scan *scan, ib_scan *word) {
    ib_skip_spaces(scan);
    word->at = scan->at;
    while (scan->at < scan->end && !ib_is_space(*scan->at)) {
        scan->at++;
    }
    word->end = scan->at;
    return word->at != word->end;
}

/* Reads a run of four to eight hexadecimal digits. The value may be any number. */
static inline bool ib_take_hex(ib_scan *scan, uint32_t *value) {
    size_t digits = 0;
    uint32_t sum = 0;
    for (int digit; (digit = ib_hex_value(ib_peek(*scan, digits))) >= 0; digits++) {
        sum = sum << 4 | (uint32_t)digit;
    }
    if (digits < 4 || digits > 8) {
        return false;
    }
    scan->at += digits;
    *value = sum;
    return true;
}

/* For "%.*s": enough of the text to recognise it by. */
#define IB_QUOTE(scan) (int)(ib_scan_size(scan) < 60 ? ib_scan_size(scan) : 60), (scan).at

#endif
