/* The grammars of RFC 3743 section 5.1 and RFC 4290 section 5, for `strict`. Code points are
 * hexadecimal, as in every example, although RFC 3743's ABNF says DIGIT. */
#ifndef IB_FORMATS_GRAMMAR_H
#define IB_FORMATS_GRAMMAR_H

#include "base/error.h"
#include "base/scan.h"

/* How far the file has got. Zeroed at its start. */
typedef enum {
    IB_GRAMMAR_START,
    IB_GRAMMAR_REFERENCES,
    IB_GRAMMAR_RFC3743_ROWS,
    IB_GRAMMAR_RFC4290_ROWS,
} ib_grammar;

/* Takes the next line that is not blank, without its comment. */
bool ib_grammar_check(ib_grammar *grammar, ib_scan text, uint32_t line, ib_error *error);

#endif
