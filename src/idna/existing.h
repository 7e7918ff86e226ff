/* Reads the label of a name that exists already, and that IDNA2008 may refuse: an emoji from the
 * days of IDNA2003, or one such as ab--c. */
#ifndef IB_IDNA_EXISTING_H
#define IB_IDNA_EXISTING_H

#include "idna/mapping.h"

/* Gives mapped text the one spelling that all its forms have. That is its Unicode form, unless
 * there is none, or that has a character which does not show. False if its ASCII form is too long,
 * or has more than letters, digits, hyphens and underscores. */
bool ib_spell_existing(ib_unicode *unicode, const ib_text *mapped, ib_label *label);

#endif
