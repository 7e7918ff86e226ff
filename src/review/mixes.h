/* A mix is what the actions of a table and its reference need to know of some steps: the type bits
 * of a route of the reference, and those of every route by which the table writes the same. A
 * single step is a mix too. Two mixes join into that of all their steps. */
#ifndef IB_REVIEW_MIXES_H
#define IB_REVIEW_MIXES_H

#include "review/situations.h"

typedef struct {
    ib_type_bits of_reference;
    bool changes; /* some step does not keep its entry */
    IB_VECTOR(ib_type_bits) of_table;
} ib_mix;

/* Mixes by number, from 1. Set the tables, and leave the rest zero. */
typedef struct {
    ib_table *table, *reference;
    ib_situations whole_label; /* of the rules that actions ask about */
    ib_interner known;
    ib_mix draft; /* the one under construction */
    ib_words words;
} ib_mixes;

/* Call first, within ib_rules_begin. The alphabet is that of the variants that matter. */
bool ib_mixes_prepare(ib_mixes *mixes, const ib_words *alphabet, ib_error *error);

/* Gives the draft its number, which is 0 if the reference can make no variant of it. */
bool ib_mixes_add_draft(ib_mixes *mixes, uint32_t *mix, ib_error *error);

/* Likewise. */
bool ib_mixes_join(ib_mixes *mixes, uint32_t a, uint32_t b, uint32_t *mix, ib_error *error);

/* A situation in which the reference makes a variant of the mix, and the table makes none or one
 * with a weaker disposition. NULL if there is no such situation. */
const ib_situation *ib_mix_shortfall(const ib_mixes *mixes, uint32_t mix);

/* False only if no route with these type bits, whatever others it gets, is active or reserved. */
bool ib_may_give_out(const ib_table *table, ib_type_bits type_bits);

void ib_mixes_release(ib_mixes *mixes);

#endif
