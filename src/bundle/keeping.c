#include "bundle/keeping.h"

/* A state has the search of each rule in `conditions`, having read the label so far; and then these
 * words for each route. ENTRY is 0 between entries, and else the index of one plus 1, of which READ
 * code points have been read. DUTY is what the rest of the label must match, for the conditions
 * that the route has relied on to hold. */
enum { ENTRY, READ, TYPE_BITS_LOW, TYPE_BITS_HIGH, DUTY, ROUTE_WORDS };

const ib_variant *ib_next_reflexive(const ib_table *table, const ib_entry *entry, uint32_t *index) {
    while (table->has_reflexives && *index < entry->variant_count) {
        const ib_variant *variant = &table->variants.items[entry->first_variant + (*index)++];
        if (ib_table_compare(table, variant->target, entry->source) == 0) {
            return variant;
        }
    }
    return NULL;
}

ib_type_bits ib_keeping_bits(const ib_table *table) {
    ib_type_bits bits = IB_HAS_UNMAPPED;
    for (size_t i = 0; table->has_reflexives && i < table->entries.count; i++) {
        uint32_t index = 0;
        for (const ib_variant *reflexive;
             (reflexive = ib_next_reflexive(table, &table->entries.items[i], &index));) {
            bits |= reflexive->type_bits;
        }
    }
    return bits;
}

size_t ib_keeping_actions(const ib_table *table) {
    size_t count = 0;
    for (const ib_action *action = table->actions.items;; action++) {
        count++;
        if (count == table->actions.count || !(action->rule || action->needs || action->forbids)) {
            return count;
        }
    }
}

/* The masked bits of keeping an entry. False if there are several ways to keep it. */
static bool only_bits(const ib_keeping *keeping, const ib_entry *entry, ib_type_bits *bits) {
    uint32_t index = 0;
    const ib_variant *reflexive = ib_next_reflexive(keeping->table, entry, &index);
    *bits = (reflexive ? reflexive->type_bits : entry->kept_type_bits) & keeping->mask;
    if (reflexive && reflexive->condition && *bits != (entry->kept_type_bits & keeping->mask)) {
        return false;
    }
    while ((reflexive = ib_next_reflexive(keeping->table, entry, &index))) {
        if ((reflexive->type_bits & keeping->mask) != *bits) {
            return false;
        }
    }
    return true;
}

/* Whether a sequence has just the bits of its code points, so that it makes no difference how a
 * label is cut into entries. */
static bool has_bits_of_its_parts(const ib_keeping *keeping, const ib_entry *sequence) {
    ib_type_bits own;
    ib_type_bits of_parts = 0;
    for (uint32_t i = 0; i < sequence->source.length; i++) {
        uint32_t cp = ib_table_cps(keeping->table, sequence->source)[i];
        const ib_entry *single = ib_table_next_entry(keeping->table, cp, NULL);
        if (single && single->source.length == 1) {
            if (!only_bits(keeping, single, &own)) {
                return false;
            }
            of_parts |= own;
        }
    }
    return only_bits(keeping, sequence, &own) && own == of_parts;
}

static bool note_condition(ib_keeping *keeping, ib_condition condition) {
    uint32_t rule = ib_condition_rule(condition);
    for (size_t i = 0; i < keeping->conditions.count; i++) {
        if (keeping->conditions.items[i] == rule) {
            return true;
        }
    }
    return !condition || ib_push(&keeping->conditions, rule);
}

static bool find_conditions(ib_keeping *keeping) {
    const ib_table *table = keeping->table;
    for (size_t i = 0; i < table->entries.count; i++) {
        const ib_entry *entry = &table->entries.items[i];
        keeping->heeds_contexts |=
            entry->source.length > 1 && !has_bits_of_its_parts(keeping, entry);
    }
    for (size_t i = 0; i < table->entries.count; i++) {
        const ib_entry *entry = &table->entries.items[i];
        uint32_t index = 0;
        if (keeping->heeds_contexts && !note_condition(keeping, entry->condition)) {
            return false;
        }
        for (const ib_variant *reflexive; (reflexive = ib_next_reflexive(table, entry, &index));) {
            if (!note_condition(keeping, reflexive->condition)) {
                return false;
            }
        }
    }
    return true;
}

static uint32_t give_up(ib_keeping *keeping) {
    keeping->failed = true;
    return ib_fail_memory(keeping->error);
}

static uint32_t name_next(ib_keeping *keeping) {
    uint32_t state =
        ib_intern(&keeping->states, keeping->next.items, keeping->next.count, keeping->error);
    keeping->failed |= !state;
    return state;
}

uint32_t ib_keeping_open(ib_keeping *keeping, ib_table *table, ib_type_bits mask, ib_error *error) {
    *keeping = (ib_keeping){.table = table, .mask = mask, .error = error};
    bool fits = !table->rules || !mask || find_conditions(keeping);
    for (size_t i = 0; fits && table->rules && i < keeping->conditions.count; i++) {
        uint32_t rule = keeping->conditions.items[i];
        fits = ib_push(&keeping->next, table->rules->definitions.items[rule].search);
    }
    const uint32_t route[ROUTE_WORDS] = {[DUTY] = IB_EVERYTHING};
    if (!fits || !ib_append(&keeping->next, route, (size_t)ROUTE_WORDS)) {
        return give_up(keeping);
    }
    return name_next(keeping);
}

/* Routes stay in order, each once. Those that differ only in their duties stay apart: joined, their
 * duties would nest deeper with every code point, and the states would never repeat. */
