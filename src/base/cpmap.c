#include "base/cpmap.h"

#include <stdlib.h>

bool ib_cpmap_set(ib_cpmap *map, uint32_t cp, uint32_t value) {
    uint32_t **page = &map->pages[cp / IB_CPMAP_PAGE];
    if (!*page) {
        *page = calloc(IB_CPMAP_PAGE, sizeof **page);
    }
    if (!*page) {
        return false;
    }
    (*page)[cp % IB_CPMAP_PAGE] = value;
    return true;
}

uint32_t ib_cpmap_next(const ib_cpmap *map, uint32_t cp) {
    for (cp++; cp <= IB_LAST_CODEPOINT; cp++) {
        if (!map->pages[cp / IB_CPMAP_PAGE]) {
            cp |= IB_CPMAP_PAGE - 1;
        } else if (ib_cpmap_get(map, cp)) {
            return cp;
        }
    }
    return 0;
}

void ib_cpmap_release(ib_cpmap *map) {
    for (size_t i = 0; i < IB_CPMAP_PAGES; i++) {
        free(map->pages[i]);
        map->pages[i] = NULL;
    }
}
