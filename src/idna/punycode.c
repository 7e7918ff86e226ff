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
