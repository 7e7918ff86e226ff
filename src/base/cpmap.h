/* A sparse array of words, indexed by code point. Unset elements read as 0. */
#ifndef IB_BASE_CPMAP_H
#define IB_BASE_CPMAP_H

#include "base/utf8.h"

enum { IB_CPMAP_PAGE = 512, IB_CPMAP_PAGES = (IB_LAST_CODEPOINT + 1) / IB_CPMAP_PAGE };

/* A zeroed map is empty. */
typedef struct {
    uint32_t *pages[IB_CPMAP_PAGES];
} ib_cpmap;

static inline uint32_t ib_cpmap_get(const ib_cpmap *map, uint32_t cp) {
    const uint32_t *page = map->pages[cp / IB_CPMAP_PAGE];
    return page ? page[cp % IB_CPMAP_PAGE] : 0;
}

/* False when memory ran out, which cannot happen for a code point that was set before. */
bool ib_cpmap_set(ib_cpmap *map, uint32_t cp, uint32_t value);

/* The first code point after `cp` with a value other than 0, or 0 if there is none. */
uint32_t ib_cpmap_next(const ib_cpmap *map, uint32_t cp);

void ib_cpmap_release(ib_cpmap *map);

#endif
