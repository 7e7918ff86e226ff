/* Proves what it can about all the candidates of a set at once, so that walks and counts need
 * not test each. Nothing is assumed of how the set was made: it may come from storage. */
#ifndef IB_SET_VALIDITY_H
#define IB_SET_VALIDITY_H

#include "base/meter.h"
#include "set/set.h"

/* Sets `set->test`, unless that is done already. Its work counts, but is never cut short. */
bool ib_set_choose_test(ib_unicode *unicode, ib_meter *meter, ib_set *set, ib_error *error);

#endif
