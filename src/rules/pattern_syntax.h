/* Reads the text of a pattern; see rules/pattern.h. */
#ifndef IB_RULES_PATTERN_SYNTAX_H
#define IB_RULES_PATTERN_SYNTAX_H

#include "rules/classes.h"
#include "rules/term.h"

/* A failure is reported through `terms`. */
ib_term ib_pattern_parse(ib_terms *terms, ib_classes *classes, const char *text, size_t size);

#endif
