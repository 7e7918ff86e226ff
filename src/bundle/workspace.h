/* The caches and scratch memory of one Lua state, or one thread. Zeroed, it is ready. */
#ifndef IB_BUNDLE_WORKSPACE_H
#define IB_BUNDLE_WORKSPACE_H

#include "bundle/lattice.h"
#include "set/builder.h"

/* A route that is under way: how far along which arc, or at which position, and its traits. */
typedef struct {
    uint32_t cp; /* that led here; used while routes are sorted into edges */
    uint32_t place;
    ib_traits traits;
} ib_thread;

typedef IB_VECTOR(ib_thread) ib_threads;

typedef struct {
    ib_unicode unicode;
    ib_builder builder;
    ib_lattice lattice;
    ib_threads resting, moved;
    ib_interner found;
    ib_words words, more_words;
    ib_bytes bytes;
} ib_workspace;

/* Between calls: gives back the scratch memory, if an unusually large call has made it grow. */
void ib_workspace_trim(ib_workspace *workspace);

void ib_workspace_release(ib_workspace *workspace);

#endif
