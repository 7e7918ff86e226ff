/* Reads a DNS master file (RFC 1035 section 5) in pieces of any size.
 *
 * Each record becomes an item: its type, its owner, and its data. Names are whole, in lower case,
 * and end in a dot. Only NS, DS, A, AAAA and DNAME records have their data read. A record of
 * another class than IN has that class before its type, as in "CH TXT". */
#ifndef IB_REGISTRY_MASTER_H
#define IB_REGISTRY_MASTER_H

#include "registry/items.h"

typedef struct ib_master ib_master;

/* `origin` completes relative names until the file gives its own, and may be NULL. */
ib_master *ib_master_new(const char *origin, ib_error *error);

/* After the last piece, or a failure, the reader can only be freed. */
bool ib_master_feed(ib_master *reader, const char *bytes, size_t size, bool is_last,
                    ib_items *items, ib_error *error);
void ib_master_free(ib_master *reader);

#endif
