/* Walks a set, which is to list its labels one at a time in code point order; and counts it. */
#ifndef IB_SET_WALK_H
#define IB_SET_WALK_H

#include "base/meter.h"
#include "set/overlong.h"

/* Owns nothing. After a step, `label` is the current label. */
typedef struct {
    const ib_set *set;
    ib_label label;
    /* At each depth, the edges that are still to be taken. */
    uint32_t next_edge[IB_MAX_LABEL + 1], end_edge[IB_MAX_LABEL + 1];
    uint8_t offsets[IB_MAX_LABEL + 1];
    char utf8[IB_LABEL_BYTES];
    bool wants_alabel;
    size_t alabel_size;
    char alabel[IB_MAX_LABEL];
    /* Code points of invalid candidates that it may still pass over. It starts without limit. */
    size_t budget;
    bool has_moved;
    bool has_alphabet;
    ib_overlong_alphabet alphabet;
} ib_walk;

/* Starts after `cursor`, which need not be in the set and may be NULL. */
bool ib_walk_start(ib_unicode *unicode, ib_meter *meter, ib_walk *walk, ib_set *set,
                   const ib_label *cursor, bool wants_alabel, ib_error *error);

/* A walk is paused when its budget is spent or the meter has run out, but never before its first
 * candidate. Its `label` is then a cursor from which another can go on. */
typedef enum { IB_WALK_LABEL, IB_WALK_END, IB_WALK_PAUSED, IB_WALK_FAILED } ib_walk_result;

ib_walk_result ib_walk_step(ib_unicode *unicode, ib_meter *meter, ib_walk *walk, ib_error *error);

/* The current label, in the form that the walk was started for. */
static inline const char *ib_walk_text(const ib_walk *walk, size_t *size) {
    if (walk->wants_alabel) {
        *size = walk->alabel_size;
        return walk->alabel;
    }
    *size = walk->offsets[walk->label.length];
    return walk->utf8;
}

/* Rounds up, so that a sum too large to be exact is still a bound. */
double ib_add_upward(double a, double b);

/* `*count` is an upper bound unless `*exact`. To make it exact, up to IB_EXACT_COUNT candidates are
 * tested, if they have no more than about `budget` code points in all, and while the meter
 * lasts. */
bool ib_set_count(ib_unicode *unicode, ib_meter *meter, ib_set *set, size_t budget, double *count,
                  bool *exact, ib_error *error);

#endif
