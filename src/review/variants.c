/* A variant of the reference comes from a route, which is made of steps. Each possible step is
 * taken alone, in every situation that the contexts around it can make, and is paired with the
 * ways in which the table writes the same there. What is left of a pair is a mix of type bits, and
 * there are few of those. So every combination of them can be put to both tables' actions. */
#include "review/variants.h"

#include <unictype.h>

#include "bundle/lattice.h"
#include "review/letters.h"
#include "review/mixes.h"
#include "rules/rules.h"

enum { MAX_MIXES = 100000, MAX_DOUBTS_OF_SEVERAL_STEPS = 200 };

typedef struct {
    ib_situation around;
    uint32_t length; /* of the entry */
    ib_span output;  /* in the reference */
} step;

/* How a mix first came about: from one step, or by adding the step of `last` to `earlier`. */
typedef struct {
    step step;
    uint32_t earlier, last;
    bool falls_short;
} origin;

typedef struct {
    ib_table *table, *reference;
    ib_letters letters;
    ib_situations contexts;
    ib_lattice our_arcs, their_arcs;
    ib_mixes mixes;
    IB_VECTOR(origin) origins; /* of each mix, from index 0 */
    size_t work;
    ib_bytes *out;
    ib_error *error;
} comparison;

static bool spend(comparison *c, size_t work) {
    c->work += work;
    return c->work <= IB_MAX_STEPS || ib_fail_limit(c->error, IB_MAX_STEPS, "steps in a proof");
}

static bool put_field(comparison *c, const uint32_t *cps, size_t length) {
    if (!ib_reserve(c->out, length * IB_UTF8_MAX + 1)) {
        return ib_fail_memory(c->error);
    }
    c->out->count += ib_utf8_encode(c->out->items + c->out->count, cps, length);
    c->out->items[c->out->count++] = '\0';
    return true;
}

static bool put_step(comparison *c, const step *s) {
    const ib_label *label = &s->around.label;
    size_t end = s->around.at + s->length;
    return put_field(c, label->cps, s->around.at) &&
           put_field(c, label->cps + s->around.at, s->length) &&
           put_field(c, ib_table_cps(c->reference, s->output), s->output.length) &&
           put_field(c, label->cps + end, label->length - end);
}

/* `from` need not be how the mix first came about. */
static bool put_doubt(comparison *c, uint32_t mix, const origin *from) {
    const ib_label *matching = &ib_mix_shortfall(&c->mixes, mix)->label;
    bool ok = put_field(c, matching->cps, matching->length);
    for (; ok && from->earlier; from = &c->origins.items[from->earlier - 1]) {
        ok = put_step(c, &c->origins.items[from->last - 1].step);
    }
    return ok && put_step(c, &from->step) && (ib_push(c->out, '\n') || ib_fail_memory(c->error));
}

static bool note_origin(comparison *c, uint32_t mix, origin from) {
    if (mix > MAX_MIXES) {
        return ib_fail_limit(c->error, MAX_MIXES, "combinations of variant types");
    }
    from.falls_short = ib_mix_shortfall(&c->mixes, mix);
    return ib_push(&c->origins, from) || ib_fail_memory(c->error);
}

/* Adds to the draft mix each route of the table from `at` to `end` that writes just these. */
static bool add_routes(comparison *c, size_t at, size_t end, const uint32_t *cps, size_t length,
                       ib_type_bits type_bits) {
    if (at == end) {
        return length > 0 || ib_push(&c->mixes.draft.of_table, type_bits) ||
               ib_fail_memory(c->error);
    }
    uint32_t first = c->our_arcs.first_arc[at];
    uint32_t last = c->our_arcs.first_arc[at + 1];
    bool ok = spend(c, last - first);
    for (uint32_t i = first; ok && i < last; i++) {
        const ib_arc *arc = &c->our_arcs.arcs.items[i];
        size_t written = arc->output.length;
        if (arc->to <= end && written <= length &&
            ib_compare(ib_table_cps(c->table, arc->output), written, cps, written) == 0) {
            ok = add_routes(c, arc->to, end, cps + written, length - written,
                            type_bits | arc->type_bits);
        }
    }
    return ok;
}

