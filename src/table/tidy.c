#include "table/tidy.h"

#include "idna/mapping.h"

static bool map_variant(ib_unicode *unicode, ib_table *table, const ib_entry *entry,
                        ib_variant *variant, ib_error *error) {
    const uint32_t *cps = ib_table_cps(table, variant->target);
    size_t length = variant->target.length;
    if (length == 0 || (length == 1 && ib_is_inert(cps[0]))) {
        return true;
    }
    ib_text text;
    text.length = length;
    memcpy(text.cps, cps, length * sizeof *cps);
    if (!ib_map(unicode, &text) || text.length > IB_MAX_LABEL ||
        ib_compare(cps, length, text.cps, text.length) == 0) {
        return true;
    }
    /* A ruleset's mapping must not turn reflexive, which would change the requested label's type.
     * Left unmapped, it yields only invalid labels. */
    if (table->rules && (ib_table_compare(table, entry->source, variant->target) == 0 ||
                         ib_compare(ib_table_cps(table, entry->source), entry->source.length,
                                    text.cps, text.length) == 0)) {
        return true;
    }
    return ib_table_note(table, IB_FINDING, "idna_changes", variant->line, error,
                         "IDNA mapping changes the variant that starts with U+%04X; the mapped "
                         "form is used",
                         cps[0]) &&
           ib_table_add_cps(table, text.cps, text.length, &variant->target, error);
}

/* The four code points that Nameprep maps and nontransitional UTS 46 keeps. */
static bool map_deviations(ib_table *table, ib_variant *variant, ib_error *error) {
    const uint32_t *cps = ib_table_cps(table, variant->target);
    uint32_t mapped[2 * IB_MAX_LABEL];
    size_t length = 0;
    for (size_t i = 0; i < variant->target.length; i++) {
        if (cps[i] == 0x00DF) {
            mapped[length++] = 's';
            mapped[length++] = 's';
        } else if (cps[i] != 0x200C && cps[i] != 0x200D) {
            mapped[length++] = cps[i] == 0x03C2 ? 0x03C3 : cps[i];
        }
    }
    variant->target_2003 = variant->target;
    return length > IB_MAX_LABEL || ib_compare(cps, variant->target.length, mapped, length) == 0 ||
           ib_table_add_cps(table, mapped, length, &variant->target_2003, error);
}

bool ib_table_map_variants(ib_unicode *unicode, ib_table *table, ib_error *error) {
    for (size_t i = 0; i < table->entries.count; i++) {
        const ib_entry *entry = &table->entries.items[i];
        for (uint32_t j = 0; j < entry->variant_count; j++) {
            ib_variant *variant = &table->variants.items[entry->first_variant + j];
            if (!map_variant(unicode, table, entry, variant, error) ||
                !map_deviations(table, variant, error)) {
                return false;
            }
        }
    }
    return true;
}

/* qsort passes no context, so each item is sorted as a key that carries its own code points. */
typedef struct {
    const uint32_t *cps;
    uint32_t length, condition, index;
} sort_key;

typedef IB_VECTOR(sort_key) sort_keys;

static int compare_keys(const void *left, const void *right) {
    const sort_key *a = left;
    const sort_key *b = right;
    int order = ib_compare(a->cps, a->length, b->cps, b->length);
    order = order ? order : ib_compare(&a->condition, 1, &b->condition, 1);
    return order ? order : ib_compare(&a->index, 1, &b->index, 1);
}

static void sort(sort_keys *keys) {
    for (size_t i = 1; i < keys->count; i++) {
        if (compare_keys(&keys->items[i - 1], &keys->items[i]) > 0) {
            qsort(keys->items, keys->count, sizeof *keys->items, compare_keys);
            return;
        }
    }
}

/* The table's entries and variants are moved here, then added back in order. */
typedef struct {
    ib_table *table;
    ib_entry *entries;
    ib_variant *variants;
    sort_keys entry_keys, variant_keys;
    ib_error *error;
} sorter;

