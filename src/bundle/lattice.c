#include "bundle/lattice.h"

#include "rules/rules.h"

static bool add_arcs(ib_lattice *lattice, ib_table *table, const ib_label *label, ib_arc kept,
                     bool only_keeping) {
    const ib_entry *entry = kept.entry;
    if (!ib_reserve(&lattice->arcs, entry->variant_count + 1)) {
        return false;
    }
    ib_arc *arcs = lattice->arcs.items;
    bool has_reflexive = false;
    for (uint32_t i = 0; i < entry->variant_count; i++) {
        const ib_variant *variant = &table->variants.items[entry->first_variant + i];
        bool keeps =
            table->has_reflexives && !ib_table_compare(table, variant->target, entry->source);
        if ((keeps || !only_keeping) &&
            (!variant->condition || ib_rules_holds(table->rules, variant->condition, label,
                                                   kept.from, entry->source.length))) {
            has_reflexive |= keeps;
            arcs[lattice->arcs.count++] = (ib_arc){
                entry, variant, variant->traits, variant->target, kept.from, kept.to, keeps};
        }
    }
    if (!has_reflexive && !entry->implied) {
        arcs[lattice->arcs.count++] = kept;
    }
    return true;
}

bool ib_lattice_build(ib_lattice *lattice, ib_table *table, const ib_label *label,
                      bool only_keeping, ib_error *error) {
    lattice->arcs.count = 0;
    for (uint32_t at = 0; at < label->length; at++) {
        lattice->first_arc[at] = (uint32_t)lattice->arcs.count;
        const ib_entry *entry = NULL;
        while ((entry = ib_table_next_entry(table, label->cps[at], entry))) {
            uint32_t length = entry->source.length;
            ib_arc kept = {entry, NULL, entry->kept_traits, entry->source, at, at + length, true};
            if (ib_entry_matches(table, entry, label, at) &&
                ib_rules_holds(table->rules, entry->condition, label, at, length) &&
                !add_arcs(lattice, table, label, kept, only_keeping)) {
                return ib_fail_memory(error);
            }
        }
    }
    lattice->first_arc[label->length] = (uint32_t)lattice->arcs.count;
    lattice->first_arc[label->length + 1] = (uint32_t)lattice->arcs.count;
    return ib_rules_ok(table->rules);
}
