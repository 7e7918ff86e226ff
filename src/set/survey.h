/* Proves what it can about all the candidates of a set at once, so that walks and counts need
 * not test each. Nothing is assumed of how the set was made: it may come from storage. */
#ifndef IB_SET_SURVEY_H
#define IB_SET_SURVEY_H

#include "set/set.h"

/* Sets `set->doubt`, unless that is done already. */
bool ib_set_survey(ib_unicode *unicode, ib_set *set, ib_error *error);

#endif
