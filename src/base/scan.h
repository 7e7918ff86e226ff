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

static inline bool ib_is_lower_case(int c) {
    return c >= 'a' && c <= 'z';
}

static inline bool ib_is_among(int c, const char *bytes) {
    while (*bytes && *bytes != (char)c) {
        bytes++;
    }
    return *bytes != '\0';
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

static inline bool ib_take_last(ib_scan *scan, const char *word) {
    size_t size = strlen(word);
    if (size > ib_scan_size(*scan) || memcmp(scan->end - size, word, size) != 0) {
        return false;
    }
    scan->end -= size;
    return true;
}

/* `word` is in lower case. */
static inline bool ib_take_any_case(ib_scan *scan, const char *word) {
    size_t size = 0;
    for (; word[size]; size++) {
        int c = ib_peek(*scan, size);
        if ((ib_is_letter(c) ? c | 0x20 : c) != (unsigned char)word[size]) {
            return false;
        }
    }
    scan->at += size;
    return true;
}

/* Whether the text is one of some words, in any case. The list ends in NULL. */
static inline bool ib_is_any_word(ib_scan text, const char *const *words) {
    for (; *words; words++) {
        ib_scan rest = text;
        if (ib_take_any_case(&rest, *words) && rest.at == rest.end) {
            return true;
        }
    }
    return false;
}

/* False if it does not start with one of the bytes. */
static inline bool ib_skip_among(ib_scan *scan, const char *bytes) {
    const char *start = scan->at;
    while (ib_is_among(ib_peek(*scan, 0), bytes)) {
        scan->at++;
    }
    return scan->at != start;
}

static inline bool ib_is_only(ib_scan text, const char *bytes) {
    ib_skip_among(&text, bytes);
    return text.at == text.end;
}

static inline bool ib_has_any(ib_scan text, const char *bytes) {
    while (text.at < text.end && !ib_is_among(*text.at, bytes)) {
        text.at++;
    }
    return text.at < text.end;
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

static inline ib_scan ib_trim(ib_scan text) {
    ib_skip_spaces(&text);
    while (text.at < text.end) {
        if (ib_is_space(text.end[-1])) {
            text.end--;
        } else if (!ib_take_last(&text, "\xC2\xA0") && !ib_take_last(&text, "\xE3\x80\x80")) {
            break;
        }
    }
    return text;
}

/* The next run of ASCII letters; false if there is none. */
static inline bool ib_take_letters(ib_scan *scan, ib_scan *word) {
    while (scan->at < scan->end && !ib_is_letter(*scan->at)) {
        scan->at++;
    }
    word->at = scan->at;
    while (ib_is_letter(ib_peek(*scan, 0))) {
        scan->at++;
    }
    word->end = scan->at;
    return word->at != word->end;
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
