/* What the readers of a registry's files give out: a flat list that the caller empties between
 * pieces of the file, so that memory does not grow with the file. */
#ifndef IB_REGISTRY_ITEMS_H
#define IB_REGISTRY_ITEMS_H

#include "base/error.h"
#include "base/vector.h"

/* A record of a master file, or an element of a deposit. */
typedef struct {
    uint32_t line;
    size_t kind, name, value; /* where each string starts in the list's `text` */
} ib_item;

/* A zeroed list is empty. */
typedef struct {
    IB_VECTOR(ib_item) list;
    ib_bytes text;
} ib_items;

bool ib_items_add(ib_items *items, uint32_t line, const char *kind, const char *name,
                  const char *value, ib_error *error);
void ib_items_clear(ib_items *items);
void ib_items_free(ib_items *items);

#endif
