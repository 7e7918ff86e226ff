/* The compiled tables that a process's Lua states have in common, each under a name that stands for
 * its text and options. A table stays for as long as some state holds it. This is the only state
 * that the core keeps outside a Lua state, and any thread may call these. */
#ifndef IB_BINDING_POOL_H
#define IB_BINDING_POOL_H

#include "table/table.h"

/* Nothing in it that a holder can see ever changes. */
typedef struct ib_pooled {
    ib_table *table; /* only to be borrowed */
    ib_bytes name, source;
    size_t holders;
    struct ib_pooled *next;
} ib_pooled;

/* Holds the table of this name; NULL if there is none. */
ib_pooled *ib_pool_find(const char *name);

/* Takes over a table that has never been used, and holds it, or one that another thread has added
 * under this name in the meantime. NULL if memory ran out. */
ib_pooled *ib_pool_add(const char *name, ib_table *table, const char *source, size_t size);

void ib_pool_let_go(ib_pooled *held);

#endif
