#include "rules/rules.h"

#include "rules/actions.h"

/* What labels have added to the automaton is dropped, between calls, once it passes this size. */
enum { CACHE_BYTES = 8 * 1024 * 1024 };

/* A signature: the code point if it stands alone, its entry's condition, then its classes. */
enum { SIGNATURE_CP, SIGNATURE_ENTRY, SIGNATURE_CLASSES };

static uint32_t learn_symbol(ib_rules *rules, uint32_t cp) {
    uint32_t signature[SIGNATURE_CLASSES + (IB_MAX_CLASSES + 31) / 32];
    const ib_entry *entry = ib_table_next_entry(rules->table, cp, NULL);
    signature[SIGNATURE_CP] = ib_cpmap_get(&rules->spelled_out, cp) ? cp : 0;
    signature[SIGNATURE_ENTRY] = entry ? entry->condition + 1 : 0;
    ib_classes_evaluate(&rules->classes, cp, signature + SIGNATURE_CLASSES);
    ib_error *error = rules->terms.error;
    if (!ib_reserve(&rules->examples, 1)) {
        rules->terms.failed = true;
        return ib_fail_memory(error);
    }
    size_t length = SIGNATURE_CLASSES + ib_classes_words(&rules->classes);
    uint32_t symbol = ib_intern(&rules->signatures, signature, length, error);
    if (symbol > rules->examples.count) {
        rules->examples.items[rules->examples.count++] = cp;
    }
    if (!symbol || !(ib_cpmap_set(&rules->symbol_of, cp, symbol) || ib_fail_memory(error))) {
        rules->terms.failed = true;
    }
    return symbol;
}

uint32_t ib_rules_symbol(ib_rules *rules, uint32_t cp) {
    uint32_t symbol = ib_cpmap_get(&rules->symbol_of, cp);
    return symbol ? symbol : learn_symbol(rules, cp);
}

ib_term ib_rules_step(ib_rules *rules, ib_term state, uint32_t cp, bool at_start) {
    if (!rules) {
        return state;
    }
    uint32_t symbol = ib_rules_symbol(rules, cp);
    if (!symbol) {
        return IB_NOTHING;
    }
    return ib_term_derive(&rules->terms, state, symbol, at_start);
}

static ib_term run(ib_rules *rules, ib_term state, const uint32_t *cps, size_t length,
                   bool at_start) {
    for (size_t i = 0; i < length && state != IB_NOTHING && state != IB_EVERYTHING; i++) {
        state = ib_rules_step(rules, state, cps[i], at_start && i == 0);
    }
    return state;
}

ib_term ib_rules_read(ib_rules *rules, const ib_label *label) {
    return run(rules, ib_rules_start(rules), label->cps, label->length, true);
}

static bool in_class(void *owner, uint32_t class_id, uint32_t symbol) {
    const ib_rules *rules = owner;
    return ib_class_bit(ib_interned(&rules->signatures, symbol) + SIGNATURE_CLASSES, class_id);
}

static bool is_literal(void *owner, uint32_t cp, uint32_t symbol) {
    const ib_rules *rules = owner;
    return ib_interned(&rules->signatures, symbol)[SIGNATURE_CP] == cp;
}

/* What the rest of a label must match for the condition to hold of these code points. `before`
 * is the rule's search, having read everything to their left. */
static ib_term obligation(ib_rules *rules, ib_condition condition, ib_term before,
                          const uint32_t *cps, size_t length, bool at_start) {
    ib_terms *terms = &rules->terms;
    ib_term rest = ib_term_derive(terms, before, IB_ANCHOR_SYMBOL, at_start);
    if (!ib_term_needs_anchor(terms, rules->definitions.items[ib_condition_rule(condition)].rule)) {
        rest = ib_term_or(terms, rest, run(rules, before, cps, length, at_start));
    }
    if (ib_condition_is_negated(condition)) {
        return ib_term_not(terms, rest);
    }
    return rest;
}

