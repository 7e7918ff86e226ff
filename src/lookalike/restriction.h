/* What UTS 39 says of the scripts of one label. */
#ifndef IB_LOOKALIKE_RESTRICTION_H
#define IB_LOOKALIKE_RESTRICTION_H

#include "base/utf8.h"

typedef struct {
    bool is_in_profile;         /* every character is in the General Security Profile (3.1) */
    bool is_highly_restrictive; /* one script, or Latin with Japanese, Korean or Chinese (5.2) */
    uint64_t common_scripts;    /* those that all its characters are used with, as in data.h */
} ib_restriction;

ib_restriction ib_restriction_of(const uint32_t *cps, size_t length);

#endif
