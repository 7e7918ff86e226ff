#include "bundle/workspace.h"

void ib_workspace_release(ib_workspace *workspace) {
    ib_cpmap_release(&workspace->unicode.flags);
    ib_builder_release(&workspace->builder);
    ib_release(&workspace->lattice.arcs);
    ib_release(&workspace->resting);
    ib_release(&workspace->moved);
    ib_interner_release(&workspace->found);
    ib_release(&workspace->words);
    ib_release(&workspace->more_words);
    ib_release(&workspace->bytes);
}
