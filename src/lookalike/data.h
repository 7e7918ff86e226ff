/* Unicode's data on characters that look alike (UTS 39). Each array is in order of code point. */
#ifndef IB_LOOKALIKE_DATA_H
#define IB_LOOKALIKE_DATA_H

#include <stddef.h>
#include <stdint.h>

/* Pairs: a code point, then its place in ib_prototypes times 256, plus its length there. A
 * prototype is the text, in NFD, that stands for all which look like it. */
extern const uint32_t ib_confusables[], ib_prototypes[];
extern const size_t ib_confusables_size;

/* Pairs: a letter with a hook, a stroke or the like, or a small capital; then the plain letter. */
extern const uint32_t ib_base_letters[];
extern const size_t ib_base_letters_size;

/* Pairs: the first of a run of code points, then a bit for each script that they are used with.
 * All bits are set for those that go with any script, and none for those outside the General
 * Security Profile. */
extern const uint64_t ib_profile_runs[];
extern const size_t ib_profile_runs_size;

enum {
    IB_LATIN = 1 << 0,
    IB_HAN = 1 << 1,
    IB_HIRAGANA = 1 << 2,
    IB_KATAKANA = 1 << 3,
    IB_HANGUL = 1 << 4,
    IB_BOPOMOFO = 1 << 5,
};

#endif
