#include "rules/digest.h"

static uint64_t mix(uint64_t digest, uint64_t word) {
    digest = (digest ^ word) * 0x9E3779B97F4A7C15U + 1;
    return digest ^ digest >> 29;
}

static uint64_t digest_class(const ib_classes *classes, ib_class class, const uint64_t *earlier) {
    uint64_t digest = mix(1, class.kind);
    if (class.kind == IB_CLASS_RANGES) {
        for (uint32_t i = 0; i < class.b; i++) {
            digest = mix(digest, classes->ranges.items[class.a + i]);
        }
        return digest;
    }
    bool combines = class.kind <= IB_CLASS_SYMMETRIC_DIFFERENCE;
    return combines ? mix(mix(digest, earlier[class.a]), earlier[class.b]) : mix(digest, class.a);
}

void ib_rules_digest(const ib_rules *rules, uint64_t *digests, uint64_t *scratch) {
    for (size_t i = 0; i < rules->classes.classes.count; i++) {
        scratch[i] = digest_class(&rules->classes, rules->classes.classes.items[i], scratch);
    }
    for (ib_term term = 1; term <= rules->permanent_terms; term++) {
        ib_term_parts parts = ib_term_parts_of(&rules->terms, term);
        uint64_t digest = mix(2, parts.kind);
        uint64_t unordered = 0;
        for (size_t i = 0; i < parts.count; i++) {
            uint32_t word = parts.words[i];
            uint64_t part = i < parts.subterms ? digests[word]
                            : parts.is_class   ? scratch[word]
                                               : word;
            if (parts.is_unordered) {
                unordered += mix(3, part);
            } else {
                digest = mix(digest, part);
            }
        }
        digests[term] = mix(digest, unordered);
    }
}
