#include "bundle/workspace.h"

#ifdef __GLIBC__
#include <malloc.h>
#endif

/* No ordinary call needs more than the first. Above the second, the system gets its memory back. */
enum { KEPT_BYTES = 1024 * 1024, NOTICEABLE_BYTES = 16 * 1024 * 1024 };

static size_t bundle_scratch_bytes(const ib_bundle_scratch *scratch) {
    return ib_vector_bytes(&scratch->current) + ib_vector_bytes(&scratch->advanced) +
           ib_vector_bytes(&scratch->next_state) + ib_vector_bytes(&scratch->previous_state);
}

static void release_bundle_scratch(ib_bundle_scratch *scratch) {
    ib_release(&scratch->current);
    ib_release(&scratch->advanced);
    ib_release(&scratch->next_state);
    ib_release(&scratch->previous_state);
}

static size_t route_scratch_bytes(const ib_route_scratch *scratch) {
    return ib_interner_bytes(&scratch->steps) + ib_vector_bytes(&scratch->came_from);
}

static void release_route_scratch(ib_route_scratch *scratch) {
    ib_interner_release(&scratch->steps);
    ib_release(&scratch->came_from);
}

static size_t key_scratch_bytes(const ib_key_scratch *scratch) {
    return ib_interner_bytes(&scratch->cells) + ib_vector_bytes(&scratch->keys) +
           ib_vector_bytes(&scratch->first_key);
}

static void release_key_scratch(ib_key_scratch *scratch) {
    ib_interner_release(&scratch->cells);
    ib_release(&scratch->keys);
    ib_release(&scratch->first_key);
}

static size_t scratch_bytes(const ib_workspace *workspace) {
    return ib_builder_bytes(&workspace->builder) + ib_vector_bytes(&workspace->lattice.arcs) +
           bundle_scratch_bytes(&workspace->bundle) + route_scratch_bytes(&workspace->route) +
           key_scratch_bytes(&workspace->key) + ib_vector_bytes(&workspace->codepoints) +
           ib_vector_bytes(&workspace->output);
}

static void release_scratch(ib_workspace *workspace) {
    ib_builder_release(&workspace->builder);
    ib_release(&workspace->lattice.arcs);
    release_bundle_scratch(&workspace->bundle);
    release_route_scratch(&workspace->route);
    release_key_scratch(&workspace->key);
    ib_release(&workspace->codepoints);
    ib_release(&workspace->output);
}

void ib_workspace_trim(ib_workspace *workspace) {
    size_t bytes = scratch_bytes(workspace);
    if (bytes > KEPT_BYTES) {
        release_scratch(workspace);
    }
#ifdef __GLIBC__
    if (bytes > NOTICEABLE_BYTES) {
        malloc_trim(0);
    }
#endif
}

void ib_workspace_release(ib_workspace *workspace) {
    ib_cpmap_release(&workspace->unicode.flags);
    release_scratch(workspace);
}