ib_term ib_rules_read_around(ib_rules *rules, ib_condition condition, ib_term before,
                             const ib_label *text, size_t at, size_t length, bool at_start) {
    before = run(rules, before, text->cps, at, at_start);
    ib_term rest =
        obligation(rules, condition, before, text->cps + at, length, at_start && at == 0);
    at += length;
    return run(rules, rest, text->cps + at, text->length - at, false);
}

bool ib_rules_holds(ib_rules *rules, ib_condition condition, const ib_label *label, size_t at,
                    size_t length) {
    if (!condition) {
        return true;
    }
    ib_term search = rules->definitions.items[ib_condition_rule(condition)].search;
    return ib_term_accepts(&rules->terms,
                           ib_rules_read_around(rules, condition, search, label, at, length, true));
}

bool ib_rules_matches(ib_rules *rules, uint32_t name, const ib_label *label, size_t *at) {
    ib_term state = rules->definitions.items[name].search;
    *at = 0;
    for (size_t i = 0; i < label->length && state != IB_EVERYTHING; i++) {
        state = ib_rules_step(rules, state, label->cps[i], i == 0);
        *at = i;
    }
    return ib_term_accepts(&rules->terms, state);
}

/* The custom term stands between two entries of a label. Its operands are the searches of the
 * entries' context rules, having read the label so far. This is the term after one more entry. */
static ib_term next_boundary(ib_rules *rules, ib_term boundary, const uint32_t *cps, size_t length,
                             bool at_start) {
    ib_terms *terms = &rules->terms;
    size_t base = terms->stack.count;
    for (size_t i = 0; i < rules->context_count; i++) {
        ib_term_push(terms, run(rules, ib_term_operand(terms, boundary, i), cps, length, at_start));
    }
    return ib_term_close(terms, IB_LIST_CUSTOM, base);
}

/* The code points must be among those that are spelled out. */
static ib_term sequence_of(ib_terms *terms, const uint32_t *cps, size_t length) {
    ib_term term = IB_EMPTY;
    while (length-- > 0) {
        term = ib_term_then(terms, ib_term_literal(terms, cps[length]), term);
    }
    return term;
}

ib_term ib_rules_duty(ib_rules *rules, ib_condition condition, ib_term before,
                      const ib_entry *entry, bool at_start) {
    const uint32_t *cps = ib_table_cps(rules->table, entry->source);
    size_t length = entry->source.length;
    ib_term after = obligation(rules, condition, before, cps, length, at_start);
    return ib_term_then(&rules->terms, sequence_of(&rules->terms, cps + 1, length - 1), after);
}

/* RFC 7940 8.1: the next entry is the longest that matches and whose context holds. Entries are
 * sorted, so of those that match, the longest comes last. */
static ib_term derive_boundary(void *owner, ib_term boundary, uint32_t symbol, bool at_start) {
    ib_rules *rules = owner;
    ib_terms *terms = &rules->terms;
    uint32_t cp = rules->examples.items[symbol - 1];
    ib_term result = IB_NOTHING;
    for (const ib_entry *entry = NULL; (entry = ib_table_next_entry(rules->table, cp, entry));) {
        const uint32_t *cps = ib_table_cps(rules->table, entry->source);
        size_t length = entry->source.length;
        ib_term context = IB_EVERYTHING;
        if (entry->condition) {
            size_t place =
                rules->definitions.items[ib_condition_rule(entry->condition)].context - 1;
            context = obligation(rules, entry->condition, ib_term_operand(terms, boundary, place),
                                 cps, length, at_start);
        }
        if (context == IB_NOTHING) {
            continue;
        }
        ib_term tail = sequence_of(terms, cps + 1, length - 1);
        ib_term next = next_boundary(rules, boundary, cps, length, at_start);
        ib_term passed_over = ib_term_not(terms, ib_term_then(terms, tail, context));
        result = ib_term_or(terms, ib_term_and(terms, result, passed_over),
                            ib_term_then(terms, tail, ib_term_and(terms, context, next)));
    }
    return result;
}

