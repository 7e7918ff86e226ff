/* Unicode data that RFC 7940 6.2.3 asks for and libunistring 1.0 lacks. */
#ifndef IB_RULES_PROPERTIES_H
#define IB_RULES_PROPERTIES_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    const char *code, *name;
} ib_script;

extern const ib_script ib_scripts[];
extern const size_t ib_script_count;

/* Indic_Syllabic_Category. The first name is the default value. */
extern const char *const ib_syllabic_names[];
extern const size_t ib_syllabic_name_count;

/* Three words a range, in ascending order: first, last, and the index of a name. */
extern const uint32_t ib_syllabic_ranges[];
extern const size_t ib_syllabic_range_count;

#endif
