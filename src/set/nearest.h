/* The labels of a set that are nearest to a given one. Nothing is enumerated: the cost follows the
 * size of the automaton and the number of labels wanted.
 *
 * A label is nearer if fewer characters must be changed to make it. Characters may also be added,
 * if it is longer, or dropped, if it is shorter, at one change each. Among labels that are equally
 * near, the one whose characters are commoner comes first. */
#ifndef IB_SET_NEAREST_H
#define IB_SET_NEAREST_H

#include "base/meter.h"
#include "base/vector.h"
#include "set/set.h"

typedef struct {
    ib_set *set;
    const ib_label *label; /* need not be valid, or in the set */
    size_t count;
    size_t budget; /* code points of the prefixes that it may try in vain */
} ib_nearest_request;

/* Replaces `out` by up to `count` labels in UTF-8, each followed by a dot. `*cut_short` says that
 * there may be more, which lie behind too many candidates that are not valid labels, or
 * that the meter has run out. */
bool ib_set_nearest(ib_unicode *unicode, ib_meter *meter, const ib_nearest_request *request,
                    ib_bytes *out, bool *cut_short, ib_error *error);

#endif
