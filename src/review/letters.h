/* The code points that matter in comparing a table's variants with those of its reference. */
#ifndef IB_REVIEW_LETTERS_H
#define IB_REVIEW_LETTERS_H

#include "idna/codepoint.h"
#include "table/table.h"

enum {
    IB_LETTER_REQUESTED = 1 << 0,   /* a label that the table accepts may have it */
    IB_LETTER_WRITTEN = 1 << 1,     /* so may one that it accepts, or gives out as a variant */
    IB_LETTER_IN_SEQUENCE = 1 << 2, /* an entry of several code points has it */
};

/* Zeroed, it is ready. */
typedef struct {
    ib_cpmap traits;
    /* Of those with each of the first two traits, one for all that no rule of either table tells
     * apart. True letters come first, since they make the best examples. */
    ib_words requested, written;
} ib_letters;

/* Call within ib_rules_begin of both tables. */
bool ib_letters_find(ib_letters *letters, ib_unicode *unicode, ib_table *table, ib_table *reference,
                     ib_error *error);

bool ib_letters_all_have(const ib_letters *letters, uint32_t trait, const ib_table *table,
                         ib_span text);

void ib_letters_release(ib_letters *letters);

#endif
