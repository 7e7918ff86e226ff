#include "bundle/select.h"

#include <stdlib.h>

enum { NO_CODEPOINT = IB_LAST_CODEPOINT + 1 };

static int compare_starters(const void *left, const void *right) {
    const ib_starter *a = left;
    const ib_starter *b = right;
    return ib_compare((uint32_t[]){a->first, a->cp}, 2, (uint32_t[]){b->first, b->cp}, 2);
}

/* Lists the code points that do not stay, or can be absorbed. Any other adds only itself to a key.
 * The list ends with an entry that is above all others. */
static bool list_starters(ib_keymap *map, ib_error *error) {
    const ib_cpmap *special[] = {&map->image_of, &map->absorbers_of};
    bool fits = ib_push(&map->starters, (ib_starter){NO_CODEPOINT, NO_CODEPOINT});
    for (size_t i = 0; i < IB_COUNT(special); i++) {
        for (uint32_t cp = 0; fits && (cp = ib_cpmap_next(special[i], cp));) {
            size_t length;
            const uint32_t *image = ib_keymap_image(map, &cp, &length);
            ib_starter starter = {0, cp};
            if (length > 0 && !ib_cpmap_get(&map->absorbers_of, image[0])) {
                starter.first = image[0];
            }
            fits = ib_push(&map->starters, starter);
        }
    }
    if (!fits) {
        map->starters.count = 0;
        return ib_fail_memory(error);
    }
    qsort(map->starters.items, map->starters.count, sizeof(ib_starter), compare_starters);
    return true;
}

/* The least listed code point from `cp` on that has this `first`. */
static uint32_t next_starter(const ib_keymap *map, uint32_t first, uint32_t cp) {
    const ib_starter *starters = map->starters.items;
    size_t low = 0;
    size_t high = map->starters.count - 1;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (starters[middle].first < first ||
            (starters[middle].first == first && starters[middle].cp < cp)) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return starters[low].first == first ? starters[low].cp : NO_CODEPOINT;
}

typedef struct {
    const ib_keymap *map;
    const ib_set *set;
    ib_key key;
    ib_label prefix;
    ib_bytes *out;
    size_t selected;
    ib_meter *meter;
    ib_error *error;
} selection;

/* The least code point from `cp` on that might go on with the key after `matched` of its own. */
static uint32_t next_possible(const selection *s, size_t matched, uint32_t cp) {
    uint32_t least = next_starter(s->map, 0, cp);
    if (matched < s->key.length) {
        uint32_t wanted = s->key.cps[matched];
        uint32_t starter = next_starter(s->map, wanted, cp);
        if (starter < least) {
            least = starter;
        }
        if (wanted >= cp && wanted < least) {
            least = wanted;
        }
    }
    return least;
}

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

/* Moves `*matched` past what `cp` adds to a key. False if the key in hand does not go on so. */
static bool match_image(const selection *s, uint32_t cp, size_t *matched) {
    size_t length;
    const uint32_t *image = ib_keymap_image(s->map, &cp, &length);
    for (size_t i = 0; i < length; i++) {
        if (*matched > 0 && ib_keymap_absorbs(s->map, s->key.cps[*matched - 1], image[i])) {
            continue;
        }
        if (*matched == s->key.length || s->key.cps[*matched] != image[i]) {
            return false;
        }
        ++*matched;
    }
    return true;
}

/* The prefix leads to `node`, and accounts for the first `matched` code points of the key. */
static bool select_below(selection *s, const ib_node *node, size_t matched) {
    if (node->final && matched == s->key.length && !select_prefix(s)) {
        return false;
    }
    for (uint32_t i = node->first_edge; i < node->first_edge + node->edge_count;) {
        if (!ib_meter_spend(s->meter, 1, s->error)) {
            return false;
        }
        const ib_edge *edge = &s->set->edges[i++];
        uint32_t possible = next_possible(s, matched, edge->cp);
        size_t further = matched;
        if (possible != edge->cp) {
            i = ib_set_find_edge(s->set, node, possible);
        } else if (match_image(s, edge->cp, &further)) {
            s->prefix.cps[s->prefix.length++] = edge->cp;
            if (!select_below(s, &s->set->nodes[edge->to], further)) {
                return false;
            }
            s->prefix.length--;
        }
    }
    return true;
}

bool ib_select(ib_workspace *workspace, ib_keymap *map, const ib_set *set, const ib_label *label,
               ib_error *error) {
    if (map->starters.count == 0 && !list_starters(map, error)) {
        return false;
    }
    selection s = {.map = map,
                   .set = set,
                   .out = &workspace->output,
                   .meter = &workspace->meter,
                   .error = error};
    ib_keymap_make_key(map, label, &s.key);
    s.out->count = 0;
    return set->node_count == 0 || select_below(&s, &set->nodes[set->node_count - 1], 0);
}