static void add_route(ib_keeping *keeping, const ib_entry *entry, uint32_t read, ib_type_bits bits,
                      ib_term duty) {
    ib_words *next = &keeping->next;
    bits &= keeping->mask;
    uint32_t route[ROUTE_WORDS] = {0, 0, (uint32_t)bits, (uint32_t)(bits >> 32), duty};
    if (read < entry->source.length) {
        route[ENTRY] = (uint32_t)(entry - keeping->table->entries.items) + 1;
        route[READ] = read;
    }
    size_t at = keeping->conditions.count;
    while (at < next->count && ib_compare(next->items + at, ROUTE_WORDS, route, ROUTE_WORDS) < 0) {
        at += ROUTE_WORDS;
    }
    bool is_known =
        at < next->count && ib_compare(next->items + at, ROUTE_WORDS, route, ROUTE_WORDS) == 0;
    if (duty == IB_NOTHING || is_known) {
        return;
    }
    if (ib_reserve(next, ROUTE_WORDS)) {
        memmove(next->items + at + ROUTE_WORDS, next->items + at,
                (next->count - at) * sizeof *route);
        memcpy(next->items + at, route, sizeof route);
        next->count += ROUTE_WORDS;
    } else {
        give_up(keeping);
    }
}

/* `duty`, and that a condition holds of the entry whose first code point is being read. */
static ib_term with_condition(ib_keeping *keeping, ib_term duty, ib_condition condition,
                              const ib_entry *entry, bool at_start) {
    for (size_t i = 0; condition && i < keeping->conditions.count; i++) {
        if (keeping->conditions.items[i] == ib_condition_rule(condition)) {
            ib_rules *rules = keeping->table->rules;
            ib_term needed =
                ib_rules_duty(rules, condition, keeping->current.items[i], entry, at_start);
            return ib_term_and(&rules->terms, duty, needed);
        }
    }
    return duty;
}

static void start_entry(ib_keeping *keeping, const ib_entry *entry, ib_type_bits bits, ib_term duty,
                        bool at_start) {
    if (keeping->heeds_contexts) {
        duty = with_condition(keeping, duty, entry->condition, entry, at_start);
    }
    ib_term unmapped = entry->implied ? IB_NOTHING : duty; /* where no reflexive mapping applies */
    uint32_t index = 0;
    for (const ib_variant *reflexive;
         (reflexive = ib_next_reflexive(keeping->table, entry, &index));) {
        ib_condition condition = reflexive->condition;
        add_route(keeping, entry, 1, bits | reflexive->type_bits,
                  with_condition(keeping, duty, condition, entry, at_start));
        unmapped = condition ? with_condition(keeping, unmapped, condition ^ 1, entry, at_start)
                             : IB_NOTHING;
    }
    add_route(keeping, entry, 1, bits | entry->kept_type_bits, unmapped);
}

static ib_type_bits bits_of(const uint32_t *route) {
    return (ib_type_bits)route[TYPE_BITS_HIGH] << 32 | route[TYPE_BITS_LOW];
}

uint32_t ib_keeping_step(ib_keeping *keeping, uint32_t state, uint32_t cp, bool at_start) {
    const ib_table *table = keeping->table;
    ib_words *current = &keeping->current;
    if (state == IB_NO_ROUTES) {
        return state;
    }
    size_t length = ib_interned_length(&keeping->states, state);
    current->count = keeping->next.count = 0;
    if (!ib_append(current, ib_interned(&keeping->states, state), length) ||
        !ib_reserve(&keeping->next, length)) {
        return give_up(keeping);
    }
    for (size_t i = 0; i < keeping->conditions.count; i++) {
        keeping->next.items[keeping->next.count++] =
            ib_rules_step(table->rules, current->items[i], cp, at_start);
    }
    for (size_t at = keeping->conditions.count; at < length; at += ROUTE_WORDS) {
        const uint32_t *route = current->items + at;
        ib_term duty = ib_rules_step(table->rules, route[DUTY], cp, at_start);
        const ib_entry *entry = route[ENTRY] ? &table->entries.items[route[ENTRY] - 1] : NULL;
        if (!entry) {
            while ((entry = ib_table_next_entry(table, cp, entry))) {
                start_entry(keeping, entry, bits_of(route), duty, at_start);
            }
        } else if (ib_table_cps(table, entry->source)[route[READ]] == cp) {
            add_route(keeping, entry, route[READ] + 1, bits_of(route), duty);
        }
    }
    keeping->failed |= !ib_rules_ok(table->rules);
    return keeping->next.count == keeping->conditions.count ? IB_NO_ROUTES : name_next(keeping);
}

bool ib_keeping_next_end(const ib_keeping *keeping, uint32_t state, size_t *cursor,
                         ib_type_bits *type_bits) {
    const ib_rules *rules = keeping->table->rules;
    size_t length = state == IB_NO_ROUTES ? 0 : ib_interned_length(&keeping->states, state);
    for (size_t at; (at = keeping->conditions.count + (*cursor)++ * ROUTE_WORDS) < length;) {
        const uint32_t *route = ib_interned(&keeping->states, state) + at;
        if (!route[ENTRY] && (!rules || ib_term_accepts(&rules->terms, route[DUTY]))) {
            *type_bits = bits_of(route);
            return true;
        }
    }
    return false;
}

void ib_keeping_release(ib_keeping *keeping) {
    ib_release(&keeping->conditions);
    ib_interner_release(&keeping->states);
    ib_release(&keeping->current);
    ib_release(&keeping->next);
}
