/* Nameprep (RFC 3491), the mapping and prohibitions of IDNA2003, on Unicode 3.2. */
#ifndef IB_IDNA_NAMEPREP_H
#define IB_IDNA_NAMEPREP_H

#include "idna/mapping.h"

/* Maps in place, or refuses. */
bool ib_nameprep(ib_unicode *unicode, ib_text *text, bool allow_unassigned, ib_error *error);

/* Whether Nameprep accepts these code points and leaves them as they are. */
bool ib_is_nameprepped(ib_unicode *unicode, const uint32_t *cps, size_t length,
                       bool allow_unassigned);

#endif
