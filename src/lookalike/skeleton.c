#include "lookalike/skeleton.h"

#include <unicase.h>
#include <unictype.h>
#include <uninorm.h>

#include "lookalike/data.h"

enum { IS_SINGLE = 4, FLAG_BITS = 3, LOOSE_ROUNDS = 3 };

static int compare_first(const void *left, const void *right) {
    return ib_compare(left, 1, right, 1);
}

static uint32_t look_up(const uint32_t *pairs, size_t size, uint32_t cp) {
    const uint32_t *pair = bsearch(&cp, pairs, size / 2, 2 * sizeof *pairs, compare_first);
    return pair ? pair[1] : 0;
}

/* Letters that pass for an ASCII one, although UTS 39 says otherwise or nothing. They are the
 * Latin, Greek and Cyrillic letters that Chromium adds to UTS 39 in its check of host names, and
 * those that imitate a brand on MetaMask's block list. A prototype brings its whole class. */
static uint32_t passes_for(uint32_t cp) {
    /* clang-format off */
    static const uint32_t pairs[] = {
        U'þ', 'p', U'ŋ', 'n', U'ƅ', 'b', U'ƪ', 'l', U'ȝ', '3', U'ɜ', '3', U'ɩ', 'l',
        U'χ', 'x', U'ω', 'w', U'ϼ', 'p',
        U'п', 'n', U'ш', 'w', U'щ', 'w', U'ґ', 'r', U'ғ', 'f', U'ҙ', '3', U'ҟ', 'k', U'ҡ', 'k',
        U'ҥ', 'h', U'ӏ', 'l', U'ӻ', 'f', U'ԃ', 'd', U'ԋ', 'h', U'ԏ', 't', U'ԟ', 'k', U'ԥ', 'n',
        U'ꝇ', 'l', U'ꝱ', 'd', U'ꝲ', 'l', U'ꝵ', 'r', U'ꞅ', 'r', U'ꞓ', 'e',
    };
    /* clang-format on */
    uint32_t letter = look_up(pairs, IB_COUNT(pairs), cp);
    return letter ? letter : cp;
}

static bool is_mark(uint32_t cp) {
    return uc_is_general_category_withtable(cp, UC_CATEGORY_MASK_M);
}

static bool sheds_marks(uint32_t cp) {
    const uc_script_t *script = uc_script(cp);
    return script && !is_mark(cp) &&
           (strcmp(script->name, "Latin") == 0 || strcmp(script->name, "Greek") == 0 ||
            strcmp(script->name, "Cyrillic") == 0);
}

/* Appends one code point in NFD, and keeps the marks at the end of `out` in canonical order. */
static bool append_decomposed(ib_words *out, uint32_t cp) {
    ucs4_t parts[UC_DECOMPOSITION_MAX_LENGTH];
    int count = uc_canonical_decomposition(cp, parts);
    for (int i = 0; i < count; i++) {
        if (!append_decomposed(out, parts[i])) {
            return false;
        }
    }
    if (count > 0) {
        return true;
    }
    if (!ib_push(out, cp)) {
        return false;
    }
    int class = uc_combining_class(cp);
    for (size_t at = out->count - 1;
         class != 0 && at > 0 && uc_combining_class(out->items[at - 1]) > class; at--) {
        out->items[at] = out->items[at - 1];
        out->items[at - 1] = cp;
    }
    return true;
}

/* UTS 39 section 4, in place: NFD, the prototype of each code point, and NFD again. */
static bool apply_prototypes(ib_words *text, ib_words *spare) {
    spare->count = 0;
    for (size_t i = 0; i < text->count; i++) {
        if (!append_decomposed(spare, text->items[i])) {
            return false;
        }
    }
    text->count = 0;
    for (size_t i = 0; i < spare->count; i++) {
        uint32_t place = look_up(ib_confusables, ib_confusables_size, spare->items[i]);
        const uint32_t *prototype = place ? ib_prototypes + (place >> 8) : &spare->items[i];
        for (size_t j = 0; j < (place ? place & 0xFF : 1); j++) {
            if (!append_decomposed(text, prototype[j])) {
                return false;
            }
        }
    }
    return true;
}

/* Lower case, plain letters, and no marks on those of three alphabets. */
static void simplify(ib_words *text) {
    size_t kept = 0;
    for (size_t i = 0; i < text->count; i++) {
        uint32_t cp = passes_for(uc_tolower(text->items[i]));
        uint32_t base = look_up(ib_base_letters, ib_base_letters_size, cp);
        if (kept == 0 || !is_mark(cp) || !sheds_marks(text->items[kept - 1])) {
            text->items[kept++] = base ? base : cp;
        }
    }
    text->count = kept;
}

