#include "table/sort.h"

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
    if (order == 0) {
        order = ib_compare(&a->condition, 1, &b->condition, 1);
    }
    if (order == 0) {
        order = ib_compare(&a->index, 1, &b->index, 1);
    }
    return order;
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
        if (!table->rules && reflexive) {
            entry->kept_type_bits &= variant.type_bits;
        } else if (!table->rules && repeat) {
            last->type_bits &= variant.type_bits;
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
    first->kept_type_bits &= repeat->kept_type_bits;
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
