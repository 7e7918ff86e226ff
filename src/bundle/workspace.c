#include "bundle/workspace.h"

#ifdef __GLIBC__
#include <malloc.h>
#endif

/* No ordinary call needs more than the first. Above the second, the system gets its memory back. */
enum { KEPT_BYTES = 1024 * 1024, NOTICEABLE_BYTES = 16 * 1024 * 1024 };

static size_t scratch_bytes(const ib_workspace *workspace) {
    return ib_builder_bytes(&workspace->builder) + ib_vector_bytes(&workspace->lattice.arcs) +
           ib_vector_bytes(&workspace->resting) + ib_vector_bytes(&workspace->moved) +
           ib_interner_bytes(&workspace->found) + ib_vector_bytes(&workspace->words) +
           ib_vector_bytes(&workspace->more_words) + ib_vector_bytes(&workspace->bytes);
}

static void release_scratch(ib_workspace *workspace) {
    ib_builder_release(&workspace->builder);
    ib_release(&workspace->lattice.arcs);
    ib_release(&workspace->resting);
    ib_release(&workspace->moved);
    ib_interner_release(&workspace->found);
    ib_release(&workspace->words);
    ib_release(&workspace->more_words);
    ib_release(&workspace->bytes);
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
