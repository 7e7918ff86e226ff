/* Regular expressions over code points, in the part of PCRE's syntax that an automaton can do.
 * docs/lua/sets.md describes it. A pattern becomes a term (rules/term.h), and like a table's rules
 * it grows as it is used, so each thread needs its own. */
#ifndef IB_RULES_PATTERN_H
#define IB_RULES_PATTERN_H

#include "rules/classes.h"
#include "rules/term.h"
#include "set/narrow.h"

/* Its terms point to it, so it must not be moved. Its symbols are code points. */
typedef struct {
    ib_terms terms;
    ib_classes classes;
    ib_term search; /* the expression, anywhere in a label */
    uint32_t permanent_terms;
    uint32_t evaluated; /* the code point whose classes are in `bits` */
    ib_words bits;
    ib_meter *meter; /* of the call under way */
} ib_pattern;

/* `pattern` is zeroed. Release it even after a failure, which has the position at fault. */
bool ib_pattern_compile(ib_pattern *pattern, const char *text, size_t size, ib_error *error);

void ib_pattern_release(ib_pattern *pattern);

bool ib_pattern_matches(ib_pattern *pattern, ib_meter *meter, const ib_label *label, bool *matches,
                        ib_error *error);

/* NULL on failure. */
ib_set *ib_set_matching(ib_builder *builder, ib_meter *meter, const ib_set *set,
                        ib_pattern *pattern, ib_error *error);

#endif
