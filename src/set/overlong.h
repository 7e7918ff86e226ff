/* Tells that every label of a set which starts in a certain way has too long an A-label, so that a
 * walk can pass over them all. */
#ifndef IB_SET_OVERLONG_H
#define IB_SET_OVERLONG_H

#include "set/set.h"

enum { IB_OVERLONG_ALPHABET = 256 };

/* The non-ASCII code points of a set, in order. `count` is 0 if it has more than there is room for,
 * which only weakens the test. */
typedef struct {
    size_t count;
    uint32_t cps[IB_OVERLONG_ALPHABET];
} ib_overlong_alphabet;

void ib_overlong_prepare(const ib_set *set, ib_overlong_alphabet *alphabet);

/* `length` code points are known, and at least `more` follow. False says nothing. */
bool ib_is_overlong(const ib_overlong_alphabet *alphabet, const uint32_t *cps, size_t length,
                    size_t more);

#endif
