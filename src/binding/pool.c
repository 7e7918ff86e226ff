#include "binding/pool.h"

#include <pthread.h>

#include "formats/load.h"

/* A list will do: it is searched once for each table that a state comes to need. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static ib_pooled *first;

static void destroy(ib_pooled *pooled) {
    ib_table_free(pooled->table);
    ib_release(&pooled->name);
    ib_release(&pooled->source);
    free(pooled);
}

/* With `otherwise`, adds that if the name is new. */
static ib_pooled *hold(const char *name, ib_pooled *otherwise) {
    pthread_mutex_lock(&lock);
    ib_pooled *found = first;
    while (found && strcmp(found->name.items, name) != 0) {
        found = found->next;
    }
    if (!found && otherwise) {
        otherwise->next = first;
        found = first = otherwise;
    }
    if (found) {
        found->holders++;
    }
    pthread_mutex_unlock(&lock);
    return found;
}

ib_pooled *ib_pool_find(const char *name) {
    return hold(name, NULL);
}

ib_pooled *ib_pool_add(const char *name, ib_table *table, const char *source, size_t size) {
    ib_pooled *added = calloc(1, sizeof *added);
    if (!added) {
        ib_table_free(table);
        return NULL;
    }
    added->table = table;
    size_t name_size = strlen(name) + 1;
    bool is_whole =
        ib_append(&added->name, name, name_size) && ib_append(&added->source, source, size);
    ib_pooled *held = NULL;
    if (is_whole) {
        held = hold(name, added);
    }
    if (held != added) {
        destroy(added);
    }
    return held;
}

void ib_pool_let_go(ib_pooled *held) {
    pthread_mutex_lock(&lock);
    bool was_last = --held->holders == 0;
    for (ib_pooled **link = &first; was_last && *link; link = &(*link)->next) {
        if (*link == held) {
            *link = held->next;
            break;
        }
    }
    pthread_mutex_unlock(&lock);
    if (was_last) {
        destroy(held);
    }
}