const ib_action *ib_rules_decide(const ib_table *table, ib_term state, ib_type_bits type_bits) {
    const ib_rules *rules = table->rules;
    if (rules && !ib_term_accepts(&rules->terms, state)) {
        return NULL;
    }
    for (const ib_action *action = table->actions.items;; action++) {
        if (!ib_action_admits(action, type_bits)) {
            continue;
        }
        if (!rules || !action->rule) {
            return action;
        }
        /* A rule with no place in the state is part of eligibility, which this label has passed. */
        uint32_t state_index = rules->definitions.items[action->rule].state_index;
        if (state_index &&
            ib_term_accepts(&rules->terms, ib_term_operand(&rules->terms, state, state_index)) ==
                action->must_match) {
            return action;
        }
    }
}

void ib_rules_begin(ib_rules *rules, ib_error *error) {
    if (!rules) {
        return;
    }
    ib_terms *terms = &rules->terms;
    if (terms->failed || ib_terms_bytes(terms) > CACHE_BYTES) {
        ib_terms_truncate(terms, rules->permanent_terms);
    }
    terms->failed = false;
    terms->steps = 0;
    terms->error = error;
}

bool ib_rules_create(ib_table *table, ib_error *error) {
    static const ib_term_owner callbacks = {in_class, is_literal, derive_boundary};
    ib_rules *rules = table->rules = calloc(1, sizeof *rules);
    if (!rules) {
        return ib_fail_memory(error);
    }
    rules->table = table;
    rules->terms = (ib_terms){.callbacks = &callbacks, .owner = rules, .error = error};
    return ib_terms_init(&rules->terms);
}

bool ib_rules_borrow(ib_table *view, const ib_rules *original, ib_error *error) {
    ib_rules *rules = view->rules = malloc(sizeof *rules);
    if (!rules) {
        return ib_fail_memory(error);
    }
    *rules = *original; /* no label has reached it, so it has no symbols to share by mistake */
    rules->table = view;
    rules->terms = (ib_terms){.callbacks = original->terms.callbacks, .owner = rules};
    return ib_interner_copy(&rules->terms.terms, &original->terms.terms, error);
}

void ib_rules_give_back(ib_rules *rules) {
    if (rules) {
        ib_terms_release(&rules->terms);
        ib_cpmap_release(&rules->symbol_of);
        ib_interner_release(&rules->signatures);
        ib_release(&rules->examples);
    }
    free(rules);
}

void ib_rules_free(ib_rules *rules) {
    if (rules) {
        ib_release(&rules->classes.classes);
        ib_release(&rules->classes.ranges);
        ib_release(&rules->definitions);
        ib_release(&rules->triggers);
        ib_release(&rules->insertions);
        ib_cpmap_release(&rules->spelled_out);
    }
    ib_rules_give_back(rules);
}

ib_definition *ib_rules_definition(ib_rules *rules, uint32_t name, ib_error *error) {
    while (rules->definitions.count <= name) {
        if (!ib_push(&rules->definitions, (ib_definition){0})) {
            (void)ib_fail_memory(error);
            return NULL;
        }
    }
    return &rules->definitions.items[name];
}

static bool spell_out(ib_rules *rules, const uint32_t *cps, size_t length) {
    for (size_t i = 0; i < length; i++) {
        if (!ib_cpmap_set(&rules->spelled_out, cps[i], 1)) {
            rules->terms.failed = true;
            return ib_fail_memory(rules->terms.error);
        }
    }
    return true;
}

ib_term ib_rules_literal(ib_rules *rules, const uint32_t *cps, size_t length) {
    if (!spell_out(rules, cps, length)) {
        return IB_NOTHING;
    }
    return sequence_of(&rules->terms, cps, length);
}

