/* A demand is one thing that a table, or IDNA, asks of a label, as an automaton over the classes of
 * review/alphabet.h. A table accepts the labels that meet all its demands. */
#ifndef IB_REVIEW_DEMAND_H
#define IB_REVIEW_DEMAND_H

#include "bundle/keeping.h"
#include "idna/codepoint.h"

typedef enum {
    IB_DEMAND_PREFILTER,
    IB_DEMAND_CONTEXTS, /* those of IDNA */
    IB_DEMAND_NORMAL_FORM,
    IB_DEMAND_SPELLING,    /* some route keeps the label */
    IB_DEMAND_ELIGIBILITY, /* RFC 7940 8.1 */
    IB_DEMAND_ACTION,      /* action number `which`, that refuses, does not apply */
    /* The context rule named `which` holds wherever an entry that has it stands. A longer entry can
     * excuse that, so no table makes this demand; it only helps to find an example of a breach. */
    IB_DEMAND_CONTEXT,
} ib_demand_kind;

/* What the demands of one review have in common. */
typedef struct {
    ib_unicode *unicode;
    ib_words alphabet;
    ib_words scratch;
    ib_error *error;
    bool failed;
} ib_demands;

/* Set the first three, and leave the rest zero. */
typedef struct {
    ib_demand_kind kind;
    ib_table *table;
    uint32_t which;
    ib_words actions; /* `which`, and the earlier ones that would forestall it */
    ib_keeping keeping;
    ib_interner states;
    ib_words next; /* by state and class; 0 until it is known */
} ib_demand;

/* States are numbered from the start. No label that reaches the other one can meet the demand. */
enum { IB_DEMAND_START = 1, IB_DEMAND_BROKEN = INT32_MAX };

/* After a failure of any of these, `failed` is set and the results are meaningless. */
void ib_demand_open(ib_demands *all, ib_demand *demand);
uint32_t ib_demand_step(ib_demands *all, ib_demand *demand, uint32_t state, size_t class);
bool ib_demand_is_met(const ib_demand *demand, uint32_t state);
void ib_demand_release(ib_demand *demand);

#endif
