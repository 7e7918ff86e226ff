#include "bundle/keymap.h"

#include "base/codec.h"

enum { IMAGES_ONLY = 1, WITH_ABSORBERS = 2 };

void ib_keymap_release(ib_keymap *map) {
    ib_cpmap_release(&map->image_of);
    ib_cpmap_release(&map->absorbers_of);
    ib_interner_release(&map->images);
    ib_release(&map->starters);
}

static bool set_list(ib_keymap *map, ib_cpmap *list_of, uint32_t cp, const uint32_t *list,
                     size_t length, ib_error *error) {
    uint32_t id = ib_intern(&map->images, list, length, error);
    return id && (ib_cpmap_set(list_of, cp, id) || ib_fail_memory(error));
}

bool ib_keymap_define(ib_keymap *map, uint32_t cp, const uint32_t *image, size_t length,
                      ib_error *error) {
    return set_list(map, &map->image_of, cp, image, length, error);
}

bool ib_keymap_set_absorbers(ib_keymap *map, uint32_t cp, const uint32_t *absorbers, size_t count,
                             ib_error *error) {
    return set_list(map, &map->absorbers_of, cp, absorbers, count, error);
}

size_t ib_keymap_absorbers(const ib_keymap *map, uint32_t cp, uint32_t out[IB_MAX_ABSORBERS]) {
    uint32_t id = ib_cpmap_get(&map->absorbers_of, cp);
    if (!id) {
        return 0;
    }
    size_t count = ib_interned_length(&map->images, id);
    memcpy(out, ib_interned(&map->images, id), count * sizeof *out);
    return count;
}

bool ib_keymap_absorbs(const ib_keymap *map, uint32_t first, uint32_t second) {
    uint32_t id = ib_cpmap_get(&map->absorbers_of, second);
    if (!id) {
        return false;
    }
    const uint32_t *absorbers = ib_interned(&map->images, id);
    for (size_t i = ib_interned_length(&map->images, id); i-- > 0;) {
        if (absorbers[i] == first) {
            return true;
        }
    }
    return false;
}

void ib_keymap_make_key(const ib_keymap *map, const ib_label *label, ib_key *key) {
    key->length = 0;
    for (size_t i = 0; i < label->length; i++) {
        size_t length;
        const uint32_t *image = ib_keymap_image(map, &label->cps[i], &length);
        for (size_t j = 0; j < length; j++) {
            if (key->length == 0 || !ib_keymap_absorbs(map, key->cps[key->length - 1], image[j])) {
                key->cps[key->length++] = image[j];
            }
        }
    }
}

size_t ib_keymap_key(const ib_keymap *map, const ib_label *label, char out[IB_KEY_BYTES]) {
    ib_key key;
    ib_keymap_make_key(map, label, &key);
    return ib_utf8_encode(out, key.cps, key.length);
}

uint64_t ib_keymap_hash(const ib_keymap *map, const ib_label *label) {
    ib_key key;
    ib_keymap_make_key(map, label, &key);
    uint64_t hash = 0;
    for (size_t i = 0; i < key.length; i++) {
        hash = ib_hash_word(hash, key.cps[i]);
    }
    return hash;
}

/* Here a key is a chain of cells, each a code point and the number of the next; 0 is the empty key.
 * Returns the key with `cp` in front, or 0 on failure. */
static uint32_t prepend(ib_interner *cells, const ib_keymap *map, uint32_t cp, uint32_t key,
                        ib_error *error) {
    while (key && ib_keymap_absorbs(map, cp, ib_interned(cells, key)[0])) {
        key = ib_interned(cells, key)[1];
    }
    return ib_intern(cells, (uint32_t[]){cp, key}, 2, error);
}

/* Adds the keys of the edge's target node, each with the edge's image in front. */
static bool add_edge_keys(ib_key_scratch *scratch, const ib_keymap *map, const ib_edge *edge,
                          ib_error *error) {
    const uint32_t *first_key = scratch->first_key.items;
    size_t length;
    const uint32_t *image = ib_keymap_image(map, &edge->cp, &length);
    for (uint32_t i = first_key[edge->to]; i < first_key[edge->to + 1]; i++) {
        uint32_t key = scratch->keys.items[i];
        for (size_t j = length; j-- > 0;) {
            key = prepend(&scratch->cells, map, image[j], key, error);
            if (!key) {
                return false;
            }
        }
        if (!ib_push(&scratch->keys, key)) {
            return ib_fail_memory(error);
        }
    }
    return true;
}

/* Variants mostly stand side by side, with one image and one target. */
static bool adds_same_keys(const ib_keymap *map, const ib_edge *a, const ib_edge *b) {
    size_t a_length;
    size_t b_length;
    const uint32_t *a_image = ib_keymap_image(map, &a->cp, &a_length);
    const uint32_t *b_image = ib_keymap_image(map, &b->cp, &b_length);
    return a->to == b->to && ib_compare(a_image, a_length, b_image, b_length) == 0;
}

static bool keep_distinct(ib_words *keys, size_t start, ib_error *error) {
    keys->count = start + ib_words_sort_unique(keys->items + start, keys->count - start);
    return (keys->count - start <= IB_MAX_KEYS && keys->count <= IB_MAX_STATE_WORDS) ||
           ib_fail_limit(error, IB_MAX_KEYS, "index keys in one package");
}