static bool restore_variants(sorter *s) {
    ib_table *table = s->table;
    ib_entry *entry = &table->entries.items[table->entries.count - 1];
    sort(&s->variant_keys);
    for (size_t i = 0; i < s->variant_keys.count; i++) {
        ib_variant variant = s->variants[s->variant_keys.items[i].index];
        ib_variant *last =
            entry->variant_count ? &table->variants.items[table->variants.count - 1] : NULL;
        bool reflexive = ib_table_compare(table, variant.target, entry->source) == 0;
        bool repeat = last && last->condition == variant.condition &&
                      ib_table_compare(table, last->target, variant.target) == 0;
        if (table->rules && repeat && last->type == variant.type) {
            continue; /* two variants may have been mapped to one */
        }
        if (!table->rules && (reflexive || repeat)) {
            *(reflexive ? &entry->kept_traits : &last->traits) &= variant.traits;
        } else if (!ib_table_add_variant(table, variant, s->error)) {
            return false;
        }
        table->has_reflexives |= table->rules && reflexive;
    }
    s->variant_keys.count = 0;
    return true;
}

static bool merge_repeat(sorter *s, ib_entry *first, const ib_entry *repeat) {
    uint32_t cp = ib_table_cps(s->table, first->source)[0];
    if (s->table->rules) {
        return ib_fail_line(s->error, repeat->line, "U+%04X is already defined on line %u", cp,
                            first->line);
    }
    first->kept_traits &= repeat->kept_traits;
    return ib_table_note(s->table, IB_WARNING, "duplicate_row", repeat->line, s->error,
                         "U+%04X already has a row on line %u; the two are merged", cp,
                         first->line);
}

static bool restore_entry(sorter *s, const ib_entry *entry) {
    ib_table *table = s->table;
    ib_entry *last = table->entries.count ? &table->entries.items[table->entries.count - 1] : NULL;
    if (last && ib_table_compare(table, last->source, entry->source) == 0) {
        if (!merge_repeat(s, last, entry)) {
            return false;
        }
    } else {
        uint32_t cp = ib_table_cps(table, entry->source)[0];
        bool starts_run = !last || ib_table_cps(table, last->source)[0] != cp;
        if ((last && !restore_variants(s)) || !ib_table_add_entry(table, *entry, s->error)) {
            return false;
        }
        if (starts_run && !ib_cpmap_set(&table->first_entry, cp, (uint32_t)table->entries.count)) {
            return ib_fail_memory(s->error);
        }
    }
    for (uint32_t i = entry->first_variant; i < entry->first_variant + entry->variant_count; i++) {
        const ib_variant *variant = &s->variants[i];
        sort_key key = {ib_table_cps(table, variant->target), variant->target.length,
                        variant->condition, i};
        if (!ib_push(&s->variant_keys, key)) {
            return ib_fail_memory(s->error);
        }
    }
    return true;
}

static bool restore(sorter *s, size_t entry_count, size_t variant_count) {
    if (!ib_reserve(&s->entry_keys, entry_count) || !ib_reserve(&s->table->entries, entry_count) ||
        !ib_reserve(&s->table->variants, variant_count)) {
        return ib_fail_memory(s->error);
    }
    for (uint32_t i = 0; i < entry_count; i++) {
        ib_span source = s->entries[i].source;
        s->entry_keys.items[s->entry_keys.count++] =
            (sort_key){ib_table_cps(s->table, source), source.length, 0, i};
    }
    sort(&s->entry_keys);
    for (size_t i = 0; i < entry_count; i++) {
        if (!restore_entry(s, &s->entries[s->entry_keys.items[i].index])) {
            return false;
        }
    }
    return entry_count == 0 || restore_variants(s);
}

static bool list_later_cps(ib_table *table, ib_error *error) {
    ib_words *later = &table->later_cps;
    later->count = 0;
    for (size_t i = 0; i < table->entries.count; i++) {
        const ib_entry *entry = &table->entries.items[i];
        size_t length = entry->source.length - 1;
        if (length > 0 && !entry->implied &&
            !ib_append(later, ib_table_cps(table, entry->source) + 1, length)) {
            return ib_fail_memory(error);
        }
    }
    later->count = ib_words_sort_unique(later->items, later->count);
    return true;
}

bool ib_table_sort(ib_table *table, ib_error *error) {
    sorter s = {table, table->entries.items, table->variants.items, {0}, {0}, error};
    size_t entry_count = table->entries.count;
    size_t variant_count = table->variants.count;
    memset(&table->entries, 0, sizeof table->entries);
    memset(&table->variants, 0, sizeof table->variants);
    bool done = restore(&s, entry_count, variant_count) && list_later_cps(table, error);
    free(s.entries);
    free(s.variants);
    ib_release(&s.entry_keys);
    ib_release(&s.variant_keys);
    return done;
}
