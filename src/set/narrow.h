/* Keeps the labels of a set that some other automaton accepts. No label is visited: the two
 * automata run in step. */
#ifndef IB_SET_NARROW_H
#define IB_SET_NARROW_H

#include "set/builder.h"

enum { IB_MAX_RECOGNIZER_WORDS = 16 };

typedef enum { IB_STEP_ALIVE, IB_STEP_DEAD, IB_STEP_FAILED } ib_step_result;

/* A deterministic automaton, whose states are arrays of `words` words. */
typedef struct {
    void *self;
    size_t words;
    uint32_t start[IB_MAX_RECOGNIZER_WORDS];
    /* Changes the state in place. After a failure, it has set the error that it was made with. */
    ib_step_result (*step)(void *self, uint32_t *state, uint32_t cp, bool at_start);
    bool (*accepts)(void *self, const uint32_t *state);
    size_t steps_for_an_edge; /* on the meter */
} ib_recognizer;

/* `accepts`, for a recognizer whose every live state does. */
bool ib_accept_any(void *self, const uint32_t *state);

/* These give NULL on failure. */
ib_set *ib_set_narrow(ib_builder *builder, ib_meter *meter, const ib_set *set,
                      const ib_recognizer *recognizer, ib_error *error);

/* The labels that are at most `most` insertions, deletions and replacements from a label. */
ib_set *ib_set_within(ib_builder *builder, ib_meter *meter, const ib_set *set,
                      const ib_label *label, size_t most, ib_error *error);

/* The labels that have none of the given code points, which are in ascending order. */
ib_set *ib_set_without(ib_builder *builder, ib_meter *meter, const ib_set *set, const uint32_t *cps,
                       size_t count, ib_error *error);

#endif
