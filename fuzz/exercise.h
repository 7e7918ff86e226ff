/* Drives the core as the binding does, and aborts if an invariant breaks. Shared by the fuzz
 * targets and the allocation test. Each function is false if the core reported a failure. */
#ifndef IB_FUZZ_EXERCISE_H
#define IB_FUZZ_EXERCISE_H

#include <stdio.h>

#include "bundle/workspace.h"

#define REQUIRE(condition)                                                                         \
    ((condition)                                                                                   \
         ? (void)0                                                                                 \
         : ((void)fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition), abort()))

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Labels come out valid and in order, agree with the count, and survive encoding. */
bool exercise_set(ib_workspace *workspace, ib_set *set, ib_error *error);

/* Loads a table and bundles labels spelt from its entries. The sets must be disjoint, agree with
 * the route that explains each label, and have the label's index key. */
bool exercise_table(ib_workspace *workspace, const char *text, size_t size, bool is_xml,
                    unsigned options, ib_error *error);

/* A prepared label is a fixed point, in both its forms, and passes the prefilter. */
bool exercise_label(ib_workspace *workspace, const char *text, size_t size, ib_profile profile,
                    ib_error *error);

/* A pattern keeps just the labels of a set that it matches one by one. */
bool exercise_pattern(ib_workspace *workspace, const char *text, size_t size, ib_error *error);

#endif
