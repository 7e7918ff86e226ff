/* How rare a character is, for ordering labels that are otherwise equal. */
#ifndef IB_SET_RARITY_H
#define IB_SET_RARITY_H

#include <stdint.h>

enum { IB_FIRST_RANKED = 0x4E00, IB_LAST_RANKED = 0x9FFF, IB_RANKS_IN_LINE = 64 };

/* A digit for each of the main block of Han characters: 1 for the commonest, up to 8. */
extern const char ib_han_ranks[][IB_RANKS_IN_LINE + 1];

/* Below 2^25. Unicode put each script's commonest characters first, so the code point itself is a
 * fair guide, except for Han, which is in the order of a dictionary. */
static inline uint32_t ib_rarity(uint32_t cp) {
    enum { RANK_BITS = 21, RAREST = 9 };
    uint32_t rank = 0;
    if (cp >= IB_FIRST_RANKED && cp <= IB_LAST_RANKED) {
        uint32_t index = cp - IB_FIRST_RANKED;
        rank = (uint32_t)(ib_han_ranks[index / IB_RANKS_IN_LINE][index % IB_RANKS_IN_LINE] - '0');
    } else if ((cp >= 0x3400 && cp <= 0x4DBF) || (cp >= 0xF900 && cp <= 0xFAFF) || cp >= 0x20000) {
        rank = RAREST;
    }
    return rank << RANK_BITS | cp;
}

#endif
