/* The lattice of a label: a graph whose nodes are the positions in the label, with an arc for each
 * way to keep or replace the entry between two of them. A route (table/table.h) is a path of arcs
 * from position 0 to the end of the label. */
#ifndef IB_BUNDLE_LATTICE_H
#define IB_BUNDLE_LATTICE_H

#include "idna/label.h"
#include "table/table.h"

typedef struct {
    const ib_entry *entry;     /* NULL where a guard keeps a code point that it lacks */
    const ib_variant *variant; /* NULL where the entry is kept with no reflexive mapping */
    ib_type_bits type_bits;
    ib_span output; /* unset if there is no entry */
    uint32_t from, to;
    bool keeps;
} ib_arc;

/* Zeroed, it is ready; it is reused from label to label. */
typedef struct {
    IB_VECTOR(ib_arc) arcs;
    uint32_t first_arc[IB_MAX_LABEL + 2]; /* the arcs from each position, up to the next's */
} ib_lattice;

typedef enum {
    IB_ARCS_ALL,
    IB_ARCS_KEEPING, /* just those that leave the label as it is */
    /* A guard is a table that only relates names, and refuses none: the contexts of its entries are
     * not tested, and any code point can be kept. */
    IB_ARCS_OF_GUARD,
} ib_arcs;

/* Conditions are tested on `label`, and every eligible partition is covered (RFC 7940 8.2). Call
 * within ib_rules_begin. */
bool ib_lattice_build(ib_lattice *lattice, ib_table *table, const ib_label *label, ib_arcs wanted,
                      ib_error *error);

/* Under IDNA2003 a variant is written as Nameprep maps it, so ß becomes ss. */
void ib_lattice_apply_profile(ib_lattice *lattice, ib_profile profile);

/* Whether a route with disposition `a` prevails over one to the same label with `b`. In a ruleset
 * the stricter does, though an invalid route yields no label at all (RFC 7940 7.3). In a text
 * table, a label that is preferred by any route is preferred. */
static inline bool ib_prevails(const ib_table *table, ib_disposition a, ib_disposition b) {
    if (a == IB_INVALID) {
        return false;
    }
    if (b == IB_INVALID) {
        return true;
    }
    return table->rules ? a > b : a < b;
}

#endif
