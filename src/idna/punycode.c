#include "idna/punycode.h"

#include <string.h>

enum { BASE = 36, TMIN = 1, TMAX = 26, SKEW = 38, DAMP = 700, INITIAL_BIAS = 72, INITIAL_N = 128 };
enum { POSITION_BITS = 6, MAX_DIGITS = 8 };

/* Each bias depends on the last, so a division here cannot overlap with other work. */
#define BIAS(delta) ((BASE - TMIN + 1) * (delta) / ((delta) + SKEW))
#define EIGHT_BIASES(n)                                                                            \
    BIAS(n), BIAS((n) + 1), BIAS((n) + 2), BIAS((n) + 3), BIAS((n) + 4), BIAS((n) + 5),            \
        BIAS((n) + 6), BIAS((n) + 7)

static uint32_t adapt(uint32_t delta, uint32_t placed, bool is_first) {
    static const uint8_t small[] = {EIGHT_BIASES(0), EIGHT_BIASES(8), EIGHT_BIASES(16),
                                    EIGHT_BIASES(24)};
    delta = is_first ? delta / DAMP : delta / 2;
    if (delta < placed && delta < sizeof small) {
        return small[delta];
    }
    delta += delta / placed;
    uint32_t k = 0;
    for (; delta > (BASE - TMIN) * TMAX / 2; k += BASE) {
        delta /= BASE - TMIN;
    }
    return k + BIAS(delta);
}

/* t, of RFC 3492 6.3. */
static uint32_t threshold(uint32_t k, uint32_t bias) {
    if (k <= bias) {
        return TMIN;
    }
    if (k >= bias + TMAX) {
        return TMAX;
    }
    return k - bias;
}

static char *put_number(char *out, uint32_t number, uint32_t bias) {
    static const char digits[] = "abcdefghijklmnopqrstuvwxyz0123456789";
    for (uint32_t k = BASE;; k += BASE) {
        uint32_t t = threshold(k, bias);
        if (number < t) {
            *out = digits[number];
            return out + 1;
        }
        number -= t;
        /* Division by a constant is a multiplication. */
        uint32_t rest;
        if (t == TMAX) {
            rest = number / (BASE - TMAX);
        } else if (t == TMIN) {
            rest = number / (BASE - TMIN);
        } else {
            rest = number / (BASE - t);
        }
        *out++ = digits[t + number - rest * (BASE - t)];
        number = rest;
    }
}

/* A decoder inserts code points in order of value, then of position. So each one's turn, and the
 * place where it goes, can be counted without branches; the deltas follow from those. */
size_t ib_punycode_encode(const uint32_t *cps, size_t length, char *out, size_t room) {
    /* Keys order code points by value, then position. The inner loop has a fixed width, so that
     * the compiler makes vector code of it. */
    enum { LANES = 4 };
    int32_t keys[IB_MAX_LABEL + 1];
    int32_t turns[IB_MAX_LABEL + 1];
    int32_t places[IB_MAX_LABEL + 1];
    char text[(IB_MAX_LABEL + 1) * MAX_DIGITS];
    char *at = text;
    for (size_t i = 0; i < length; i++) {
        keys[i] = (int32_t)(cps[i] << POSITION_BITS | i);
        *at = (char)cps[i];
        at += cps[i] < INITIAL_N;
    }
    for (size_t i = length; i % LANES; i++) {
        keys[i] = 0;
    }
    for (size_t group = 0; group < length; group += LANES) {
        int32_t turn[LANES] = {0};
        int32_t place[LANES] = {0};
        for (int32_t j = 0; j < (int32_t)length; j++) {
            for (int32_t lane = 0; lane < LANES; lane++) {
                int32_t is_earlier = keys[j] < keys[group + (size_t)lane];
                turn[lane] += is_earlier;
                place[lane] += is_earlier & (j < (int32_t)group + lane);
            }
        }
        memcpy(turns + group, turn, sizeof turn);
        memcpy(places + group, place, sizeof place);
    }
    uint32_t insertions[IB_MAX_LABEL];
    for (size_t i = 0; i < length; i++) {
        insertions[turns[i]] = cps[i] << POSITION_BITS | (uint32_t)places[i];
    }
    uint32_t basic = (uint32_t)(at - text);
    *at = '-';
    at += basic > 0;

    uint32_t previous = INITIAL_N;
    uint32_t next_place = 0;
    uint32_t bias = INITIAL_BIAS;
    for (uint32_t placed = basic; placed < length; placed++) {
        uint32_t cp = insertions[placed] >> POSITION_BITS;
        uint32_t place = insertions[placed] & ((1U << POSITION_BITS) - 1);
        uint32_t delta = (cp - previous) * (placed + 1) + place - next_place;
        at = put_number(at, delta, bias);
        bias = adapt(delta, placed + 1, placed == basic);
        previous = cp;
        next_place = place + 1;
    }
    size_t size = (size_t)(at - text);
    if (size > room) {
        return 0;
    }
    memcpy(out, text, size);
    return size;
}

/* BASE for what is no digit. Capitals are none, since the encoder writes none. */
static uint32_t digit_value(char digit) {
    if (digit >= 'a' && digit <= 'z') {
        return (uint32_t)(digit - 'a');
    }
    return digit >= '0' && digit <= '9' ? (uint32_t)(digit - '0') + ('z' - 'a' + 1) : BASE;
}

/* No label has a larger delta, and checking for that rules out overflow. */
static bool take_number(const char **at, const char *end, uint32_t bias, uint32_t *number) {
    const uint64_t largest = (uint64_t)(IB_LAST_CODEPOINT + 1) * (IB_MAX_LABEL + 1);
    uint64_t sum = 0;
    uint64_t weight = 1;
    for (uint32_t k = BASE; *at < end && sum <= largest; k += BASE) {
        uint32_t digit = digit_value(*(*at)++);
        uint32_t t = threshold(k, bias);
        sum += digit * weight;
        if (digit < t || digit == BASE) {
            *number = (uint32_t)sum;
            return digit < t && sum <= largest;
        }
        weight *= BASE - t;
    }
    return false;
}

/* Numbers and the order of insertions have only one spelling each (RFC 3492 section 1), so it is
 * enough to refuse a delimiter with nothing before it or after it. */
bool ib_punycode_decode(const char *text, size_t size, ib_label *label) {
    const char *end = text + size;
    const char *at = end;
    while (at > text && at[-1] != '-') {
        at--;
    }
    if (at == end || at == text + 1) {
        return false;
    }
    uint32_t basic = at > text ? (uint32_t)(at - text) - 1 : 0;
    for (uint32_t i = 0; i < basic; i++) {
        label->cps[i] = (uint8_t)text[i];
        if (label->cps[i] == 0 || label->cps[i] >= INITIAL_N) {
            return false;
        }
    }
    uint32_t length = basic;
    uint32_t cp = INITIAL_N;
    uint32_t place = 0;
    uint32_t bias = INITIAL_BIAS;
    for (uint32_t delta; at < end; place++) {
        if (!take_number(&at, end, bias, &delta)) {
            return false;
        }
        bias = adapt(delta, length + 1, length == basic);
        length++;
        cp += (place + delta) / length;
        place = (place + delta) % length;
        if (!ib_is_character(cp)) {
            return false;
        }
        for (uint32_t i = length - 1; i > place; i--) {
            label->cps[i] = label->cps[i - 1];
        }
        label->cps[place] = cp;
    }
    label->length = length;
    return true;
}
