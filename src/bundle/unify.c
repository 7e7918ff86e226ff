/* Each mapping is an equation between two strings. Solving one replaces some code point by a
 * string of others, everywhere; that keeps solved equations solved, and leaves one code point
 * fewer, so the process ends. Cheap replacements go first: merge two code points, then expand one
 * (ß to ss), and only then erase.
 *
 * An equation such as ue=u needs no replacement: it is solved if u absorbs e (see keymap.h). Such
 * equations stay open, since later replacements may change them, and give the absorbers at the end.
 *
 * Going back to the cheap ones after each step takes quadratic time. So once much work is spent,
 * the rest are solved in one pass, and at last without absorbing. The keys are then coarser, which
 * costs speed but never an answer. */
#include "bundle/unify.h"

#include <unictype.h>

enum { CAREFUL_STEPS = IB_MAX_STEPS / 10, ABSORBING_STEPS = IB_MAX_STEPS / 4 };

typedef struct {
    const ib_table *table;
    ib_span sides[2];
} equation;

typedef struct {
    size_t length;
    uint32_t cps[IB_MAX_LABEL * IB_MAX_KEY_IMAGE];
} side;

typedef struct {
    ib_keymap *map;
    ib_cpmap parent; /* the classes of single code points, while they are being merged */
    IB_VECTOR(equation) open;
    size_t steps, erasures;
    bool may_absorb;
    ib_error *error;
} solver;

static uint32_t root_of(ib_cpmap *parent, uint32_t cp) {
    for (uint32_t up; (up = ib_cpmap_get(parent, cp)) != 0; cp = up) {
        uint32_t above = ib_cpmap_get(parent, up);
        if (above) {
            (void)ib_cpmap_set(parent, cp, above);
        }
    }
    return cp;
}

static bool add_equation(solver *s, const ib_table *table, ib_span source, ib_span target) {
    if (source.length != 1 || target.length != 1) {
        return ib_push(&s->open, (equation){table, {source, target}}) || ib_fail_memory(s->error);
    }
    uint32_t a = root_of(&s->parent, ib_table_cps(table, source)[0]);
    uint32_t b = root_of(&s->parent, ib_table_cps(table, target)[0]);
    if (a == b) {
        return true;
    }
    uint32_t lower = a < b ? a : b;
    uint32_t higher = a < b ? b : a;
    return ib_cpmap_set(&s->parent, higher, lower) || ib_fail_memory(s->error);
}

static bool merge_singles(solver *s, const ib_table *const *tables, size_t count) {
    for (const ib_table *const *table = tables; table < tables + count; table++) {
        for (size_t i = 0; i < (*table)->entries.count; i++) {
            const ib_entry *entry = &(*table)->entries.items[i];
            for (uint32_t j = 0; j < entry->variant_count; j++) {
                ib_span target = (*table)->variants.items[entry->first_variant + j].target;
                if (!add_equation(s, *table, entry->source, target)) {
                    return false;
                }
            }
        }
    }
    for (uint32_t cp = ib_cpmap_next(&s->parent, 0); cp; cp = ib_cpmap_next(&s->parent, cp)) {
        uint32_t root = root_of(&s->parent, cp);
        if (!ib_keymap_define(s->map, cp, &root, 1, s->error)) {
            return false;
        }
    }
    return true;
}

static bool spend(solver *s, size_t steps) {
    s->steps += steps;
    return s->steps <= IB_MAX_STEPS ||
           ib_fail_limit(s->error, IB_MAX_STEPS, "steps in finding the index key");
}

static bool erase(solver *s, uint32_t cp) {
    s->erasures++;
    return ib_keymap_define(s->map, cp, &cp, 0, s->error);
}

/* Rewrites the image of `cp` in terms of code points that stay. An image that grows too long is
 * cut down by erasing, and `*erased` says that other images are out of date again. */
