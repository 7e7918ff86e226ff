#include "rules/digest.h"

static uint64_t digest_class(const ib_classes *classes, ib_class class, const uint64_t *earlier) {
    uint64_t digest = ib_hash_word(1, class.kind);
    if (class.kind == IB_CLASS_RANGES) {
        for (uint32_t i = 0; i < class.b; i++) {
            digest = ib_hash_word(digest, classes->ranges.items[class.a + i]);
        }
        return digest;
    }
    bool combines = class.kind <= IB_CLASS_SYMMETRIC_DIFFERENCE;
    if (combines) {
        return ib_hash_word(ib_hash_word(digest, earlier[class.a]), earlier[class.b]);
    }
    return ib_hash_word(digest, class.a);
}

void ib_rules_digest(const ib_rules *rules, uint64_t *digests, uint64_t *class_digests) {
    for (size_t i = 0; i < rules->classes.classes.count; i++) {
        class_digests[i] =
            digest_class(&rules->classes, rules->classes.classes.items[i], class_digests);
    }
    for (ib_term term = 1; term <= rules->permanent_terms; term++) {
        ib_term_parts parts = ib_term_parts_of(&rules->terms, term);
        uint64_t digest = ib_hash_word(2, parts.kind);
        uint64_t unordered = 0;
        for (size_t i = 0; i < parts.count; i++) {
            uint32_t word = parts.words[i];
            uint64_t part = word;
            if (i < parts.subterms) {
                part = digests[word];
            } else if (parts.is_class) {
                part = class_digests[word];
            }
            if (parts.is_unordered) {
                unordered += ib_hash_word(3, part);
            } else {
                digest = ib_hash_word(digest, part);
            }
        }
        digests[term] = ib_hash_word(digest, unordered);
    }
}
