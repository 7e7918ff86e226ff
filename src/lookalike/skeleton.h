/* A skeleton is the same for texts that look alike. docs/lookalikes.md describes the two levels. */
#ifndef IB_LOOKALIKE_SKELETON_H
#define IB_LOOKALIKE_SKELETON_H

#include "base/cpmap.h"
#include "base/interner.h"

typedef enum { IB_LEVEL_UNICODE, IB_LEVEL_LOOSE, IB_LEVELS } ib_level;

/* The skeleton of each code point, which is called its image, as far as any has been asked for.
 * Zeroed, it is ready. */
typedef struct {
    ib_cpmap known[IB_LEVELS]; /* the image's number, and its flags */
    ib_interner images;
    ib_words scratch[2];
} ib_skeletons;

/* Marks are reordered, and at the loose level dropped. So the skeleton of a text is its images end
 * to end, unless one that is open is followed by one that attaches. */
enum { IB_IS_OPEN = 1, IB_ATTACHES = 2 };

typedef struct {
    const uint32_t *cps; /* good until the next call */
    size_t length;
    uint32_t flags;
} ib_image;

bool ib_skeleton_image(ib_skeletons *skeletons, ib_level level, uint32_t cp, ib_image *image,
                       ib_error *error);

/* Replaces the contents of `out`. */
bool ib_skeleton(ib_skeletons *skeletons, ib_level level, const uint32_t *cps, size_t length,
                 ib_words *out, ib_error *error);

void ib_skeletons_release(ib_skeletons *skeletons);

#endif
