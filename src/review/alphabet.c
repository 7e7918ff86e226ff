#include "review/alphabet.h"

#include <unictype.h>
#include <uninorm.h>

#include "bundle/keeping.h"
#include "review/idna.h"

typedef struct {
    ib_words all;      /* the table's code points */
    ib_words marks;    /* those that may compose with a letter before them */
    ib_cpmap distinct; /* those in a sequence or a composition */
    ib_words traits;   /* of one code point */
    ib_interner classes;
} grouping;

static bool note_sequences(grouping *g, const ib_table *table, bool is_reviewed) {
    for (size_t i = 0; i < table->entries.count; i++) {
        ib_span source = table->entries.items[i].source;
        const uint32_t *cps = ib_table_cps(table, source);
        for (uint32_t j = 0; j < source.length; j++) {
            if ((source.length > 1 && !ib_cpmap_set(&g->distinct, cps[j], 1)) ||
                (is_reviewed && !ib_push(&g->all, cps[j]))) {
                return false;
            }
        }
    }
    return true;
}

static bool add_table_traits(grouping *g, ib_table *table, uint32_t cp) {
    const ib_entry *entry = ib_table_next_entry(table, cp, NULL);
    bool fits = ib_push(&g->traits, table->rules ? ib_rules_symbol(table->rules, cp) : 0) &&
                ib_push(&g->traits, entry ? 1U + entry->implied : 0);
    uint32_t index = 0;
    for (const ib_variant *reflexive;
         fits && entry && (reflexive = ib_next_reflexive(table, entry, &index));) {
        fits =
            ib_push(&g->traits, reflexive->type + 1) && ib_push(&g->traits, reflexive->condition);
    }
    return fits && ib_push(&g->traits, 0);
}

/* Whether a pair composes depends on the very code points. */
static bool note_compositions(grouping *g, uint32_t cp) {
    enum { FIRST_HANGUL_SYLLABLE = 0xAC00, LAST_HANGUL_SYLLABLE = 0xD7A3 };
    /* These are the many, and no mark composes with them. */
    if (uc_is_property_ideographic(cp) ||
        (cp >= FIRST_HANGUL_SYLLABLE && cp <= LAST_HANGUL_SYLLABLE)) {
        return true;
    }
    for (size_t i = 0; i < g->marks.count; i++) {
        uint32_t mark = g->marks.items[i];
        if (uc_composition(cp, mark) &&
            !(ib_cpmap_set(&g->distinct, cp, 1) && ib_cpmap_set(&g->distinct, mark, 1))) {
            return false;
        }
    }
    return true;
}

static bool group(grouping *g, ib_unicode *unicode, ib_table *table, ib_table *reference,
                  ib_words *out, ib_error *error) {
    if (!note_sequences(g, table, true) || !note_sequences(g, reference, false) ||
        !ib_reserve(&g->all, 1)) {
        return ib_fail_memory(error);
    }
    g->all.count = ib_words_sort_unique(g->all.items, g->all.count);
    for (size_t i = 0; i < g->all.count; i++) {
        uint32_t cp = g->all.items[i];
        if (ib_codepoint_flags(unicode, cp) & IB_CP_MARK && !ib_push(&g->marks, cp)) {
            return ib_fail_memory(error);
        }
    }
    for (size_t i = 0; i < g->all.count; i++) {
        if (!note_compositions(g, g->all.items[i])) {
            return ib_fail_memory(error);
        }
    }
    for (size_t i = 0; i < g->all.count; i++) {
        uint32_t cp = g->all.items[i];
        uint32_t flags = ib_codepoint_flags(unicode, cp);
        if (!(flags & IB_CP_VALID)) {
            continue;
        }
        bool stands_alone = ib_cpmap_get(&g->distinct, cp) || flags & IB_CP_CONTEXT || cp == '-';
        const uint32_t own[] = {stands_alone ? cp : 0, flags, cp < 0x80, ib_context_traits(cp),
                                (uint32_t)uc_combining_class(cp)};
        g->traits.count = 0;
        if (!ib_append(&g->traits, own, IB_COUNT(own)) || !add_table_traits(g, table, cp) ||
            !add_table_traits(g, reference, cp)) {
            return ib_fail_memory(error);
        }
        uint32_t class = ib_intern(&g->classes, g->traits.items, g->traits.count, error);
        if (!class) {
            return false;
        }
        if (class > out->count && !ib_push(out, cp)) {
            return ib_fail_memory(error);
        }
    }
    return ib_rules_ok(table->rules) && ib_rules_ok(reference->rules) &&
           ib_unicode_ok(unicode, error);
}

bool ib_review_alphabet(ib_unicode *unicode, ib_table *table, ib_table *reference, ib_words *out,
                        ib_error *error) {
    grouping *g = calloc(1, sizeof *g);
    if (!g) {
        return ib_fail_memory(error);
    }
    out->count = 0;
    bool done = group(g, unicode, table, reference, out, error);
    ib_release(&g->all);
    ib_release(&g->marks);
    ib_cpmap_release(&g->distinct);
    ib_release(&g->traits);
    ib_interner_release(&g->classes);
    free(g);
    return done;
}
