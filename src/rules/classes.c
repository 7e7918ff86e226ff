#include "rules/classes.h"

#include <strings.h>
#include <unictype.h>

#include "base/limits.h"
#include "base/utf8.h"
#include "rules/properties.h"

bool ib_classes_add(ib_classes *classes, ib_class class, uint32_t *id, ib_error *error) {
    if (classes->classes.count == IB_MAX_CLASSES) {
        return ib_fail_limit(error, IB_MAX_CLASSES, "character classes in a ruleset");
    }
    *id = (uint32_t)classes->classes.count;
    return ib_push(&classes->classes, class) || ib_fail_memory(error);
}

static int compare_ranges(const void *left, const void *right) {
    return ib_compare(left, 2, right, 2);
}

bool ib_classes_add_ranges(ib_classes *classes, size_t start, uint32_t *id, ib_error *error) {
    if (!ib_reserve(&classes->ranges, 0)) {
        return ib_fail_memory(error);
    }
    uint32_t *ranges = classes->ranges.items + start;
    size_t count = classes->ranges.count - start;
    qsort(ranges, count / 2, 2 * sizeof *ranges, compare_ranges);
    size_t kept = 0;
    for (size_t i = 0; i < count; i += 2) {
        if (kept == 0 || ranges[i] > ranges[kept - 1] + 1) {
            ranges[kept++] = ranges[i];
            ranges[kept++] = ranges[i + 1];
        } else if (ranges[i + 1] > ranges[kept - 1]) {
            ranges[kept - 1] = ranges[i + 1];
        }
    }
    classes->ranges.count = start + kept;
    return ib_classes_add(classes, (ib_class){IB_CLASS_RANGES, (uint32_t)start, (uint32_t)kept}, id,
                          error);
}

static int script_number(const char *name) {
    for (size_t i = 0; i < ib_script_count; i++) {
        if (strcmp(name, ib_scripts[i].code) == 0 || strcmp(name, ib_scripts[i].name) == 0) {
            return (int)i;
        }
    }
    return -1;
}

static int syllabic_number(const char *name) {
    for (size_t i = 0; i < ib_syllabic_name_count; i++) {
        if (strcasecmp(name, ib_syllabic_names[i]) == 0) {
            return (int)i;
        }
    }
    return -1;
}

static int combining_number(const char *name) {
    char *end;
    long number = strtol(name, &end, 10);
    if (end == name || *end) {
        return uc_combining_class_byname(name);
    }
    return number >= 0 && number <= UINT8_MAX ? (int)number : -1;
}

static int category_mask(const char *name) {
    uint32_t mask = uc_general_category_byname(name).bitmask;
    return mask ? (int)mask : -1;
}

static int boolean_number(const char *name) {
    if (strcmp(name, "Y") == 0) {
        return 1;
    }
    if (strcmp(name, "N") == 0) {
        return 0;
    }
    return -1;
}

bool ib_class_of_property(const char *property, ib_class *class) {
    static const struct {
        const char *prefix;
        ib_class_kind kind;
        int (*number)(const char *name);
    } known[] = {
        {"gc:", IB_CLASS_CATEGORY, category_mask},
        {"sc:", IB_CLASS_SCRIPT, script_number},
        {"ccc:", IB_CLASS_COMBINING, combining_number},
        {"bc:", IB_CLASS_BIDI, uc_bidi_class_byname},
        {"jt:", IB_CLASS_JOINING, uc_joining_type_byname},
        {"InSC:", IB_CLASS_SYLLABIC, syllabic_number},
        {"Dep:", IB_CLASS_DEPRECATED, boolean_number},
    };
    for (size_t i = 0; i < IB_COUNT(known); i++) {
        size_t size = strlen(known[i].prefix);
        if (strncmp(property, known[i].prefix, size) == 0) {
            int number = known[i].number(property + size);
            *class = (ib_class){known[i].kind, (uint32_t)number, 0};
            return number >= 0;
        }
    }
    return false;
}

/* Finds the range that holds `cp` among `count` records that start with a first and a last. */
static const uint32_t *find_range(const uint32_t *records, size_t count, size_t width,
                                  uint32_t cp) {
    while (count > 0) {
        const uint32_t *middle = records + count / 2 * width;
        if (cp < middle[0]) {
            count /= 2;
        } else if (cp > middle[1]) {
            records = middle + width;
            count -= count / 2 + 1;
        } else {
            return middle;
        }
    }
    return NULL;
}

static bool has_property(ib_class class, uint32_t cp) {
    switch (class.kind) {
    case IB_CLASS_CATEGORY:
        return uc_is_general_category_withtable(cp, class.a);
    case IB_CLASS_SCRIPT: {
        const uc_script_t *script = uc_script(cp);
        return strcmp(script ? script->name : "Unknown", ib_scripts[class.a].name) == 0;
    }
    case IB_CLASS_COMBINING:
        return uc_combining_class(cp) == (int)class.a;
    case IB_CLASS_BIDI:
        return uc_bidi_class(cp) == (int)class.a;
    case IB_CLASS_JOINING:
        return uc_joining_type(cp) == (int)class.a;
    case IB_CLASS_SYLLABIC: {
        const uint32_t *range = find_range(ib_syllabic_ranges, ib_syllabic_range_count, 3, cp);
        return (range ? range[2] : 0) == class.a;
    }
    default:
        return uc_is_property_deprecated(cp) == class.a;
    }
}

static bool contains(const ib_classes *classes, ib_class class, uint32_t cp, const uint32_t *bits) {
    switch (class.kind) {
    case IB_CLASS_RANGES:
        return find_range(classes->ranges.items + class.a, class.b / 2, 2, cp);
    case IB_CLASS_COMPLEMENT:
        return !ib_class_bit(bits, class.a);
    case IB_CLASS_UNION:
        return ib_class_bit(bits, class.a) || ib_class_bit(bits, class.b);
    case IB_CLASS_INTERSECTION:
        return ib_class_bit(bits, class.a) && ib_class_bit(bits, class.b);
    case IB_CLASS_DIFFERENCE:
        return ib_class_bit(bits, class.a) && !ib_class_bit(bits, class.b);
    case IB_CLASS_SYMMETRIC_DIFFERENCE:
        return ib_class_bit(bits, class.a) != ib_class_bit(bits, class.b);
    default:
        return has_property(class, cp);
    }
}

void ib_classes_evaluate(const ib_classes *classes, uint32_t cp, uint32_t *bits) {
    memset(bits, 0, ib_classes_words(classes) * sizeof *bits);
    for (uint32_t id = 0; id < classes->classes.count; id++) {
        bits[id / 32] |= (uint32_t)contains(classes, classes->classes.items[id], cp, bits)
                         << id % 32;
    }
}
