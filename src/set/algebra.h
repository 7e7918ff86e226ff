/* Makes sets from other sets, or from a list of labels. Each returns NULL on failure. */
#ifndef IB_SET_ALGEBRA_H
#define IB_SET_ALGEBRA_H

#include "set/builder.h"

typedef enum { IB_UNION, IB_INTERSECTION, IB_DIFFERENCE } ib_operation;

/* Both sets have the same profile, or one has no candidates. */
ib_set *ib_set_combine(ib_builder *builder, ib_meter *meter, ib_operation operation,
                       const ib_set *a, const ib_set *b, ib_error *error);

/* `labels` holds `count` valid labels, each followed by a 0, in any order and with any repeats. */
ib_set *ib_set_from_labels(ib_builder *builder, ib_meter *meter, const uint32_t *labels,
                           size_t count, ib_profile profile, ib_error *error);

/* Replaces `out` by the code points of the candidates, in ascending order. */
bool ib_set_alphabet(const ib_set *set, ib_words *out, ib_error *error);

#endif
