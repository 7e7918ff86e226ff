/* The product of two whole rulesets is too large. So each demand of the reference is taken alone,
 * and a shortest label that breaks it is searched for, at first with no regard to the table. If the
 * table refuses what is found, the demand that it breaks joins the search. That ends with a label
 * which meets all the table's demands, or with a search that finds none. */
#include "review/proof.h"

#include "bundle/check.h"
#include "idna/label.h"
#include "review/alphabet.h"
#include "review/demand.h"
#include "review/same_entries.h"

enum { MAX_BROKEN = 2 };

typedef struct {
    ib_demands common;
    IB_VECTOR(ib_demand) demands; /* IDNA's, the table's, and then the reference's */
    ib_table *reference;
    ib_words searched;  /* indexes: those to be broken, and then those to be met */
    ib_interner states; /* a state of each of those */
    ib_words came_from; /* for each, the state and the class that led to it */
    ib_words words;
    size_t steps;         /* towards the present goal */
    bool has_passed_over; /* a label that no demand tells from a valid one, and that is none */
    ib_bytes *out;
} proof;

/* A label is wanted that breaks some demands, and meets all those before `met`. */
typedef struct {
    uint32_t broken[MAX_BROKEN];
    size_t broken_count, met;
    bool is_in_repertoire; /* of the reference */
} goal;

typedef struct {
    size_t length;
    uint32_t classes[IB_MAX_LABEL];
} word;

/* The error has been set. */
static bool stop(proof *p) {
    p->common.failed = true;
    return false;
}

static bool run_out_of_memory(proof *p) {
    (void)ib_fail_memory(p->common.error);
    return stop(p);
}

static bool add_demand(proof *p, ib_demand_kind kind, ib_table *table, uint32_t which) {
    if (!ib_push(&p->demands, (ib_demand){.kind = kind, .table = table, .which = which})) {
        return run_out_of_memory(p);
    }
    ib_demand_open(&p->common, &p->demands.items[p->demands.count - 1]);
    return !p->common.failed;
}

static bool add_spelling(proof *p, ib_table *table) {
    bool needs_routes = !table->rules || ib_table_size(table) < table->entries.count;
    return (!needs_routes || add_demand(p, IB_DEMAND_SPELLING, table, 0)) &&
           (!table->rules || add_demand(p, IB_DEMAND_ELIGIBILITY, table, 0));
}

static bool add_actions(proof *p, ib_table *table) {
    ib_type_bits possible = ib_keeping_bits(table);
    for (uint32_t i = 0; table->rules && i < ib_keeping_actions(table); i++) {
        const ib_action *action = &table->actions.items[i];
        if (!ib_may_be_requested(action) && !(action->needs & ~possible) &&
            !add_demand(p, IB_DEMAND_ACTION, table, i)) {
            return false;
        }
    }
    return true;
}

static bool is_sought(const proof *p, const goal *g, const uint32_t *states) {
    for (size_t i = 0; i < p->searched.count; i++) {
        if (ib_demand_is_met(&p->demands.items[p->searched.items[i]], states[i]) !=
            (i >= g->broken_count)) {
            return false;
        }
    }
    return true;
}

static void trace(const proof *p, uint32_t state, word *found) {
    found->length = 0;
    for (uint32_t at = state; at > 1; at = p->came_from.items[2 * (size_t)(at - 2)]) {
        found->length++;
    }
    size_t place = found->length;
    for (uint32_t at = state; at > 1; at = p->came_from.items[2 * (size_t)(at - 2)]) {
        found->classes[--place] = p->came_from.items[2 * (size_t)(at - 2) + 1];
    }
}

/* The first demand that should be met and is not, or `met` if there is none. */
static uint32_t find_objection(proof *p, const goal *g, const word *found) {
    uint32_t index = 0;
    for (; index < g->met; index++) {
        uint32_t state = IB_DEMAND_START;
        for (size_t i = 0; i < found->length; i++) {
            state = ib_demand_step(&p->common, &p->demands.items[index], state, found->classes[i]);
        }
        if (!ib_demand_is_met(&p->demands.items[index], state)) {
            break;
        }
    }
    return index;
}

/* Adds a label to the results, if it is valid. */
static bool report(proof *p, const word *found) {
    uint32_t cps[IB_MAX_LABEL];
    for (size_t i = 0; i < found->length; i++) {
        cps[i] = p->common.alphabet.items[found->classes[i]];
    }
    if (!ib_validate(p->common.unicode, 0, cps, found->length, NULL)) {
        return false;
    }
    if (!ib_reserve(p->out, IB_LABEL_BYTES + 1)) {
        return run_out_of_memory(p);
    }
    p->out->count += ib_utf8_encode(p->out->items + p->out->count, cps, found->length);
    p->out->items[p->out->count++] = '\0';
    return true;
}

/* The number of the state that a class leads to, if that is new; otherwise 0. */
static uint32_t advance(proof *p, const goal *g, uint32_t state, uint32_t class) {
    for (size_t i = 0; i < p->searched.count; i++) {
        p->words.items[i] = ib_demand_step(&p->common, &p->demands.items[p->searched.items[i]],
                                           ib_interned(&p->states, state)[i], class);
        if (p->words.items[i] == IB_DEMAND_BROKEN && i >= g->broken_count) {
            return 0;
        }
    }
    uint32_t known = p->states.count;
    uint32_t next = ib_intern(&p->states, p->words.items, p->searched.count, p->common.error);
    if (!next) {
        return stop(p);
    }
    if (next > known && !(ib_push(&p->came_from, state) && ib_push(&p->came_from, class))) {
        return run_out_of_memory(p);
    }
    return next > known ? next : 0;
}

