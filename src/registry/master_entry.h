/* The meaning of one entry of a master file: a directive or a record. ldns reads its parts. */
#ifndef IB_REGISTRY_MASTER_ENTRY_H
#define IB_REGISTRY_MASTER_ENTRY_H

#include <stdbool.h> /* before ldns, which otherwise defines a bool of its own */

#include <ldns/ldns.h>

#include "registry/items.h"

/* What earlier entries leave for later ones. Either name may be NULL. */
typedef struct {
    ldns_rdf *origin;
    ldns_rdf *owner;
    bool origin_is_stated; /* by the file, and not only by the caller */
} ib_master_context;

/* `entry` has no comments or parentheses, and one space between words. It starts with a space if
 * it has no owner. It is overwritten. */
bool ib_master_read_entry(ib_master_context *context, char *entry, uint32_t line, ib_items *items,
                          ib_error *error);

#endif
