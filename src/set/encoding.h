/* The stored form of a set. Version 1, in the envelope of base/codec.h:
 *
 *   version, profile, node count, edge count
 *   for each node, root last:  2 * edges + final
 *     for each edge:           code point - previous code point of this node, node - target node
 */
#ifndef IB_SET_ENCODING_H
#define IB_SET_ENCODING_H

#include "base/vector.h"
#include "set/set.h"

/* Replaces the contents of `out`. */
bool ib_set_encode(const ib_set *set, ib_bytes *out, ib_error *error);

/* NULL unless the bytes are whole and describe an automaton that keeps ib_set's invariants. */
ib_set *ib_set_decode(const char *bytes, size_t size, ib_error *error);

#endif
