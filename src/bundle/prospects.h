/* Tells from a partial route's type bits that it cannot end with some disposition, so that one set
 * of a bundle can be built without walking the others. */
#ifndef IB_BUNDLE_PROSPECTS_H
#define IB_BUNDLE_PROSPECTS_H

#include "bundle/lattice.h"

enum { IB_MAX_GAINS = 64 };

typedef struct {
    const ib_table *table;
    ib_disposition wanted;
    /* The type bits that a route may still gain: each union of those of some arcs. With too many
     * there are none, and every route has prospects. */
    ib_type_bits gains[IB_MAX_GAINS];
    size_t gain_count;
    /* The answers so far. Few different type bits are ever asked about. */
    ib_type_bits asked[IB_MAX_GAINS];
    bool answers[IB_MAX_GAINS];
    size_t asked_count;
} ib_prospects;

void ib_prospects_prepare(ib_prospects *prospects, const ib_table *table, const ib_lattice *lattice,
                          ib_disposition wanted);

bool ib_has_prospects(ib_prospects *prospects, ib_type_bits type_bits);

#endif