static bool resolve(solver *s, uint32_t cp, size_t depth, bool *erased) {
    if (!ib_cpmap_get(&s->map->image_of, cp)) {
        return true;
    }
    if (depth == IB_MAX_RECURSION) {
        return ib_fail_limit(s->error, IB_MAX_RECURSION, "chained sequence mappings");
    }
    if (!spend(s, 1)) {
        return false;
    }
    size_t length;
    uint32_t parts[IB_MAX_KEY_IMAGE];
    const uint32_t *stored = ib_keymap_image(s->map, &cp, &length);
    memcpy(parts, stored, length * sizeof *parts);
    uint32_t image[IB_MAX_KEY_IMAGE * IB_MAX_KEY_IMAGE];
    size_t image_length = 0;
    for (size_t i = 0; i < length; i++) {
        if (!resolve(s, parts[i], depth + 1, erased)) {
            return false;
        }
        size_t part_length;
        const uint32_t *part = ib_keymap_image(s->map, &parts[i], &part_length);
        memcpy(image + image_length, part, part_length * sizeof *part);
        image_length += part_length;
    }
    if (image_length <= IB_MAX_KEY_IMAGE) {
        return ib_keymap_define(s->map, cp, image, image_length, s->error);
    }
    *erased = true;
    return (ib_cpmap_get(&s->map->image_of, image[0]) || erase(s, image[0])) &&
           resolve(s, cp, depth, erased);
}

static bool substitute(solver *s, const equation *e, side sides[2]) {
    for (bool erased = true; erased;) {
        erased = false;
        for (size_t k = 0; k < 2; k++) {
            const uint32_t *cps = ib_table_cps(e->table, e->sides[k]);
            sides[k].length = 0;
            for (size_t i = 0; i < e->sides[k].length; i++) {
                if (!resolve(s, cps[i], 0, &erased)) {
                    return false;
                }
                size_t length;
                const uint32_t *image = ib_keymap_image(s->map, &cps[i], &length);
                memcpy(sides[k].cps + sides[k].length, image, length * sizeof *image);
                sides[k].length += length;
            }
        }
    }
    return true;
}

/* What is left of a side once the two sides' common start and end are gone. */
typedef struct {
    const uint32_t *cps;
    size_t length;
    uint32_t before; /* the last code point of the common start; 0 if there is none */
} remainder;

static void cancel(const side sides[2], remainder *shorter, remainder *longer) {
    size_t k = sides[0].length > sides[1].length;
    remainder a = {sides[k].cps, sides[k].length, 0};
    remainder b = {sides[!k].cps, sides[!k].length, 0};
    for (; a.length > 0 && a.cps[0] == b.cps[0]; a.length--, b.length--) {
        a.before = *a.cps++;
        b.before = *b.cps++;
    }
    for (; a.length > 0 && a.cps[a.length - 1] == b.cps[b.length - 1]; a.length--) {
        b.length--;
    }
    *shorter = a;
    *longer = b;
}

static bool has(remainder r, uint32_t cp) {
    for (size_t i = 0; i < r.length; i++) {
        if (r.cps[i] == cp) {
            return true;
        }
    }
    return false;
}

/* In order of how much they coarsen the keys. FORCE merges or erases whatever it must. */
typedef enum { MERGE, EXPAND, FORCE } step_kind;

/* Takes one step on an unsolved equation, if one of the kinds up to `allowed` will do. */
static bool step(solver *s, remainder a, remainder b, step_kind allowed, bool *stepped) {
    *stepped = true;
    if (a.length == b.length && (a.length == 1 || allowed == FORCE)) {
        return ib_keymap_define(s->map, b.cps[0], a.cps, 1, s->error);
    }
    if (allowed >= EXPAND && a.length == 1 && b.length <= IB_MAX_KEY_IMAGE && !has(b, a.cps[0])) {
        return ib_keymap_define(s->map, a.cps[0], b.cps, b.length, s->error);
    }
    if (allowed < FORCE || (s->may_absorb && a.length == 0 && a.before)) {
        *stepped = false;
        return true;
    }
    /* A mark tells labels apart less than a letter does. */
    for (size_t i = 0; i < b.length; i++) {
        if (!has(a, b.cps[i]) && uc_is_general_category_withtable(b.cps[i], UC_CATEGORY_MASK_M)) {
            return erase(s, b.cps[i]);
        }
    }
    if (a.length > 1) {
        return ib_keymap_define(s->map, b.cps[0], a.cps, 1, s->error);
    }
    return erase(s, b.cps[0]);
}

/* One pass over the open equations. While there is time for care, a forced step ends the pass,
 * because it may have made gentler steps possible. */
static bool sweep(solver *s, step_kind allowed, bool *progressed) {
    *progressed = false;
    for (size_t i = 0; i < s->open.count;) {
        side sides[2];
        remainder a;
        remainder b;
        const equation *e = &s->open.items[i];
        if (!spend(s, e->sides[0].length + e->sides[1].length) || !substitute(s, e, sides)) {
            return false;
        }
        cancel(sides, &a, &b);
        if (b.length == 0) {
            s->open.items[i] = s->open.items[--s->open.count];
            continue;
        }
        bool stepped;
        if (!step(s, a, b, allowed, &stepped)) {
            return false;
        }
        *progressed |= stepped;
        if (stepped && allowed == FORCE && s->steps <= CAREFUL_STEPS) {
            break;
        }
        if (!stepped) {
            i++;
        }
    }
    return true;
}

