/* The index key. A key map replaces each code point by a fixed string, its image, chosen so that
 * both sides of every variant mapping come out equal. All labels of a bundle then have one key.
 * Labels with one key need not be variants: the key only finds the packages worth asking.
 *
 * A code point of an image may also *absorb* others, which are dropped where they follow it. With
 * ü=ue in one table and ü=u in another, u absorbs e: "blue" gets the key "blu", and "beet" stays.
 * What absorbs a code point also absorbs all that it does. So the order of dropping makes no
 * difference, and two strings with one key still have one key inside any longer label. */
#ifndef IB_BUNDLE_KEYMAP_H
#define IB_BUNDLE_KEYMAP_H

#include "bundle/workspace.h"

/* A code point, and the one that it adds to a key first; 0 if it may add another, or none. */
typedef struct {
    uint32_t first, cp;
} ib_starter;

/* Zeroed, it maps every code point to itself. */
typedef struct {
    ib_cpmap image_of;     /* a number in `images`, for the code points that do not stay */
    ib_cpmap absorbers_of; /* a number in `images` too, of a list in rising order */
    ib_interner images;
    IB_VECTOR(ib_starter)
    starters; /* in rising order; select.c makes them when it first needs them */
} ib_keymap;

typedef struct {
    size_t length;
    uint32_t cps[IB_MAX_LABEL * IB_MAX_KEY_IMAGE];
} ib_key;

enum { IB_KEY_BYTES = IB_LABEL_BYTES * IB_MAX_KEY_IMAGE };

void ib_keymap_release(ib_keymap *map);

bool ib_keymap_define(ib_keymap *map, uint32_t cp, const uint32_t *image, size_t length,
                      ib_error *error);

/* `absorbers` is in rising order, and not empty. */
bool ib_keymap_set_absorbers(ib_keymap *map, uint32_t cp, const uint32_t *absorbers, size_t count,
                             ib_error *error);

/* Copies them out, and returns their number. */
size_t ib_keymap_absorbers(const ib_keymap *map, uint32_t cp, uint32_t out[IB_MAX_ABSORBERS]);

/* `cp` itself where it stays. */
static inline const uint32_t *ib_keymap_image(const ib_keymap *map, const uint32_t *cp,
                                              size_t *length) {
    uint32_t image = ib_cpmap_get(&map->image_of, *cp);
    if (!image) {
        *length = 1;
        return cp;
    }
    *length = ib_interned_length(&map->images, image);
    return ib_interned(&map->images, image);
}

bool ib_keymap_absorbs(const ib_keymap *map, uint32_t first, uint32_t second);

void ib_keymap_make_key(const ib_keymap *map, const ib_label *label, ib_key *key);

/* Writes the key in UTF-8, and returns its size. */
size_t ib_keymap_key(const ib_keymap *map, const ib_label *label, char out[IB_KEY_BYTES]);

uint64_t ib_keymap_hash(const ib_keymap *map, const ib_label *label);

/* Replaces the workspace's `output` by the distinct keys of the sets' candidates, each followed by
 * a NUL. Enumerates no labels. */
bool ib_keymap_keys(ib_workspace *workspace, const ib_keymap *map, const ib_set *const *sets,
                    size_t count, ib_error *error);

/* The stored form, in the envelope of base/codec.h. Version 1 has the version, then for each code
 * point that does not stay, its distance from the one before, its image's length, and its image.
 * Version 2 is used only if something is absorbed. It goes on with a 0, and then has the same three
 * for each code point that is absorbed, with its absorbers in place of an image. */
bool ib_keymap_encode(const ib_keymap *map, ib_bytes *out, ib_error *error);
bool ib_keymap_decode(ib_keymap *map, const char *bytes, size_t size, ib_error *error);

#endif
