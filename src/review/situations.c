/* A breadth-first search through the tests' automata, which all read the same label. At any point
 * before the text has been read, the next step may be to read it. */
#include "review/situations.h"

#include "rules/rules.h"

enum { MAX_TESTS = 64, MAX_STATES = 20000 };

/* The words of a state: how far it has come, and then a term for each test. */
enum { PHASE, TERMS };
enum { AT_START, BEFORE_TEXT, AFTER_TEXT };

/* In `came_from`, in place of a code point. */
enum { THE_TEXT = 0 };

bool ib_situations_add_test(ib_situations *s, ib_test test, ib_error *error) {
    for (size_t i = 0; i < s->tests.count; i++) {
        const ib_test *known = &s->tests.items[i];
        if (known->table == test.table && known->rule == test.rule && known->from == test.from &&
            known->length == test.length) {
            return true;
        }
    }
    if (s->tests.count == MAX_TESTS) {
        return ib_fail_limit(error, MAX_TESTS, "rules that bear on one mapping");
    }
    return ib_push(&s->tests, test) || ib_fail_memory(error);
}

static bool add_state(ib_situations *s, uint32_t from, uint32_t cp, ib_error *error) {
    for (size_t i = 0; i < s->tests.count; i++) {
        if (!ib_rules_ok(s->tests.items[i].table->rules)) {
            return false;
        }
    }
    uint32_t known = s->states.count;
    uint32_t state = ib_intern(&s->states, s->words.items, s->words.count, error);
    if (state > MAX_STATES) {
        return ib_fail_limit(error, MAX_STATES, "states in comparing rules");
    }
    if (state > known && !(ib_push(&s->came_from, from) && ib_push(&s->came_from, cp))) {
        return ib_fail_memory(error);
    }
    return state;
}

static bool follow(ib_situations *s, uint32_t state, uint32_t cp, const ib_label *text,
                   ib_error *error) {
    const uint32_t *old = ib_interned(&s->states, state);
    bool at_start = old[PHASE] == AT_START;
    bool has_text = cp == THE_TEXT || old[PHASE] == AFTER_TEXT || text->length == 0;
    s->words.items[PHASE] = has_text ? AFTER_TEXT : BEFORE_TEXT;
    for (size_t i = 0; i < s->tests.count; i++) {
        const ib_test *test = &s->tests.items[i];
        ib_rules *rules = test->table->rules;
        if (cp == THE_TEXT) {
            s->words.items[TERMS + i] = ib_rules_read_around(
                rules, 2 * test->rule, old[TERMS + i], text, test->from, test->length, at_start);
        } else {
            s->words.items[TERMS + i] = ib_rules_step(rules, old[TERMS + i], cp, at_start);
        }
    }
    return add_state(s, state, cp, error);
}

/* The label that leads to a state. False if it would be too long. */
static bool trace(const ib_situations *s, uint32_t state, const ib_label *text,
                  ib_situation *situation) {
    uint32_t cps[IB_MAX_LABEL];
    size_t start = IB_MAX_LABEL;
    size_t text_start = 0;
    for (; state > 1; state = s->came_from.items[2 * (size_t)state - 2]) {
        const uint32_t *cp = &s->came_from.items[2 * (size_t)state - 1];
        size_t length = *cp == THE_TEXT ? text->length : 1;
        if (length > start) {
            return false;
        }
        start -= length;
        memcpy(cps + start, *cp == THE_TEXT ? text->cps : cp, length * sizeof *cp);
        text_start = *cp == THE_TEXT ? start : text_start;
    }
    situation->label.length = IB_MAX_LABEL - start;
    situation->at = text->length > 0 ? text_start - start : 0;
    memcpy(situation->label.cps, cps + start, situation->label.length * sizeof *cps);
    return true;
}

static bool note_situation(ib_situations *s, uint32_t state, const ib_label *text,
                           ib_error *error) {
    ib_situation situation = {0};
    for (size_t i = 0; i < s->tests.count; i++) {
        ib_term term = ib_interned(&s->states, state)[TERMS + i];
        situation.matched |= (uint64_t)ib_term_accepts(&s->tests.items[i].table->rules->terms, term)
                             << i;
    }
    for (size_t i = 0; i < s->found.count; i++) {
        if (s->found.items[i].matched == situation.matched) {
            return true;
        }
    }
    if (!trace(s, state, text, &situation)) {
        return ib_fail_limit(error, IB_MAX_LABEL, "code points that a rule looks at");
    }
    return ib_push(&s->found, situation) || ib_fail_memory(error);
}

static bool begin(ib_situations *s, ib_error *error) {
    ib_interner_clear(&s->states);
    s->came_from.count = s->words.count = 0;
    bool fits = ib_push(&s->words, AT_START);
    for (size_t i = 0; fits && i < s->tests.count; i++) {
        const ib_test *test = &s->tests.items[i];
        fits = ib_push(&s->words, test->table->rules->definitions.items[test->rule].search);
    }
    return fits ? add_state(s, 0, 0, error) : ib_fail_memory(error);
}

bool ib_situations_find(ib_situations *s, const ib_words *alphabet, const ib_label *text,
                        ib_error *error) {
    s->found.count = 0;
    if (s->tests.count == 0) {
        return ib_push(&s->found, (ib_situation){.label = *text}) || ib_fail_memory(error);
    }
    bool ok = begin(s, error);
    for (uint32_t state = 1; ok && state <= s->states.count; state++) {
        if (ib_interned(&s->states, state)[PHASE] == AFTER_TEXT) {
            ok = note_situation(s, state, text, error);
        } else if (text->length > 0) {
            ok = follow(s, state, THE_TEXT, text, error);
        }
        for (size_t i = 0; ok && i < alphabet->count; i++) {
            ok = follow(s, state, alphabet->items[i], text, error);
        }
    }
    return ok;
}

bool ib_situation_matches(const ib_situations *s, const ib_situation *situation,
                          const ib_table *table, uint32_t rule) {
    size_t i = 0;
    while (s->tests.items[i].table != table || s->tests.items[i].rule != rule) {
        i++;
    }
    return situation->matched >> i & 1;
}

void ib_situations_release(ib_situations *s) {
    ib_release(&s->tests);
    ib_release(&s->found);
    ib_interner_release(&s->states);
    ib_release(&s->came_from);
    ib_release(&s->words);
}
