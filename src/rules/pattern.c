#include "rules/pattern.h"

#include "rules/pattern_syntax.h"

/* What labels have added to the automaton is dropped, between calls, once it passes this size. */
enum { CACHE_BYTES = 1024 * 1024 };

static bool in_class(void *owner, uint32_t class_id, uint32_t cp) {
    ib_pattern *pattern = owner;
    if (pattern->evaluated != cp) {
        ib_classes_evaluate(&pattern->classes, cp, pattern->bits.items);
        pattern->evaluated = cp;
        pattern->terms.steps += pattern->classes.classes.count;
    }
    return ib_class_bit(pattern->bits.items, class_id);
}

static bool is_literal(void *owner, uint32_t literal, uint32_t cp) {
    (void)owner;
    return literal == cp;
}

bool ib_pattern_compile(ib_pattern *pattern, const char *text, size_t size, ib_error *error) {
    static const ib_term_owner callbacks = {in_class, is_literal, NULL};
    ib_terms *terms = &pattern->terms;
    *terms = (ib_terms){.callbacks = &callbacks, .owner = pattern, .error = error};
    if (!ib_terms_init(terms)) {
        return false;
    }
    ib_term expression = ib_pattern_parse(terms, &pattern->classes, text, size);
    pattern->search =
        ib_term_then(terms, IB_EVERYTHING, ib_term_then(terms, expression, IB_EVERYTHING));
    pattern->permanent_terms = terms->terms.count;
    return !terms->failed && (ib_reserve(&pattern->bits, ib_classes_words(&pattern->classes)) ||
                              ib_fail_memory(error));
}

void ib_pattern_release(ib_pattern *pattern) {
    ib_terms_release(&pattern->terms);
    ib_release(&pattern->classes.classes);
    ib_release(&pattern->classes.ranges);
    ib_release(&pattern->bits);
    *pattern = (ib_pattern){0};
}

static void begin(ib_pattern *pattern, ib_meter *meter, ib_error *error) {
    ib_terms *terms = &pattern->terms;
    if (terms->failed || ib_terms_bytes(terms) > CACHE_BYTES) {
        ib_terms_truncate(terms, pattern->permanent_terms);
    }
    terms->failed = false;
    terms->error = error;
    pattern->meter = meter;
}

static ib_step_result step(void *self, uint32_t *state, uint32_t cp, bool at_start) {
    ib_pattern *pattern = self;
    ib_terms *terms = &pattern->terms;
    terms->steps = 0;
    *state = ib_term_derive(terms, *state, cp, at_start);
    if (terms->failed || !ib_meter_spend(pattern->meter, terms->steps, terms->error)) {
        return IB_STEP_FAILED;
    }
    return *state == IB_NOTHING ? IB_STEP_DEAD : IB_STEP_ALIVE;
}

static bool accepts(void *self, const uint32_t *state) {
    const ib_pattern *pattern = self;
    return ib_term_accepts(&pattern->terms, *state);
}

bool ib_pattern_matches(ib_pattern *pattern, ib_meter *meter, const ib_label *label, bool *matches,
                        ib_error *error) {
    begin(pattern, meter, error);
    ib_term state = pattern->search;
    for (size_t i = 0; i < label->length; i++) {
        if (step(pattern, &state, label->cps[i], i == 0) == IB_STEP_FAILED) {
            return false;
        }
    }
    *matches = accepts(pattern, &state);
    return true;
}

ib_set *ib_set_matching(ib_builder *builder, ib_meter *meter, const ib_set *set,
                        ib_pattern *pattern, ib_error *error) {
    begin(pattern, meter, error);
    ib_recognizer recognizer = {pattern, 1, {pattern->search}, step, accepts, 2};
    return ib_set_narrow(builder, meter, set, &recognizer, error);
}
