/* A situation is one way in which some rules, of one table or of two, can fall out together in a
 * label. Finding them all shows what the rules have to do with each other, however they are
 * written: that two contexts are the same, say, or that one implies the other. */
#ifndef IB_REVIEW_SITUATIONS_H
#define IB_REVIEW_SITUATIONS_H

#include "table/table.h"

/* A rule, as the context of a part of a text, or with no `length`, about the whole label. */
typedef struct {
    ib_table *table;
    uint32_t rule, from, length;
} ib_test;

typedef struct {
    uint64_t matched; /* a bit for each test */
    ib_label label;   /* a shortest one that shows it */
    size_t at;        /* where the text is in that */
} ib_situation;

/* Zeroed, it is ready. Empty `tests` before each new search. */
typedef struct {
    IB_VECTOR(ib_test) tests;
    IB_VECTOR(ib_situation) found;
    ib_interner states;
    ib_words came_from; /* for each state, the one before it and the code point between them */
    ib_words words;
} ib_situations;

bool ib_situations_add_test(ib_situations *situations, ib_test test, ib_error *error);

/* Fills `found`, for all labels that have the text among code points of the alphabet. For tests of
 * the whole label, the text is empty. Call within ib_rules_begin of the tests' tables. */
bool ib_situations_find(ib_situations *situations, const ib_words *alphabet, const ib_label *text,
                        ib_error *error);

/* Whether a rule that was tested for the whole label matches. */
bool ib_situation_matches(const ib_situations *situations, const ib_situation *situation,
                          const ib_table *table, uint32_t rule);

void ib_situations_release(ib_situations *situations);

#endif
