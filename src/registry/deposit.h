/* Reads an XML escrow deposit (RFC 8909, with the objects of RFC 9022) in pieces of any size.
 *
 * Each element that bears on a zone becomes an item when it ends, so an object follows its fields.
 * The item has the element's kind (see deposit_elements.c), its one attribute that matters as
 * `name`, and its text as `value`. The root comes first instead, so that its type is known early.
 * An element that the schemas do not have in that place is an item of the kind "unknown", with its
 * namespace and local name as `name`. */
#ifndef IB_REGISTRY_DEPOSIT_H
#define IB_REGISTRY_DEPOSIT_H

#include "registry/items.h"

typedef struct ib_deposit ib_deposit;

/* Its text must be UTF-8, whatever encoding it declares. */
ib_deposit *ib_deposit_new(ib_error *error);

/* After the last piece, or a failure, the reader can only be freed. */
bool ib_deposit_feed(ib_deposit *reader, const char *bytes, size_t size, bool is_last,
                     ib_items *items, ib_error *error);
void ib_deposit_free(ib_deposit *reader);

#endif
