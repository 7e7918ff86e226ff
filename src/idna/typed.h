/* Finds the label and the origin in what a person has typed or pasted. */
#ifndef IB_IDNA_TYPED_H
#define IB_IDNA_TYPED_H

#include "idna/name.h"

/* A URL may be longer than any name. What lies beyond this cannot be its host. */
enum { IB_MAX_TYPED_BYTES = 4 * IB_MAX_NAME_BYTES };

/* Takes off spaces, and the invisible marks of direction that come with text copied from a page.
 * The result is in `room`. */
ib_scan ib_trim_typed(ib_scan text, char room[IB_MAX_TYPED_BYTES]);

/* The same without quotation marks around it, and then the host of a URL. */
ib_scan ib_typed_host(ib_scan text, char room[IB_MAX_TYPED_BYTES]);

typedef struct {
    /* Given an origin in ASCII. If it is NULL, every origin is known. */
    bool (*is_known)(void *context, ib_scan origin);
    void *context;

    ib_scan label;  /* not checked */
    ib_scan rest;   /* the labels after it, as they were typed; `at` is NULL if there are none */
    ib_scan origin; /* those in ASCII, or empty if they are not valid */
    bool is_origin_known;

    char room[IB_MAX_TYPED_BYTES];
    char origin_room[IB_MAX_NAME + IB_MAX_LABEL + 2];
} ib_typed;

/* All that follows the first label must be a known origin, so `com.tw` is never mistaken for `tw`.
 * A leading `www` is dropped, unless it is the label itself. */
void ib_read_typed(ib_unicode *unicode, ib_scan text, ib_typed *typed);

#endif
