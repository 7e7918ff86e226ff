#include "table/closure.h"

/* A source or target of some mapping. Members of one variant set form a ring through `next`. */
typedef struct {
    ib_span span;
    uint32_t parent, next;
    uint32_t line;
    uint32_t mapped_by; /* the member being closed, if that maps to this one already */
    bool is_entry;
} member;

typedef struct {
    ib_table *table;
    ib_interner numbers;
    IB_VECTOR(member) members; /* by number, from 1 */
    ib_variant added;
    ib_error *error;
} closure;

static uint32_t number_of(closure *c, ib_span span, uint32_t line) {
    uint32_t number = ib_intern(&c->numbers, ib_table_cps(c->table, span), span.length, c->error);
    if (number == c->members.count &&
        !ib_push(&c->members, (member){span, number, number, line, 0, false})) {
        return ib_fail_memory(c->error);
    }
    return number;
}

static uint32_t root_of(member *members, uint32_t number) {
    while (members[number].parent != number) {
        number = members[number].parent = members[members[number].parent].parent;
    }
    return number;
}

static void unite(member *members, uint32_t a, uint32_t b) {
    a = root_of(members, a);
    b = root_of(members, b);
    if (a != b) {
        uint32_t next = members[a].next;
        members[a].next = members[b].next;
        members[b].next = next;
        members[b].parent = a;
    }
}

static bool find_sets(closure *c) {
    const ib_table *table = c->table;
    for (size_t i = 0; i < table->entries.count; i++) {
        const ib_entry *entry = &table->entries.items[i];
        for (uint32_t j = 0; j < entry->variant_count; j++) {
            const ib_variant *variant = &table->variants.items[entry->first_variant + j];
            uint32_t source = number_of(c, entry->source, entry->line);
            if (!source) {
                return false;
            }
            uint32_t target = number_of(c, variant->target, variant->line);
            if (!target) {
                return false;
            }
            /* Nothing can map back from a null variant, so it joins no set. */
            if (variant->target.length > 0) {
                unite(c->members.items, source, target);
            }
        }
    }
    return true;
}

static bool add_missing(closure *c, uint32_t number) {
    const member *members = c->members.items;
    for (uint32_t other = members[number].next; other != number; other = members[other].next) {
        c->added.target = c->added.target_2003 = members[other].span;
        c->added.line = members[number].line;
        if (members[other].mapped_by != number &&
            !ib_table_add_variant(c->table, c->added, c->error)) {
            return false;
        }
    }
    return true;
}

static bool restore_entry(closure *c, const ib_entry *entry, const ib_variant *variants) {
    uint32_t number = number_of(c, entry->source, entry->line);
    if (!number || !ib_table_add_entry(c->table, *entry, c->error)) {
        return false;
    }
    c->members.items[number].is_entry = true;
    for (uint32_t i = entry->first_variant; i < entry->first_variant + entry->variant_count; i++) {
        uint32_t target = number_of(c, variants[i].target, variants[i].line);
        if (!target || !ib_table_add_variant(c->table, variants[i], c->error)) {
            return false;
        }
        /* A label that is only preferred is not yet a variant. */
        if (c->table->rules || !(variants[i].type_bits & IB_NOT_VARIANT)) {
            c->members.items[target].mapped_by = number;
        }
    }
    return add_missing(c, number);
}

/* With ß mapped to ss, a label's ss must map back. A ruleset needs no such entries: it cannot
 * produce a sequence that maps back without listing it, and a new one would alter eligibility. */
static bool imply_sequences(closure *c) {
    if (c->table->rules) {
        return true;
    }
    for (uint32_t number = 1; number < c->members.count; number++) {
        const member *m = &c->members.items[number];
        ib_entry entry = {
            .source = m->span, .line = m->line, .kept_type_bits = IB_NOT_ANYTHING, .implied = true};
        if (!m->is_entry && m->span.length > 1 &&
            !(ib_table_add_entry(c->table, entry, c->error) && add_missing(c, number))) {
            return false;
        }
    }
    return true;
}

static bool close_sets(closure *c) {
    ib_table *table = c->table;
    ib_entry *entries = table->entries.items;
    ib_variant *variants = table->variants.items;
    size_t count = table->entries.count;
    memset(&table->entries, 0, sizeof table->entries);
    memset(&table->variants, 0, sizeof table->variants);
    bool done = true;
    for (size_t i = 0; done && i < count; i++) {
        done = restore_entry(c, &entries[i], variants);
    }
    free(entries);
    free(variants);
    return done && imply_sequences(c);
}

bool ib_table_close(ib_table *table, ib_error *error) {
    closure c = {.table = table, .added.type_bits = IB_NOT_PREFERRED, .error = error};
    if (table->rules) {
        c.added.type = ib_intern_text(&table->names, "blocked", strlen("blocked"), error);
        if (!c.added.type) {
            return false;
        }
    }
    bool done = (ib_push(&c.members, (member){0}) || ib_fail_memory(error)) && find_sets(&c) &&
                close_sets(&c);
    ib_interner_release(&c.numbers);
    ib_release(&c.members);
    return done;
}
