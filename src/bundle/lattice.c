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
                entry, variant, variant->type_bits, variant->target, kept.from, kept.to, keeps};
        }
    }
    if (!has_reflexive && !entry->implied) {
        arcs[lattice->arcs.count++] = kept;
    }
    return true;
}

/* Lets the code point at `at` stand for itself, unless an arc does so already. */
static bool ensure_kept(ib_lattice *lattice, const ib_table *table, uint32_t at) {
    for (size_t i = lattice->first_arc[at]; i < lattice->arcs.count; i++) {
        const ib_arc *arc = &lattice->arcs.items[i];
        if (arc->keeps && arc->to == at + 1) {
            return true;
        }
    }
    ib_type_bits type_bits = table->rules ? IB_HAS_UNMAPPED : 0;
    return ib_push(&lattice->arcs,
                   (ib_arc){.type_bits = type_bits, .from = at, .to = at + 1, .keeps = true});
}

bool ib_lattice_build(ib_lattice *lattice, ib_table *table, const ib_label *label, ib_arcs wanted,
                      ib_error *error) {
    bool is_guard = wanted == IB_ARCS_OF_GUARD;
    size_t examined = 0;
    lattice->arcs.count = 0;
    for (uint32_t at = 0; at < label->length; at++) {
        lattice->first_arc[at] = (uint32_t)lattice->arcs.count;
        const ib_entry *entry = NULL;
        while ((entry = ib_table_next_entry(table, label->cps[at], entry))) {
            uint32_t length = entry->source.length;
            ib_arc kept = {entry,       NULL, entry->kept_type_bits, entry->source, at,
                           at + length, true};
            bool applies =
                ib_entry_matches(table, entry, label, at) &&
                (is_guard || ib_rules_holds(table->rules, entry->condition, label, at, length));
            examined += 1 + (applies ? entry->variant_count : 0);
            if (examined > IB_MAX_ARCS) {
                return ib_fail_limit(error, IB_MAX_ARCS, "mappings that apply to one label");
            }
            if (applies && !add_arcs(lattice, table, label, kept, wanted == IB_ARCS_KEEPING)) {
                return ib_fail_memory(error);
            }
        }
        if (is_guard && !ensure_kept(lattice, table, at)) {
            return ib_fail_memory(error);
        }
    }
    lattice->first_arc[label->length] = (uint32_t)lattice->arcs.count;
    lattice->first_arc[label->length + 1] = (uint32_t)lattice->arcs.count;
    return ib_rules_ok(table->rules);
}

void ib_lattice_apply_profile(ib_lattice *lattice, ib_profile profile) {
    if (!(profile & IB_IDNA2003)) {
        return;
    }
    for (size_t i = 0; i < lattice->arcs.count; i++) {
        ib_arc *arc = &lattice->arcs.items[i];
        if (arc->variant) {
            arc->output = arc->variant->target_2003;
        }
    }
}
