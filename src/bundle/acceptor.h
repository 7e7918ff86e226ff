/* The automaton of the labels that a table accepts, its rules included. bundle/check.c gives the
 * same verdict on one whole label. */
#ifndef IB_BUNDLE_ACCEPTOR_H
#define IB_BUNDLE_ACCEPTOR_H

#include "bundle/keeping.h"
#include "set/narrow.h"

enum { IB_ACCEPTOR_WORDS = 2 };

/* Makes `recognizer`, which works through `keeping`. Release that afterwards, even after a failure.
 */
bool ib_acceptor_open(ib_recognizer *recognizer, ib_keeping *keeping, ib_table *table,
                      ib_error *error);

/* NULL on failure. */
ib_set *ib_set_accepted_by(ib_builder *builder, ib_meter *meter, const ib_set *set, ib_table *table,
                           ib_error *error);

#endif