/* Leaves open only the equations that absorbing solves. */
static bool replace_all(solver *s) {
    for (int allowed = MERGE; s->open.count > 0 && allowed <= FORCE;) {
        bool progressed;
        if (!sweep(s, (step_kind)allowed, &progressed)) {
            return false;
        }
        if (!progressed) {
            allowed++;
        } else {
            allowed = MERGE;
        }
        if (s->steps > CAREFUL_STEPS && allowed < FORCE) {
            allowed = FORCE;
        }
        if (s->steps > ABSORBING_STEPS) {
            s->may_absorb = false;
        }
    }
    return true;
}

static bool resolve_all(solver *s) {
    const ib_cpmap *image_of = &s->map->image_of;
    for (bool erased = true; erased;) {
        erased = false;
        for (uint32_t cp = ib_cpmap_next(image_of, 0); cp; cp = ib_cpmap_next(image_of, cp)) {
            if (!resolve(s, cp, 0, &erased)) {
                return false;
            }
        }
    }
    return true;
}

/* Notes that `first` absorbs `second`. If that has no room for another absorber, it is erased. */
static bool add_absorber(solver *s, uint32_t first, uint32_t second, bool *added) {
    uint32_t absorbers[IB_MAX_ABSORBERS + 1];
    size_t count = ib_keymap_absorbers(s->map, second, absorbers);
    absorbers[count] = first;
    size_t grown = ib_words_sort_unique(absorbers, count + 1);
    if (!spend(s, grown)) {
        return false;
    }
    if (grown == count || ib_cpmap_get(&s->map->image_of, second)) {
        return true;
    }
    *added = true;
    if (grown > IB_MAX_ABSORBERS || s->steps > ABSORBING_STEPS) {
        return erase(s, second);
    }
    return ib_keymap_set_absorbers(s->map, second, absorbers, grown, s->error);
}

/* What absorbs one of the absorbers of `cp` must absorb `cp` too. */
static bool inherit_absorbers(solver *s, uint32_t cp, bool *added) {
    uint32_t direct[IB_MAX_ABSORBERS];
    size_t count = ib_keymap_absorbers(s->map, cp, direct);
    for (size_t i = 0; i < count; i++) {
        uint32_t further[IB_MAX_ABSORBERS];
        for (size_t j = ib_keymap_absorbers(s->map, direct[i], further); j-- > 0;) {
            if (!add_absorber(s, further[j], cp, added)) {
                return false;
            }
        }
    }
    return true;
}

/* Solves the open equations. The result is good only if nothing is erased on the way. */
static bool find_absorbers(solver *s) {
    ib_cpmap *absorbers_of = &s->map->absorbers_of;
    ib_cpmap_release(absorbers_of);
    bool added = false;
    for (size_t i = 0; i < s->open.count; i++) {
        side sides[2];
        remainder a;
        remainder b;
        if (!substitute(s, &s->open.items[i], sides)) {
            return false;
        }
        cancel(sides, &a, &b);
        for (size_t j = 0; b.before && j < b.length; j++) {
            if (!add_absorber(s, b.before, b.cps[j], &added)) {
                return false;
            }
        }
    }
    while (added) {
        added = false;
        for (uint32_t cp = ib_cpmap_next(absorbers_of, 0); cp;
             cp = ib_cpmap_next(absorbers_of, cp)) {
            if (!inherit_absorbers(s, cp, &added)) {
                return false;
            }
        }
    }
    return true;
}

/* An erasure changes the open equations, so each one calls for another round. */
static bool solve(solver *s) {
    size_t erasures;
    do {
        erasures = s->erasures;
        if (!replace_all(s) || !resolve_all(s) || !find_absorbers(s)) {
            return false;
        }
    } while (s->erasures != erasures);
    return true;
}

bool ib_unify(ib_keymap *map, const ib_table *const *tables, size_t count, ib_error *error) {
    solver s = {.map = map, .may_absorb = true, .error = error};
    bool solved = merge_singles(&s, tables, count) && solve(&s);
    ib_cpmap_release(&s.parent);
    ib_release(&s.open);
    return solved;
}
