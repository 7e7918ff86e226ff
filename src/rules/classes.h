/* Character classes (RFC 7940 6.2). They are kept as expressions and evaluated for a code point
 * when a label first has it, so a Unicode property costs nothing to load. */
#ifndef IB_RULES_CLASSES_H
#define IB_RULES_CLASSES_H

#include "base/error.h"
#include "base/vector.h"

typedef enum {
    IB_CLASS_RANGES, /* `b` words of `ranges` from `a`: first, last, first, last... */
    IB_CLASS_COMPLEMENT,
    IB_CLASS_UNION, /* these four combine the earlier classes `a` and `b` */
    IB_CLASS_INTERSECTION,
    IB_CLASS_DIFFERENCE,
    IB_CLASS_SYMMETRIC_DIFFERENCE,
    IB_CLASS_CATEGORY, /* the rest are Unicode properties with the value `a` */
    IB_CLASS_SCRIPT,
    IB_CLASS_COMBINING,
    IB_CLASS_BIDI,
    IB_CLASS_JOINING,
    IB_CLASS_SYLLABIC,
    IB_CLASS_DEPRECATED,
} ib_class_kind;

typedef struct {
    ib_class_kind kind;
    uint32_t a, b;
} ib_class;

typedef struct {
    IB_VECTOR(ib_class) classes;
    ib_words ranges;
} ib_classes;

bool ib_classes_add(ib_classes *classes, ib_class class, uint32_t *id, ib_error *error);

/* Makes a class of the ranges pushed on `ranges` since it had `start` words, in any order. */
bool ib_classes_add_ranges(ib_classes *classes, size_t start, uint32_t *id, ib_error *error);

/* Reads "gc:Mn". False if the property or its value is not one that we know. */
bool ib_class_of_property(const char *property, ib_class *class);

static inline size_t ib_classes_words(const ib_classes *classes) {
    return (classes->classes.count + 31) / 32;
}

/* Fills ib_classes_words words with one bit a class. */
void ib_classes_evaluate(const ib_classes *classes, uint32_t cp, uint32_t *bits);

static inline bool ib_class_bit(const uint32_t *bits, uint32_t id) {
    return bits[id / 32] >> id % 32 & 1;
}

#endif