static bool begin_search(proof *p) {
    ib_interner_clear(&p->states);
    p->came_from.count = p->words.count = 0;
    for (size_t i = 0; i < p->searched.count; i++) {
        if (!ib_push(&p->words, IB_DEMAND_START)) {
            return run_out_of_memory(p);
        }
    }
    return ib_intern(&p->states, p->words.items, p->words.count, p->common.error) || stop(p);
}

typedef enum { NONE_EXISTS, NONE_IS_VALID, FOUND, OBJECTED } outcome;

/* Breadth first, so that what is found is shortest. */
static outcome search(proof *p, const goal *g, uint32_t *objection) {
    const ib_words *alphabet = &p->common.alphabet;
    outcome result = NONE_EXISTS;
    size_t length = 1;
    for (uint32_t state = 1, last_of_length = 1; state <= p->states.count; state++) {
        if (state > last_of_length) {
            last_of_length = p->states.count;
            length++;
        }
        p->steps += alphabet->count;
        if (p->steps > IB_MAX_STEPS) {
            (void)ib_fail_limit(p->common.error, IB_MAX_STEPS, "steps in a proof");
            stop(p);
        }
        if (length > IB_MAX_LABEL || p->common.failed) {
            break;
        }
        for (uint32_t class = 0; class < alphabet->count && !p->common.failed; class ++) {
            if (g->is_in_repertoire && !ib_in_repertoire(p->reference, alphabet->items[class])) {
                continue;
            }
            uint32_t next = advance(p, g, state, class);
            if (!next || !is_sought(p, g, ib_interned(&p->states, next))) {
                continue;
            }
            word found;
            trace(p, next, &found);
            *objection = find_objection(p, g, &found);
            if (*objection < g->met) {
                return OBJECTED;
            }
            if (report(p, &found)) {
                return FOUND;
            }
            result = NONE_IS_VALID;
        }
    }
    return result;
}

static bool pursue(proof *p, goal g) {
    p->searched.count = p->steps = 0;
    if (!ib_append(&p->searched, g.broken, g.broken_count)) {
        return run_out_of_memory(p);
    }
    while (!p->common.failed && begin_search(p)) {
        uint32_t objection = 0;
        outcome result = search(p, &g, &objection);
        if (result != OBJECTED) {
            p->has_passed_over |= result == NONE_IS_VALID;
            return result == FOUND;
        }
        if (!ib_push(&p->searched, objection)) {
            run_out_of_memory(p);
        }
    }
    return false;
}

static void find_breached_contexts(proof *p, uint32_t eligibility, size_t met) {
    const ib_rules *rules = p->reference->rules;
    for (uint32_t name = 1; name < rules->definitions.count && !p->common.failed; name++) {
        if (rules->definitions.items[name].context &&
            add_demand(p, IB_DEMAND_CONTEXT, p->reference, name)) {
            pursue(p, (goal){{eligibility, (uint32_t)p->demands.count - 1}, 2, met, true});
        }
    }
}

static void prove(proof *p, ib_table *table, bool each_context) {
    if (!add_demand(p, IB_DEMAND_PREFILTER, NULL, 0) ||
        !add_demand(p, IB_DEMAND_CONTEXTS, NULL, 0) ||
        !add_demand(p, IB_DEMAND_NORMAL_FORM, NULL, 0) || !add_actions(p, table) ||
        !add_spelling(p, table)) {
        return;
    }
    size_t of_table = p->demands.count;
    if (!add_spelling(p, p->reference) || !add_actions(p, p->reference)) {
        return;
    }
    /* A label is refused by the first demand that it breaks, so it meets those before. */
    for (uint32_t index = (uint32_t)of_table, end = (uint32_t)p->demands.count; index < end;
         index++) {
        ib_demand_kind kind = p->demands.items[index].kind;
        if (kind == IB_DEMAND_ELIGIBILITY &&
            ib_have_same_entries(table, p->reference, &p->common.alphabet, &p->common.failed,
                                 p->common.error)) {
            continue;
        }
        bool has_passed_over = p->has_passed_over;
        if (pursue(p, (goal){{index}, 1, index, false}) && each_context &&
            kind != IB_DEMAND_ACTION) {
            if (pursue(p, (goal){{index}, 1, index, true}) && kind == IB_DEMAND_ELIGIBILITY) {
                find_breached_contexts(p, index, of_table);
            }
            p->has_passed_over = has_passed_over; /* these only add examples */
        }
    }
}

bool ib_find_counterexamples(ib_unicode *unicode, ib_table *table, ib_table *reference,
                             bool each_context, ib_bytes *out, ib_error *error) {
    proof p = {.common = {.unicode = unicode, .error = error}, .reference = reference, .out = out};
    out->count = 0;
    ib_rules_begin(table->rules, error);
    ib_rules_begin(reference->rules, error);
    bool done = ib_review_alphabet(unicode, table, reference, &p.common.alphabet, error);
    if (done && p.common.alphabet.count > 0) {
        prove(&p, table, each_context);
        done = !p.common.failed && ib_unicode_ok(unicode, error);
    }
    if (done && p.has_passed_over) {
        done = ib_fail(error, IB_ERROR_LIMIT,
                       "the labels that were found are too long or not in NFC, and there may be "
                       "others that are valid");
    }
    for (size_t i = 0; i < p.demands.count; i++) {
        ib_demand_release(&p.demands.items[i]);
    }
    ib_release(&p.demands);
    ib_release(&p.common.alphabet);
    ib_release(&p.common.scratch);
    ib_release(&p.searched);
    ib_interner_release(&p.states);
    ib_release(&p.came_from);
    ib_release(&p.words);
    return done;
}
