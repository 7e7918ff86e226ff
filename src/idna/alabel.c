#include "idna/alabel.h"

#include <string.h>

#include "base/vector.h"
#include "idna/punycode.h"

enum { PREFIX_SIZE = 4 };
static const char prefix[PREFIX_SIZE] = {'x', 'n', '-', '-'};

size_t ib_alabel_encode(const uint32_t *cps, size_t length, char out[IB_MAX_LABEL]) {
    if (length > IB_MAX_LABEL) {
        return 0;
    }
    size_t ascii = 0;
    for (; ascii < length && cps[ascii] < 0x80; ascii++) {
        out[ascii] = (char)cps[ascii];
    }
    if (ascii == length) {
        return length;
    }
    memcpy(out, prefix, PREFIX_SIZE);
    size_t size = ib_punycode_encode(cps, length, out + PREFIX_SIZE, IB_MAX_LABEL - PREFIX_SIZE);
    return size ? PREFIX_SIZE + size : 0;
}

bool ib_alabel_decode(const char *text, size_t size, ib_label *label) {
    return size > PREFIX_SIZE && size <= IB_MAX_LABEL && memcmp(text, prefix, PREFIX_SIZE) == 0 &&
           ib_punycode_decode(text + PREFIX_SIZE, size - PREFIX_SIZE, label);
}

bool ib_has_ace_prefix(const uint32_t *cps, size_t length) {
    return length >= PREFIX_SIZE && cps[0] == 'x' && cps[1] == 'n' && cps[2] == '-' &&
           cps[3] == '-';
}

/* Under any bias, a delta below least_delta[n] takes at most n digits (RFC 3492 6.3). */
static const uint64_t least_delta[] = {0, 1, 36, 1261, 28886, 288886, 2888886, 28888886, 288888886};

static size_t most_digits(uint64_t delta) {
    size_t digits = 1;
    while (digits < IB_COUNT(least_delta) && delta >= least_delta[digits]) {
        digits++;
    }
    return digits;
}

/* The least rise in code point that can make a delta take more than `digits` digits, when the
 * code point has `places` places to go. The delta is below (rise + 1) * places. */
static uint64_t least_rise(size_t digits, size_t places) {
    return least_delta[digits] / places;
}

/* The most digits that `rises` steps up through `span` code points can take. Each further digit
 * of a delta costs more of the span than the last, so buying the cheapest first is optimal. */
static size_t most_rise_digits(size_t rises, size_t longest, uint64_t span) {
    size_t digits[IB_MAX_LABEL];
    for (size_t i = 0; i < rises; i++) {
        digits[i] = 1;
    }
    for (size_t total = rises; total <= IB_MAX_LABEL; total++) {
        size_t best = 0;
        uint64_t best_cost = UINT64_MAX;
        for (size_t i = 0; i < rises; i++) {
            /* The i-th rise from the top leaves at least i code points still to be placed. */
            uint64_t cost =
                least_rise(digits[i], longest - i) - least_rise(digits[i] - 1, longest - i);
            if (cost < best_cost) {
                best = i;
                best_cost = cost;
            }
        }
        if (best_cost > span) {
            return total;
        }
        span -= best_cost;
        digits[best]++;
    }
    return IB_MAX_LABEL + 1;
}

bool ib_alabel_surely_fits(const ib_alabel_extent *extent) {
    size_t longest = extent->longest;
    if (extent->distinct == 0 || longest > IB_MAX_LABEL) {
        return longest <= IB_MAX_LABEL;
    }
    size_t first = most_digits((uint64_t)extent->highest * (extent->has_ascii ? longest : 1));
    size_t fixed = PREFIX_SIZE + (size_t)extent->has_ascii + first;
    if (fixed + (longest - 1) * most_digits((uint64_t)extent->highest * longest) <= IB_MAX_LABEL) {
        return true;
    }
    /* A code point seen before costs a delta below the label's length; ASCII costs less. */
    size_t repeat = most_digits(longest);
    for (size_t rises = 0; rises < extent->distinct && rises < longest; rises++) {
        size_t size = fixed + (longest - 1 - rises) * repeat +
                      most_rise_digits(rises, longest, extent->highest - extent->lowest);
        if (size > IB_MAX_LABEL) {
            return false;
        }
    }
    return true;
}
