/* The one bound on work. Every function that builds or walks an automaton takes a meter, and counts
 * its steps there. A step takes about 30 ns. A zeroed meter allows none. */
#ifndef IB_BASE_METER_H
#define IB_BASE_METER_H

#include "base/error.h"

typedef struct {
    uint64_t spent;   /* in the meter's whole life */
    uint64_t ceiling; /* work stops once `spent` is above it */
    uint32_t limit;   /* the allowance that a failure quotes */
} ib_meter;

/* From now on, that many further steps may be taken. */
static inline void ib_meter_allow(ib_meter *meter, uint32_t steps) {
    meter->ceiling = meter->spent + steps;
    meter->limit = steps;
}

static inline bool ib_meter_has_run_out(const ib_meter *meter) {
    return meter->spent > meter->ceiling;
}

/* Reports that it has run out. Always false. */
static inline bool ib_meter_fail(const ib_meter *meter, ib_error *error) {
    ib_error_set_limit(error, IB_ERROR_LIMIT, meter->limit, "steps of work");
    if (error) {
        error->limit_of = "steps";
    }
    return false;
}

static inline bool ib_meter_spend(ib_meter *meter, size_t steps, ib_error *error) {
    meter->spent += steps;
    return !ib_meter_has_run_out(meter) || ib_meter_fail(meter, error);
}

#endif
