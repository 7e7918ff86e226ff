#include "lookalike/restriction.h"

#include "base/vector.h"
#include "lookalike/data.h"

static uint64_t scripts_of(uint32_t cp) {
    size_t low = 0;
    size_t high = ib_profile_runs_size / 2;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        if (ib_profile_runs[2 * middle] <= cp) {
            low = middle;
        } else {
            high = middle;
        }
    }
    return ib_profile_runs[2 * low + 1];
}

ib_restriction ib_restriction_of(const uint32_t *cps, size_t length) {
    static const uint64_t mixtures[] = {IB_LATIN | IB_HAN | IB_HIRAGANA | IB_KATAKANA,
                                        IB_LATIN | IB_HAN | IB_HANGUL,
                                        IB_LATIN | IB_HAN | IB_BOPOMOFO};
    ib_restriction found = {.is_in_profile = true, .common_scripts = UINT64_MAX};
    unsigned fitting = (1U << IB_COUNT(mixtures)) - 1;
    for (size_t i = 0; i < length; i++) {
        uint64_t scripts = scripts_of(cps[i]);
        found.is_in_profile &= scripts != 0;
        found.common_scripts &= scripts;
        for (size_t j = 0; j < IB_COUNT(mixtures); j++) {
            fitting &= scripts & mixtures[j] ? ~0U : ~(1U << j);
        }
    }
    found.is_highly_restrictive = found.common_scripts || fitting;
    return found;
}
