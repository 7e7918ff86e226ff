/* A set of labels, as a minimal acyclic automaton over code points.
 *
 * The strings that the automaton accepts are its candidates. The set is those candidates that are
 * valid labels under its profile. Algebra on candidates is therefore algebra on sets. */
#ifndef IB_SET_SET_H
#define IB_SET_SET_H

#include "idna/label.h"

typedef struct {
    uint32_t cp, to;
} ib_edge;

enum { IB_EDGE_COUNT_BITS = (1 << 25) - 1, IB_SHORTEST_BITS = (1 << 6) - 1 };

typedef struct {
    uint32_t first_edge;
    uint32_t edge_count : 25;
    uint32_t final : 1;
    uint32_t shortest : 6; /* the fewest edges to a final node; set by ib_set_choose_test */
} ib_node;

/* What a walk must test of each candidate, to know that it is a valid label. */
typedef enum {
    IB_TEST_UNDECIDED, /* until ib_set_choose_test has looked at the set */
    IB_TEST_NOTHING,
    IB_TEST_LENGTH, /* of its A-label */
    IB_TEST_EVERYTHING,
} ib_candidate_test;

/* One block, freed with free(). Every edge leads to an earlier node, the root is last, a node's
 * edges ascend by code point, every node leads to a final one, and no path is longer than
 * IB_MAX_LABEL. A set with no candidates has no nodes. Only ib_set_choose_test changes it
 * after construction. */
typedef struct {
    uint32_t node_count, edge_count;
    ib_profile profile;
    ib_candidate_test test;
    ib_node *nodes;
    ib_edge *edges;
} ib_set;

/* Nodes and edges are left for the caller to fill. */
ib_set *ib_set_allocate(uint32_t node_count, uint32_t edge_count, ib_profile profile,
                        ib_error *error);

size_t ib_set_bytes(const ib_set *set);

/* The index of the node's first edge on `cp` or a later code point; past its last if none. */
uint32_t ib_set_find_edge(const ib_set *set, const ib_node *node, uint32_t cp);

/* `label` must be valid under the set's profile. */
bool ib_set_contains(const ib_set *set, const ib_label *label);

#endif
