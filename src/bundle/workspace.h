/* The caches and scratch memory of one Lua state, or one thread. Zeroed, it is ready, but for
 * the allowance of its meter. */
#ifndef IB_BUNDLE_WORKSPACE_H
#define IB_BUNDLE_WORKSPACE_H

#include "bundle/lattice.h"
#include "set/builder.h"

/* The start of a route, as far as it has written some prefix of a variant label. */
typedef struct {
    uint32_t cp;    /* that led here; used while routes are sorted into edges */
    uint32_t place; /* a position in the label, or a point inside an arc; see bundle.c */
    ib_type_bits type_bits;
} ib_partial_route;

typedef IB_VECTOR(ib_partial_route) ib_partial_routes;

/* For bundle.c, while it works out the edges of one state. */
typedef struct {
    ib_partial_routes current;  /* the routes of that state */
    ib_partial_routes advanced; /* those routes, once each has written one more code point */
    ib_words next_state;        /* the state that an edge leads to, while it is put together */
    ib_words previous_state;    /* the one that the edge before led to; empty at the first edge */
} ib_bundle_scratch;

/* For route.c, while it searches the lattice for one variant. */
typedef struct {
    ib_interner steps;
    ib_words came_from; /* for each step after the first: the step and the arc that led to it */
} ib_route_scratch;

/* For keymap.c, while it finds the keys of some sets. A key is a linked list whose cells are
 * interned, so equal keys have equal numbers, and 0 is the empty key. */
typedef struct {
    ib_interner cells;  /* each is a code point, then the rest of the key */
    ib_words keys;      /* those of the sets so far, then those of each node of the current set */
    ib_words first_key; /* for each node, where its keys start in `keys` */
} ib_key_scratch;

/* workspace.c counts and frees every member, so a new one must be added there too. */
typedef struct {
    ib_unicode unicode; /* a cache, which is never trimmed */
    ib_meter meter;
    ib_builder builder;
    ib_lattice lattice;
    ib_bundle_scratch bundle;
    ib_route_scratch route;
    ib_key_scratch key;
    ib_words codepoints; /* the caller's, on their way into or out of a set */
    ib_bytes output;     /* the result of a call that gives bytes, until the caller copies it */
} ib_workspace;

/* Between calls: gives back the scratch memory, if an unusually large call has made it grow. */
void ib_workspace_trim(ib_workspace *workspace);

void ib_workspace_release(ib_workspace *workspace);

#endif