/* The best example of a step is a letter that stands alone. */
static bool is_plain(const step *s) {
    return s->around.label.length == 1 &&
           uc_is_general_category_withtable(s->around.label.cps[0], UC_CATEGORY_MASK_L);
}

static bool compare_step(comparison *c, const ib_situation *around, const ib_arc *arc) {
    c->mixes.draft.of_reference = arc->type_bits;
    c->mixes.draft.changes = !arc->keeps;
    c->mixes.draft.of_table.count = 0;
    uint32_t mix;
    if (!add_routes(c, arc->from, arc->to, ib_table_cps(c->reference, arc->output),
                    arc->output.length, 0) ||
        !ib_mixes_add_draft(&c->mixes, &mix, c->error)) {
        return false;
    }
    if (!mix) {
        return true;
    }
    origin from = {.step = {*around, arc->to - arc->from, arc->output}};
    if (mix > c->origins.count && !note_origin(c, mix, from)) {
        return false;
    }
    origin *first = &c->origins.items[mix - 1];
    if (is_plain(&from.step) && !is_plain(&first->step)) {
        first->step = from.step;
    }
    return !first->falls_short || put_doubt(c, mix, &from);
}

/* False if no label of the table has these code points in this situation. */
static bool table_may_have(const comparison *c, const ib_situation *around, size_t length) {
    for (size_t at = around->at; at < around->at + length; at++) {
        uint32_t traits = ib_cpmap_get(&c->letters.traits, around->label.cps[at]);
        if (!(traits & IB_LETTER_IN_SEQUENCE) &&
            c->our_arcs.first_arc[at] == c->our_arcs.first_arc[at + 1]) {
            return false;
        }
    }
    return true;
}

static bool compare_in(comparison *c, const ib_entry *entry, const ib_situation *around) {
    if (!ib_lattice_build(&c->our_arcs, c->table, &around->label, IB_ARCS_ALL, c->error) ||
        !ib_lattice_build(&c->their_arcs, c->reference, &around->label, IB_ARCS_ALL, c->error)) {
        return false;
    }
    bool ok = spend(c, c->our_arcs.arcs.count + c->their_arcs.arcs.count);
    if (!table_may_have(c, around, entry->source.length)) {
        return ok;
    }
    for (size_t i = 0; ok && i < c->their_arcs.arcs.count; i++) {
        const ib_arc *arc = &c->their_arcs.arcs.items[i];
        if (arc->entry == entry && arc->from == around->at &&
            ib_letters_all_have(&c->letters, IB_LETTER_WRITTEN, c->reference, arc->output)) {
            ok = compare_step(c, around, arc);
        }
    }
    return ok;
}

static bool add_context(comparison *c, ib_test test, ib_condition condition) {
    test.rule = ib_condition_rule(condition);
    return !condition || ib_situations_add_test(&c->contexts, test, c->error);
}

static bool add_contexts(comparison *c, ib_table *table, const ib_entry *entry, uint32_t at) {
    ib_test test = {.table = table, .from = at, .length = entry->source.length};
    bool ok = add_context(c, test, entry->condition);
    for (uint32_t i = 0; ok && i < entry->variant_count; i++) {
        ok = add_context(c, test, table->variants.items[entry->first_variant + i].condition);
    }
    return ok;
}

static bool compare_entry(comparison *c, const ib_entry *entry) {
    ib_label text = {.length = entry->source.length};
    memcpy(text.cps, ib_table_cps(c->reference, entry->source), text.length * sizeof *text.cps);
    ib_rules_begin(c->table->rules, c->error);
    ib_rules_begin(c->reference->rules, c->error);
    c->contexts.tests.count = 0;
    bool ok = add_contexts(c, c->reference, entry, 0);
    for (uint32_t at = 0; at < text.length; at++) {
        const ib_entry *ours = NULL;
        while (ok && (ours = ib_table_next_entry(c->table, text.cps[at], ours))) {
            ok =
                !ib_entry_matches(c->table, ours, &text, at) || add_contexts(c, c->table, ours, at);
        }
    }
    ok = ok && ib_situations_find(&c->contexts, &c->letters.requested, &text, c->error);
    if (ok && c->contexts.tests.count > 0) {
        ok = spend(c, c->contexts.states.count * c->letters.requested.count);
    }
    for (size_t i = 0; ok && i < c->contexts.found.count; i++) {
        ok = compare_in(c, entry, &c->contexts.found.items[i]);
    }
    return ok;
}

