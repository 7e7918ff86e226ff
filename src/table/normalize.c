#include "table/normalize.h"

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

bool ib_table_normalize(ib_unicode *unicode, ib_table *table, ib_error *error) {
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
