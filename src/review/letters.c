#include "review/letters.h"

#include <unictype.h>

#include "bundle/check.h"
#include "review/mixes.h"
#include "rules/rules.h"

typedef struct {
    ib_letters *letters;
    ib_unicode *unicode;
    ib_table *table, *reference;
    ib_words all;
    ib_interner symbols;
} gathering;

static bool note(gathering *s, ib_span text, uint32_t traits) {
    for (uint32_t i = 0; i < text.length; i++) {
        uint32_t cp = ib_table_cps(s->table, text)[i];
        if (!(ib_codepoint_flags(s->unicode, cp) & IB_CP_VALID)) {
            continue;
        }
        uint32_t known = ib_cpmap_get(&s->letters->traits, cp);
        uint32_t all = known | traits;
        if (ib_in_repertoire(s->table, cp)) {
            all |= IB_LETTER_REQUESTED | IB_LETTER_WRITTEN;
        }
        if (all != known &&
            !(ib_cpmap_set(&s->letters->traits, cp, all) && (known || ib_push(&s->all, cp)))) {
            return false;
        }
    }
    return true;
}

static bool note_all(gathering *s) {
    const ib_table *table = s->table;
    bool fits = true;
    for (size_t i = 0; fits && i < table->entries.count; i++) {
        ib_span source = table->entries.items[i].source;
        fits = note(s, source, source.length > 1 ? IB_LETTER_IN_SEQUENCE : 0);
    }
    for (size_t i = 0; fits && i < table->variants.count; i++) {
        const ib_variant *variant = &table->variants.items[i];
        fits = !ib_may_give_out(table, variant->type_bits) ||
               note(s, variant->target, IB_LETTER_WRITTEN);
    }
    return fits;
}

static uint32_t symbol_of(ib_table *table, uint32_t cp) {
    return table->rules ? ib_rules_symbol(table->rules, cp) : 0;
}

static bool choose(gathering *s, uint32_t trait, bool true_letters, ib_words *out,
                   ib_error *error) {
    for (size_t i = 0; i < s->all.count; i++) {
        uint32_t cp = s->all.items[i];
        if (!(ib_cpmap_get(&s->letters->traits, cp) & trait) ||
            uc_is_general_category_withtable(cp, UC_CATEGORY_MASK_L) != true_letters) {
            continue;
        }
        const uint32_t symbols[] = {trait, symbol_of(s->table, cp), symbol_of(s->reference, cp)};
        uint32_t known = s->symbols.count;
        uint32_t number = ib_intern(&s->symbols, symbols, IB_COUNT(symbols), error);
        if (!number) {
            return false;
        }
        if (number > known && !ib_push(out, cp)) {
            return ib_fail_memory(error);
        }
    }
    return true;
}

bool ib_letters_find(ib_letters *letters, ib_unicode *unicode, ib_table *table, ib_table *reference,
                     ib_error *error) {
    gathering s = {.letters = letters, .unicode = unicode, .table = table, .reference = reference};
    bool done = (note_all(&s) || ib_fail_memory(error)) &&
                choose(&s, IB_LETTER_REQUESTED, true, &letters->requested, error) &&
                choose(&s, IB_LETTER_REQUESTED, false, &letters->requested, error) &&
                choose(&s, IB_LETTER_WRITTEN, true, &letters->written, error) &&
                choose(&s, IB_LETTER_WRITTEN, false, &letters->written, error);
    ib_release(&s.all);
    ib_interner_release(&s.symbols);
    return done && ib_rules_ok(table->rules) && ib_rules_ok(reference->rules) &&
           ib_unicode_ok(unicode, error);
}

bool ib_letters_all_have(const ib_letters *letters, uint32_t trait, const ib_table *table,
                         ib_span text) {
    for (uint32_t i = 0; i < text.length; i++) {
        if (!(ib_cpmap_get(&letters->traits, ib_table_cps(table, text)[i]) & trait)) {
            return false;
        }
    }
    return true;
}

void ib_letters_release(ib_letters *letters) {
    ib_cpmap_release(&letters->traits);
    ib_release(&letters->requested);
    ib_release(&letters->written);
}