/* Appends the keys of the set's root to those already at the bottom of `keys`. */
static bool add_set_keys(ib_key_scratch *scratch, const ib_keymap *map, const ib_set *set,
                         ib_error *error) {
    ib_words *keys = &scratch->keys;
    ib_words *first_key = &scratch->first_key;
    size_t base = keys->count;
    size_t start = base;
    first_key->count = 0;
    if (!ib_reserve(first_key, set->node_count) || !ib_reserve(keys, 0)) {
        return ib_fail_memory(error);
    }
    for (uint32_t i = 0; i < set->node_count; i++) {
        const ib_node *node = &set->nodes[i];
        start = keys->count;
        first_key->items[i] = (uint32_t)start;
        if (node->final && !ib_push(keys, 0)) {
            return ib_fail_memory(error);
        }
        for (uint32_t j = 0; j < node->edge_count; j++) {
            const ib_edge *edge = &set->edges[node->first_edge + j];
            if (j > 0 && adds_same_keys(map, edge - 1, edge)) {
                continue;
            }
            if (!add_edge_keys(scratch, map, edge, error) || !keep_distinct(keys, start, error)) {
                return false;
            }
        }
    }
    memmove(keys->items + base, keys->items + start, (keys->count - start) * sizeof *keys->items);
    keys->count -= start - base;
    return keep_distinct(keys, 0, error);
}

bool ib_keymap_keys(ib_workspace *workspace, const ib_keymap *map, const ib_set *const *sets,
                    size_t count, ib_error *error) {
    ib_bytes *out = &workspace->output;
    ib_key_scratch *scratch = &workspace->key;
    ib_interner_clear(&scratch->cells);
    scratch->keys.count = out->count = 0;
    for (size_t i = 0; i < count; i++) {
        if (!ib_meter_spend(&workspace->meter, sets[i]->edge_count, error) ||
            !add_set_keys(scratch, map, sets[i], error)) {
            return false;
        }
    }
    for (size_t i = 0; i < scratch->keys.count; i++) {
        if (!ib_reserve(out, IB_KEY_BYTES + 1)) {
            return ib_fail_memory(error);
        }
        for (uint32_t key = scratch->keys.items[i]; key;) {
            const uint32_t *cell = ib_interned(&scratch->cells, key);
            out->count += ib_utf8_put(out->items + out->count, cell[0]);
            key = cell[1];
        }
        out->items[out->count++] = '\0';
    }
    return true;
}

static bool put_lists(const ib_keymap *map, const ib_cpmap *list_of, ib_bytes *out) {
    bool fits = true;
    for (uint32_t previous = 0, cp; fits && (cp = ib_cpmap_next(list_of, previous));
         previous = cp) {
        uint32_t id = ib_cpmap_get(list_of, cp);
        size_t length = ib_interned_length(&map->images, id);
        fits = ib_codec_put(out, cp - previous) && ib_codec_put(out, (uint32_t)length);
        for (size_t i = 0; fits && i < length; i++) {
            fits = ib_codec_put(out, ib_interned(&map->images, id)[i]);
        }
    }
    return fits;
}

bool ib_keymap_encode(const ib_keymap *map, ib_bytes *out, ib_error *error) {
    bool has_absorbers = ib_cpmap_next(&map->absorbers_of, 0) != 0;
    out->count = 0;
    bool fits = ib_codec_put(out, has_absorbers ? WITH_ABSORBERS : IMAGES_ONLY) &&
                put_lists(map, &map->image_of, out);
    if (has_absorbers) {
        fits = fits && ib_codec_put(out, 0) && put_lists(map, &map->absorbers_of, out);
    }
    return (fits && ib_codec_seal(out)) || ib_fail_memory(error);
}

static bool refuse_damaged(ib_error *error) {
    return ib_fail(error, IB_ERROR_DAMAGED, "the stored key map is damaged");
}

/* Reads lists of up to `longest` code points, until the end or a distance of 0. */
static bool read_lists(ib_decoder *in, ib_keymap *map, ib_cpmap *list_of, uint32_t longest,
                       ib_error *error) {
    for (uint32_t cp = 0; in->at < in->end;) {
        uint32_t list[IB_MAX_ABSORBERS];
        uint32_t rise;
        uint32_t length;
        if (!ib_codec_get(in, &rise)) {
            return refuse_damaged(error);
        }
        if (rise == 0) {
            return in->at < in->end || refuse_damaged(error);
        }
        bool valid =
            rise <= IB_LAST_CODEPOINT - cp && ib_codec_get(in, &length) && length <= longest;
        for (uint32_t i = 0; valid && i < length; i++) {
            valid = ib_codec_get(in, &list[i]) && ib_is_character(list[i]);
        }
        if (!valid) {
            return refuse_damaged(error);
        }
        cp += rise;
        if (!set_list(map, list_of, cp, list, length, error)) {
            return false;
        }
    }
    return true;
}

bool ib_keymap_decode(ib_keymap *map, const char *bytes, size_t size, ib_error *error) {
    ib_decoder in;
    uint32_t version;
    if (!ib_codec_open(&in, bytes, size) || !ib_codec_get(&in, &version) ||
        (version != IMAGES_ONLY && version != WITH_ABSORBERS)) {
        return refuse_damaged(error);
    }
    if (!read_lists(&in, map, &map->image_of, IB_MAX_KEY_IMAGE, error) ||
        (version == WITH_ABSORBERS &&
         !read_lists(&in, map, &map->absorbers_of, IB_MAX_ABSORBERS, error))) {
        return false;
    }
    return in.at == in.end || refuse_damaged(error);
}
