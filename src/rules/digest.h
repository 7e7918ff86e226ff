/* Fingerprints of rules, for comparing two versions of a ruleset. */
#ifndef IB_RULES_DIGEST_H
#define IB_RULES_DIGEST_H

#include "rules/rules.h"

/* Fills one word for each term up to `permanent_terms`, from index 1. A word depends on what the
 * term says, classes and references spelled out, and not on where in the file it stands.
 * `class_digests` has room for one word a class. */
void ib_rules_digest(const ib_rules *rules, uint64_t *digests, uint64_t *class_digests);

#endif
