/* Builds minimal automata from a description of any deterministic acyclic one.
 *
 * The caller names states by arrays of words and says, for one state at a time, how it is marked
 * and where its edges lead. A mark is a number that says which set a state accepts for, or 0 for
 * none, so that one run can make several sets. The builder visits each distinct state once, depth
 * first, drops those that lead to no mark, and merges those that behave alike. Nodes are numbered
 * as they are finished, so the same candidates always give the same automaton. */
#ifndef IB_SET_BUILDER_H
#define IB_SET_BUILDER_H

#include "base/interner.h"
#include "base/meter.h"
#include "set/set.h"

/* Scratch memory that is reused from one construction to the next. Zeroed, it is ready. */
typedef struct {
    ib_interner states;         /* as the caller names them */
    ib_words node_of_state;     /* what each has become, once it is visited */
    ib_words current_state;     /* a copy of the one that the caller is asked about */
    ib_interner nodes;          /* each is: mark, then a code point and a node for each edge */
    ib_words stack;             /* the nodes under construction, in the same layout */
    ib_interner extracted;      /* the nodes again, with only the mark that is being extracted */
    ib_words extracted_of_node; /* what each of `nodes` has become there */
    ib_meter *meter;
    size_t steps; /* of this run */
    bool has_stopped;
    ib_error *error;
} ib_builder;

/* Sets `*mark` (0 on entry) if the state accepts, and calls ib_builder_edge in ascending order of
 * code point. No path may be longer than IB_MAX_LABEL. */
typedef bool (*ib_expand)(void *self, ib_builder *builder, const uint32_t *state, size_t length,
                          uint32_t *mark);

/* Starts a construction. ib_builder_run does so too. */
void ib_builder_begin(ib_builder *builder, ib_meter *meter, ib_error *error);

bool ib_builder_run(ib_builder *builder, ib_meter *meter, ib_expand expand, void *self,
                    const uint32_t *start, size_t length, ib_error *error);

bool ib_builder_edge(ib_builder *builder, uint32_t cp, const uint32_t *state, size_t length);

/* One more edge, to the same state as the last. */
bool ib_builder_parallel_edge(ib_builder *builder, uint32_t cp);

/* Ends the run at the state that is being expanded. The result then has just the strings that come
 * no later than that state's, in code point order. */
static inline void ib_builder_stop(ib_builder *builder) {
    builder->has_stopped = true;
}

/* Counts work on the meter. */
bool ib_builder_spend(ib_builder *builder, size_t steps);

/* After a run: the set of strings that reach a state with this mark. NULL on failure. */
ib_set *ib_builder_extract(ib_builder *builder, uint32_t mark, ib_profile profile);

/* Gives back the memory that an unusually large construction took. */
void ib_builder_clear(ib_builder *builder);

static inline size_t ib_builder_bytes(const ib_builder *builder) {
    return ib_interner_bytes(&builder->states) + ib_interner_bytes(&builder->nodes) +
           ib_interner_bytes(&builder->extracted) + ib_vector_bytes(&builder->node_of_state) +
           ib_vector_bytes(&builder->stack) + ib_vector_bytes(&builder->current_state) +
           ib_vector_bytes(&builder->extracted_of_node);
}

void ib_builder_release(ib_builder *builder);

#endif