/* Adds each step to each mix, the shortest first. One that falls short already tells nothing more.
 */
static bool compare_combinations(comparison *c) {
    size_t single_steps = c->origins.count;
    size_t doubts = 0;
    for (uint32_t earlier = 1; earlier <= c->origins.count; earlier++) {
        for (uint32_t last = 1; last <= single_steps; last++) {
            if (c->origins.items[earlier - 1].falls_short ||
                c->origins.items[last - 1].falls_short) {
                continue;
            }
            uint32_t mix;
            if (!ib_mixes_join(&c->mixes, earlier, last, &mix, c->error) ||
                !spend(c, 1 + c->mixes.draft.of_table.count)) {
                return false;
            }
            if (mix <= c->origins.count) {
                continue;
            }
            origin from = {.earlier = earlier, .last = last};
            if (!note_origin(c, mix, from) || !spend(c, c->mixes.whole_label.found.count)) {
                return false;
            }
            if (c->origins.items[mix - 1].falls_short && doubts++ < MAX_DOUBTS_OF_SEVERAL_STEPS &&
                !put_doubt(c, mix, &from)) {
                return false;
            }
        }
    }
    return true;
}

/* In a ruleset the strictest route prevails, so one that is strict enough settles it. In a text
 * table the weakest does, and with sequences it may cut the label in other places than the
 * reference. */
static bool may_activate_unseen(const ib_table *table) {
    bool has_sequences = table->later_cps.count > 0;
    bool has_preferred = false;
    for (size_t i = 0; i < table->variants.count; i++) {
        const ib_variant *variant = &table->variants.items[i];
        has_sequences |= variant->target.length != 1;
        has_preferred |= (variant->type_bits & IB_NOT_PREFERRED) != IB_NOT_PREFERRED;
    }
    return !table->rules && has_sequences && has_preferred;
}

static bool compare(comparison *c, ib_unicode *unicode) {
    ib_rules_begin(c->table->rules, c->error);
    ib_rules_begin(c->reference->rules, c->error);
    bool ok = ib_letters_find(&c->letters, unicode, c->table, c->reference, c->error) &&
              ib_mixes_prepare(&c->mixes, &c->letters.written, c->error);
    for (size_t i = 0; ok && i < c->reference->entries.count; i++) {
        const ib_entry *entry = &c->reference->entries.items[i];
        if (entry->source.length <= IB_MAX_LABEL &&
            ib_letters_all_have(&c->letters, IB_LETTER_REQUESTED, c->reference, entry->source)) {
            ok = compare_entry(c, entry);
        }
    }
    ok = ok && compare_combinations(c);
    if (ok && may_activate_unseen(c->table)) {
        return ib_fail(c->error, IB_ERROR_LIMIT,
                       "a text table with both sequences and preferred variants cannot be compared "
                       "in full; convert it to a ruleset");
    }
    return ok;
}

bool ib_find_variant_doubts(ib_unicode *unicode, ib_table *table, ib_table *reference,
                            ib_bytes *out, ib_error *error) {
    out->count = 0;
    comparison *c = calloc(1, sizeof *c);
    if (!c) {
        return ib_fail_memory(error);
    }
    c->table = c->mixes.table = table;
    c->reference = c->mixes.reference = reference;
    c->out = out;
    c->error = error;
    bool done = compare(c, unicode);
    ib_letters_release(&c->letters);
    ib_situations_release(&c->contexts);
    ib_release(&c->our_arcs.arcs);
    ib_release(&c->their_arcs.arcs);
    ib_mixes_release(&c->mixes);
    ib_release(&c->origins);
    free(c);
    return done;
}