/* The definition. What is simplified may have a prototype in its turn: small capital M is m, and
 * that is rn. */
static bool compute(ib_level level, const uint32_t *cps, size_t length, ib_words *out,
                    ib_words *spare) {
    out->count = 0;
    for (size_t i = 0; i < length; i++) {
        if (!ib_push(out, level == IB_LEVEL_LOOSE ? passes_for(cps[i]) : cps[i])) {
            return false;
        }
    }
    for (int round = 0; round < (level == IB_LEVEL_LOOSE ? LOOSE_ROUNDS : 1); round++) {
        if (!apply_prototypes(out, spare)) {
            return false;
        }
        if (level == IB_LEVEL_LOOSE) {
            simplify(out);
        }
    }
    return true;
}

static uint32_t learn(ib_skeletons *skeletons, ib_level level, uint32_t cp, ib_error *error) {
    ib_words *image = &skeletons->scratch[0];
    ib_words *decomposed = &skeletons->scratch[1];
    if (!compute(level, &cp, 1, image, decomposed) ||
        (decomposed->count = 0, !append_decomposed(decomposed, cp))) {
        return ib_fail_memory(error);
    }
    uint32_t first = image->items[0];
    uint32_t last = image->items[image->count - 1];
    bool is_loose = level == IB_LEVEL_LOOSE;
    bool attaches = uc_combining_class(decomposed->items[0]) || uc_combining_class(first) ||
                    (is_loose && is_mark(first));
    bool is_open = uc_combining_class(decomposed->items[decomposed->count - 1]) ||
                   uc_combining_class(last) || (is_loose && sheds_marks(last));
    uint32_t id = ib_intern(&skeletons->images, image->items, image->count, error);
    uint32_t known = id << FLAG_BITS | (attaches ? IB_ATTACHES : 0) | (is_open ? IB_IS_OPEN : 0) |
                     (image->count == 1 ? IS_SINGLE : 0);
    if (!id || !(ib_cpmap_set(&skeletons->known[level], cp, known) || ib_fail_memory(error))) {
        return 0;
    }
    return known;
}

static inline bool find_image(ib_skeletons *skeletons, ib_level level, uint32_t cp, ib_image *image,
                              ib_error *error) {
    uint32_t known = ib_cpmap_get(&skeletons->known[level], cp);
    if (!known) {
        known = learn(skeletons, level, cp, error);
    }
    if (!known) {
        return false;
    }
    uint32_t id = known >> FLAG_BITS;
    *image =
        (ib_image){ib_interned(&skeletons->images, id), ib_interned_length(&skeletons->images, id),
                   known & (IB_IS_OPEN | IB_ATTACHES)};
    return true;
}

bool ib_skeleton_image(ib_skeletons *skeletons, ib_level level, uint32_t cp, ib_image *image,
                       ib_error *error) {
    return find_image(skeletons, level, cp, image, error);
}

bool ib_skeleton(ib_skeletons *skeletons, ib_level level, const uint32_t *cps, size_t length,
                 ib_words *out, ib_error *error) {
    uint32_t flags_before = 0;
    out->count = 0;
    for (size_t i = 0; i < length; i++) {
        uint32_t known = ib_cpmap_get(&skeletons->known[level], cps[i]);
        if ((known & (IS_SINGLE | IB_ATTACHES)) == IS_SINGLE && ib_has_room(out, 1)) {
            out->items[out->count++] = *ib_interned(&skeletons->images, known >> FLAG_BITS);
            flags_before = known;
            continue;
        }
        ib_image image;
        if (!find_image(skeletons, level, cps[i], &image, error)) {
            return false;
        }
        if (flags_before & IB_IS_OPEN && image.flags & IB_ATTACHES) {
            return compute(level, cps, length, out, &skeletons->scratch[0]) ||
                   ib_fail_memory(error);
        }
        if (!ib_reserve(out, image.length)) {
            return ib_fail_memory(error);
        }
        for (size_t j = 0; j < image.length; j++) {
            out->items[out->count++] = image.cps[j];
        }
        flags_before = image.flags;
    }
    return true;
}

void ib_skeletons_release(ib_skeletons *skeletons) {
    for (size_t level = 0; level < IB_LEVELS; level++) {
        ib_cpmap_release(&skeletons->known[level]);
    }
    ib_interner_release(&skeletons->images);
    ib_release(&skeletons->scratch[0]);
    ib_release(&skeletons->scratch[1]);
}
