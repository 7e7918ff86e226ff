#include "sheet/notation.h"

bool ib_take_codepoint(ib_scan *scan, uint32_t *cp, bool *prefixed) {
    ib_scan s = *scan;
    int first = ib_peek(s, 0);
    int second = ib_peek(s, 1);
    *prefixed = ((first | 0x20) == 'u' && second == '+') ||
                (first == '0' && (second | 0x20) == 'x') || (first == '\\' && second == 'u');
    if (*prefixed) {
        s.at += 2;
    }
    if (!ib_take_hex(&s, cp)) {
        return false;
    }
    bool joined = (ib_peek(s, 0) | 0x20) == 'u' && ib_peek(s, 1) == '+';
    if (ib_is_letter(ib_peek(s, 0)) && !joined) {
        return false;
    }
    *scan = s;
    return true;
}

bool ib_find_codepoint(ib_scan *scan, uint32_t *cp) {
    for (const char *plus; (plus = memchr(scan->at, '+', ib_scan_size(*scan))) != NULL;) {
        bool after_u = plus > scan->at && (plus[-1] | 0x20) == 'u';
        scan->at = plus + 1;
        if (after_u && ib_take_hex(scan, cp)) {
            return true;
        }
    }
    return false;
}

bool ib_take_token(ib_scan *scan, ib_scan *token) {
    while (scan->at < scan->end && !ib_is_digit(*scan->at) && !ib_is_letter(*scan->at)) {
        scan->at++;
    }
    token->at = scan->at;
    if (ib_peek(*scan, 1) == '+') {
        scan->at += 2;
    }
    while (ib_is_digit(ib_peek(*scan, 0)) || ib_is_letter(ib_peek(*scan, 0))) {
        scan->at++;
    }
    token->end = scan->at;
    return token->at != token->end;
}

bool ib_resembles_codepoint(ib_scan scan) {
    int first = ib_peek(scan, 0);
    if ((first | 0x20) == 'u' && ib_peek(scan, 1) == '+') {
        return true;
    }
    size_t start = first == '+' ? 1 : 0;
    if (ib_is_letter(first) && (ib_peek(scan, 1) == '+' || ib_peek(scan, 1) == '-')) {
        start = 2;
    }
    size_t size = 0;
    size_t digits = 0;
    size_t non_hex = 0;
    for (int c; ib_is_digit(c = ib_peek(scan, start + size)) || ib_is_letter(c); size++) {
        digits += ib_is_digit(c);
        non_hex += ib_hex_value(c) < 0;
    }
    return size >= 4 && size <= 9 && digits > 0 && non_hex <= (digits > 1 ? 2U : 1U);
}