/* NULL if there is no such rule. */
static ib_definition *use_rule(ib_rules *rules, uint32_t name, uint32_t line) {
    ib_terms *terms = &rules->terms;
    ib_definition *definition = ib_rules_definition(rules, name, terms->error);
    if (!definition) {
        return NULL;
    }
    if (!definition->rule) {
        (void)ib_fail_line(terms->error, line, "the rule \"%s\" is not defined",
                           ib_table_name(rules->table, name));
        return NULL;
    }
    if (!definition->search) {
        definition->used = true;
        definition->search = ib_term_then(terms, IB_EVERYTHING,
                                          ib_term_then(terms, definition->rule, IB_EVERYTHING));
    }
    return definition;
}

/* Pushes the search of each rule that is some entry's context. */
static bool push_contexts(ib_rules *rules) {
    const ib_table *table = rules->table;
    for (size_t i = 0; i < table->variants.count; i++) {
        const ib_variant *variant = &table->variants.items[i];
        if (variant->condition &&
            !use_rule(rules, ib_condition_rule(variant->condition), variant->line)) {
            return false;
        }
    }
    for (size_t i = 0; i < table->entries.count; i++) {
        const ib_entry *entry = &table->entries.items[i];
        if (entry->source.length > 1 &&
            !spell_out(rules, ib_table_cps(table, entry->source), entry->source.length)) {
            return false;
        }
        if (!entry->condition) {
            continue;
        }
        ib_definition *definition =
            use_rule(rules, ib_condition_rule(entry->condition), entry->line);
        if (!definition) {
            return false;
        }
        if (!definition->context) {
            definition->context = ++rules->context_count;
            ib_term_push(&rules->terms, definition->search);
        }
    }
    return true;
}

/* The start state is a tuple: first eligibility, then the rules that actions ask about. A rule
 * that makes a label invalid before any other action can apply joins eligibility, so that whole
 * families of labels are cut off early. */
static bool build_start(ib_rules *rules) {
    const ib_table *table = rules->table;
    ib_terms *terms = &rules->terms;
    if (!push_contexts(rules)) {
        return false;
    }
    ib_term eligible = rules->eligibility = ib_term_close(terms, IB_LIST_CUSTOM, 0);
    ib_term_push(terms, IB_NOTHING);
    bool only_invalid = true;
    for (size_t i = 0; i < table->actions.count && !terms->failed; i++) {
        const ib_action *action = &table->actions.items[i];
        only_invalid &= action->disposition == IB_INVALID;
        if (!action->rule) {
            continue;
        }
        ib_definition *definition = use_rule(rules, action->rule, action->line);
        if (!definition) {
            return false;
        }
        if (only_invalid && !action->needs && !action->forbids) {
            ib_term escapes = definition->search;
            if (action->must_match) {
                escapes = ib_term_not(terms, escapes);
            }
            eligible = ib_term_and(terms, eligible, escapes);
        } else if (!definition->state_index) {
            definition->state_index = (uint32_t)terms->stack.count;
            ib_term_push(terms, definition->search);
        }
    }
    if (terms->failed) {
        return false;
    }
    terms->stack.items[0] = eligible;
    rules->start = ib_term_close(terms, IB_LIST_TUPLE, 0);
    return !terms->failed;
}

static bool note_unused(ib_rules *rules, ib_error *error) {
    for (uint32_t name = 1; name < rules->definitions.count; name++) {
        const ib_definition *definition = &rules->definitions.items[name];
        if ((definition->rule || definition->class_id) && !definition->used &&
            !ib_table_note(rules->table, IB_FINDING, "unused_rule", definition->line, error,
                           "the %s \"%s\" is never used", definition->rule ? "rule" : "class",
                           ib_table_name(rules->table, name))) {
            return false;
        }
    }
    return true;
}

bool ib_rules_finish(ib_table *table, ib_error *error) {
    ib_rules *rules = table->rules;
    if (!ib_actions_finish(table, error) || !build_start(rules)) {
        return false;
    }
    rules->permanent_terms = rules->terms.terms.count;
    return note_unused(rules, error);
}
