/* A name as it can safely be shown in an invoice, a mail or a log. docs/lookalikes.md has the
 * rules.
 */
#ifndef IB_LOOKALIKE_DISPLAY_H
#define IB_LOOKALIKE_DISPLAY_H

#include "idna/name.h"
#include "lookalike/skeleton.h"

/* Why a label is not shown in Unicode. */
typedef enum {
    IB_NO_OBJECTION,
    IB_OBJECTION_INVALID,
    IB_OBJECTION_RESTRICTED,
    IB_OBJECTION_MIXED,
    IB_OBJECTION_LATIN,
} ib_objection;

typedef struct {
    ib_unicode *unicode;
    ib_skeletons *skeletons;
    ib_words *scratch;
    ib_profile profile;

    ib_bytes *out;
    ib_objection objection; /* to the first label that has one */
    bool is_right_to_left;
} ib_display;

/* Takes any bytes, and fails only if memory runs out. */
bool ib_display_name(ib_display *display, ib_scan text, ib_error *error);

/* Whether a label that is not in Latin letters could be read as a word that is. That is so if a
 * watch list would take it for one. */
bool ib_reads_as_latin(ib_skeletons *skeletons, const uint32_t *cps, size_t length,
                       ib_words *scratch, bool *reads_so, ib_error *error);

#endif
