#include "bundle/keymap.h"

#include "base/codec.h"

enum { VERSION = 1 };

void ib_keymap_release(ib_keymap *map) {
    ib_cpmap_release(&map->image_of);
    ib_interner_release(&map->images);
}

bool ib_keymap_define(ib_keymap *map, uint32_t cp, const uint32_t *image, size_t length,
                      ib_error *error) {
    uint32_t id = ib_intern(&map->images, image, length, error);
    return id && (ib_cpmap_set(&map->image_of, cp, id) || ib_fail_memory(error));
}

size_t ib_keymap_key(const ib_keymap *map, const ib_label *label, char out[IB_KEY_BYTES]) {
    size_t size = 0;
    for (size_t i = 0; i < label->length; i++) {
        size_t length;
        const uint32_t *image = ib_keymap_image(map, &label->cps[i], &length);
        size += ib_utf8_encode(out + size, image, length);
    }
    return size;
}

uint64_t ib_keymap_hash(const ib_keymap *map, const ib_label *label) {
    uint64_t hash = 0;
    for (size_t i = 0; i < label->length; i++) {
        size_t length;
        const uint32_t *image = ib_keymap_image(map, &label->cps[i], &length);
        for (size_t j = 0; j < length; j++) {
            hash = ib_hash_word(hash, image[j]);
        }
    }
    return hash;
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
            key = ib_intern(&scratch->cells, (uint32_t[]){image[j], key}, 2, error);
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
            if (!add_edge_keys(scratch, map, &set->edges[node->first_edge + j], error) ||
                !keep_distinct(keys, start, error)) {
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
        if (!add_set_keys(scratch, map, sets[i], error)) {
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

typedef struct {
    const ib_keymap *map;
    const ib_set *set;
    uint32_t key[IB_MAX_LABEL * IB_MAX_KEY_IMAGE];
    size_t key_length;
    ib_label prefix;
    ib_bytes *out;
    size_t selected, steps;
    ib_error *error;
} selection;

static bool select_prefix(selection *s) {
    if (++s->selected > IB_MAX_KEYS) {
        return ib_fail_limit(s->error, IB_MAX_KEYS, "listed labels with one index key");
    }
    if (!ib_reserve(s->out, IB_LABEL_BYTES + 1)) {
        return ib_fail_memory(s->error);
    }
    s->out->count += ib_utf8_encode(s->out->items + s->out->count, s->prefix.cps, s->prefix.length);
    s->out->items[s->out->count++] = '\0';
    return true;
}

/* The prefix leads to `node`, and accounts for the first `matched` code points of the key. */
static bool select_below(selection *s, const ib_node *node, size_t matched) {
    if (node->final && matched == s->key_length && !select_prefix(s)) {
        return false;
    }
    s->steps += node->edge_count;
    if (s->steps > IB_MAX_STEPS) {
        return ib_fail_limit(s->error, IB_MAX_STEPS, "steps in searching a set");
    }
    for (uint32_t i = 0; i < node->edge_count; i++) {
        const ib_edge *edge = &s->set->edges[node->first_edge + i];
        size_t length;
        const uint32_t *image = ib_keymap_image(s->map, &edge->cp, &length);
        if (length > s->key_length - matched ||
            ib_compare(image, length, s->key + matched, length) != 0) {
            continue;
        }
        s->prefix.cps[s->prefix.length++] = edge->cp;
        if (!select_below(s, &s->set->nodes[edge->to], matched + length)) {
            return false;
        }
        s->prefix.length--;
    }
    return true;
}

bool ib_keymap_select(ib_workspace *workspace, const ib_keymap *map, const ib_set *set,
                      const ib_label *label, ib_error *error) {
    selection s = {.map = map, .set = set, .out = &workspace->output, .error = error};
    for (size_t i = 0; i < label->length; i++) {
        size_t length;
        const uint32_t *image = ib_keymap_image(map, &label->cps[i], &length);
        memcpy(s.key + s.key_length, image, length * sizeof *image);
        s.key_length += length;
    }
    s.out->count = 0;
    return set->node_count == 0 || select_below(&s, &set->nodes[set->node_count - 1], 0);
}

bool ib_keymap_encode(const ib_keymap *map, ib_bytes *out, ib_error *error) {
    out->count = 0;
    bool fits = ib_codec_put(out, VERSION);
    for (uint32_t previous = 0, cp; fits && (cp = ib_cpmap_next(&map->image_of, previous));
         previous = cp) {
        size_t length;
        const uint32_t *image = ib_keymap_image(map, &cp, &length);
        fits = ib_codec_put(out, cp - previous) && ib_codec_put(out, (uint32_t)length);
        for (size_t i = 0; fits && i < length; i++) {
            fits = ib_codec_put(out, image[i]);
        }
    }
    return (fits && ib_codec_seal(out)) || ib_fail_memory(error);
}

static bool read_image(ib_decoder *in, uint32_t *cp, uint32_t *image, uint32_t *length) {
    uint32_t rise;
    bool valid = ib_codec_get(in, &rise) && rise > 0 && rise <= IB_LAST_CODEPOINT - *cp &&
                 ib_codec_get(in, length) && *length <= IB_MAX_KEY_IMAGE;
    for (uint32_t i = 0; valid && i < *length; i++) {
        valid = ib_codec_get(in, &image[i]) && ib_is_character(image[i]);
    }
    if (valid) {
        *cp += rise;
    }
    return valid;
}

bool ib_keymap_decode(ib_keymap *map, const char *bytes, size_t size, ib_error *error) {
    ib_decoder in;
    uint32_t version;
    bool valid =
        ib_codec_open(&in, bytes, size) && ib_codec_get(&in, &version) && version == VERSION;
    for (uint32_t cp = 0; valid && in.at < in.end;) {
        uint32_t image[IB_MAX_KEY_IMAGE];
        uint32_t length;
        valid = read_image(&in, &cp, image, &length);
        if (valid && !ib_keymap_define(map, cp, image, length, error)) {
            return false;
        }
    }
    return valid || ib_fail(error, IB_ERROR_DAMAGED, "the stored key map is damaged");
}
