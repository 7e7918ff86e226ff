/* Punycode writes a number for each non-ASCII code point, from the lowest to the highest. Where the
 * code point rises by r, and p others are placed already, that number exceeds (r - 1) * (p + 1)
 * (RFC 3492 6.3). Whatever follows a prefix, p is at least what the prefix shows, and r at least
 * the distance from the next lower code point of the set. */
#include "set/overlong.h"

#include "base/vector.h"

enum { FIRST_NON_ASCII = 0x80, ACE_PREFIX_SIZE = 4 };

/* The place of the first of some sorted words that is not below `word`. */
static size_t place_of(const uint32_t *words, size_t count, uint32_t word) {
    size_t low = 0;
    while (low < count) {
        size_t middle = low + (count - low) / 2;
        if (words[middle] < word) {
            low = middle + 1;
        } else {
            count = middle;
        }
    }
    return low;
}

void ib_overlong_prepare(const ib_set *set, ib_overlong_alphabet *alphabet) {
    uint32_t *cps = alphabet->cps;
    alphabet->count = 0;
    for (uint32_t i = 0; i < set->edge_count; i++) {
        uint32_t cp = set->edges[i].cp;
        size_t place = place_of(cps, alphabet->count, cp);
        if (cp < FIRST_NON_ASCII || (place < alphabet->count && cps[place] == cp)) {
            continue;
        }
        if (alphabet->count == IB_OVERLONG_ALPHABET) {
            alphabet->count = 0;
            return;
        }
        memmove(cps + place + 1, cps + place, (alphabet->count++ - place) * sizeof *cps);
        cps[place] = cp;
    }
}

/* Under no bias do n digits reach least_number[n]. */
static size_t fewest_digits(uint64_t number) {
    static const uint64_t least_number[] = {0, 26, 911, 31886, 1116011};
    size_t digits = 1;
    while (digits < IB_COUNT(least_number) && number >= least_number[digits]) {
        digits++;
    }
    return digits;
}

/* The code points that must be passed, with no stop, on the way up to `cp`. */
static uint32_t gap_below(const ib_overlong_alphabet *alphabet, uint32_t cp) {
    if (alphabet->count == 0) {
        return 0;
    }
    size_t place = place_of(alphabet->cps, alphabet->count, cp);
    return place == 0 ? cp - FIRST_NON_ASCII : cp - alphabet->cps[place - 1] - 1;
}

bool ib_is_overlong(const ib_overlong_alphabet *alphabet, const uint32_t *cps, size_t length,
                    size_t more) {
    uint32_t distinct[IB_MAX_LABEL];
    memcpy(distinct, cps, length * sizeof *cps);
    size_t count = ib_words_sort_unique(distinct, length);
    if (count == 0 || distinct[count - 1] < FIRST_NON_ASCII) {
        return false;
    }
    bool has_delimiter = distinct[0] < FIRST_NON_ASCII;
    size_t size = ACE_PREFIX_SIZE + (size_t)has_delimiter + length + more;
    for (size_t i = place_of(distinct, count, FIRST_NON_ASCII); i < count; i++) {
        uint64_t placed = 0;
        for (size_t j = 0; j < length; j++) {
            placed += cps[j] < distinct[i];
        }
        size += fewest_digits(gap_below(alphabet, distinct[i]) * (placed + 1)) - 1;
    }
    return size > IB_MAX_LABEL;
}
