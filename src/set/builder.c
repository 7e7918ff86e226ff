#include "set/builder.h"

enum { NO_NODE = 0, KEPT_WORDS = 16384 };
static const uint32_t unvisited = UINT32_MAX;

bool ib_builder_spend(ib_builder *builder, size_t steps) {
    builder->steps += steps;
    return ib_meter_spend(builder->meter, steps, builder->error);
}

static uint32_t name_state(ib_builder *builder, const uint32_t *state, size_t length) {
    uint32_t id = ib_intern(&builder->states, state, length, builder->error);
    if (id > builder->node_of_state.count && !ib_push(&builder->node_of_state, unvisited)) {
        return ib_fail_memory(builder->error);
    }
    return id;
}

static bool push_edge(ib_builder *builder, uint32_t cp, uint32_t state) {
    ib_words *stack = &builder->stack;
    if (!ib_reserve(stack, 2)) {
        return ib_fail_memory(builder->error);
    }
    stack->items[stack->count++] = cp;
    stack->items[stack->count++] = state;
    return true;
}

bool ib_builder_edge(ib_builder *builder, uint32_t cp, const uint32_t *state, size_t length) {
    uint32_t id = name_state(builder, state, length);
    return id && ib_builder_spend(builder, length) && push_edge(builder, cp, id);
}

bool ib_builder_parallel_edge(ib_builder *builder, uint32_t cp) {
    return push_edge(builder, cp, builder->stack.items[builder->stack.count - 1]);
}

/* Takes a node off the top of the stack. One that leads to no mark becomes NO_NODE. */
static bool finish_node(ib_builder *builder, ib_interner *nodes, size_t base, size_t end,
                        uint32_t *node) {
    const uint32_t *words = builder->stack.items + base;
    builder->stack.count = base;
    if (end == base + 1 && words[0] == 0) {
        *node = NO_NODE;
        return true;
    }
    *node = ib_intern(nodes, words, end - base, builder->error);
    return *node != NO_NODE;
}

static bool visit(ib_builder *builder, ib_expand expand, void *self, uint32_t state) {
    /* Naming further states may move this one, so `expand` works on a copy. */
    size_t length = ib_interned_length(&builder->states, state);
    size_t base = builder->stack.count;
    builder->current_state.count = 0;
    if (!ib_append(&builder->current_state, ib_interned(&builder->states, state), length) ||
        !ib_push(&builder->stack, 0)) {
        return ib_fail_memory(builder->error);
    }
    uint32_t mark = 0;
    if (!expand(self, builder, builder->current_state.items, length, &mark)) {
        return false;
    }
    builder->stack.items[base] = mark;
    size_t kept = base + 1;
    for (size_t at = kept, end = builder->stack.count; at < end && !builder->has_stopped; at += 2) {
        uint32_t next = builder->stack.items[at + 1];
        if (builder->node_of_state.items[next - 1] == unvisited &&
            !visit(builder, expand, self, next)) {
            return false;
        }
        uint32_t node = builder->node_of_state.items[next - 1];
        if (node != NO_NODE) {
            builder->stack.items[kept++] = builder->stack.items[at];
            builder->stack.items[kept++] = node;
        }
    }
    return finish_node(builder, &builder->nodes, base, kept,
                       &builder->node_of_state.items[state - 1]);
}

void ib_builder_begin(ib_builder *builder, ib_meter *meter, ib_error *error) {
    ib_builder_clear(builder);
    builder->meter = meter;
    builder->error = error;
}

bool ib_builder_run(ib_builder *builder, ib_meter *meter, ib_expand expand, void *self,
                    const uint32_t *start, size_t length, ib_error *error) {
    ib_builder_begin(builder, meter, error);
    uint32_t state = name_state(builder, start, length);
    return state && visit(builder, expand, self, state);
}

static ib_set *flatten(const ib_interner *nodes, ib_profile profile, ib_error *error) {
    uint32_t edge_count = (uint32_t)((nodes->words.count - nodes->count) / 2);
    ib_set *set = ib_set_allocate(nodes->count, edge_count, profile, error);
    if (!set) {
        return NULL;
    }
    uint32_t edge = 0;
    for (uint32_t id = 1; id <= nodes->count; id++) {
        const uint32_t *words = ib_interned(nodes, id);
        size_t length = ib_interned_length(nodes, id);
        set->nodes[id - 1] = (ib_node){.first_edge = edge,
                                       .edge_count = (length / 2) & IB_EDGE_COUNT_BITS,
                                       .final = words[0] != 0};
        for (size_t at = 1; at < length; at += 2) {
            set->edges[edge++] = (ib_edge){words[at], words[at + 1] - 1};
        }
    }
    return set;
}

/* Fills `extracted`. Nodes that differed only in the other marks now merge. */
static bool keep_one_mark(ib_builder *builder, uint32_t mark) {
    ib_words *extracted_of_node = &builder->extracted_of_node;
    extracted_of_node->count = 0;
    if (!ib_reserve(extracted_of_node, builder->nodes.count + 1)) {
        return ib_fail_memory(builder->error);
    }
    ib_interner_clear(&builder->extracted);
    for (uint32_t id = 1; id <= builder->nodes.count; id++) {
        const uint32_t *words = ib_interned(&builder->nodes, id);
        size_t length = ib_interned_length(&builder->nodes, id);
        uint32_t *node = builder->stack.items; /* it has held this very node, so it has room */
        size_t kept = 0;
        node[kept++] = words[0] == mark;
        for (size_t at = 1; at < length; at += 2) {
            if (extracted_of_node->items[words[at + 1]] != NO_NODE) {
                node[kept++] = words[at];
                node[kept++] = extracted_of_node->items[words[at + 1]];
            }
        }
        if (!finish_node(builder, &builder->extracted, 0, kept, &extracted_of_node->items[id])) {
            return false;
        }
    }
    return true;
}

ib_set *ib_builder_extract(ib_builder *builder, uint32_t mark, ib_profile profile) {
    bool has_mark = false;
    bool has_others = false;
    for (uint32_t id = 1; id <= builder->nodes.count; id++) {
        uint32_t found = ib_interned(&builder->nodes, id)[0];
        has_mark |= found == mark;
        has_others |= found != mark && found != 0;
    }
    if (!has_mark) {
        return ib_set_allocate(0, 0, profile, builder->error);
    }
    if (!has_others) {
        return flatten(&builder->nodes, profile, builder->error);
    }
    if (!keep_one_mark(builder, mark)) {
        return NULL;
    }
    return flatten(&builder->extracted, profile, builder->error);
}

static void clear_words(ib_words *words) {
    if (words->capacity > KEPT_WORDS) {
        ib_release(words);
    }
    words->count = 0;
}

void ib_builder_clear(ib_builder *builder) {
    ib_interner_clear(&builder->states);
    ib_interner_clear(&builder->nodes);
    ib_interner_clear(&builder->extracted);
    clear_words(&builder->node_of_state);
    clear_words(&builder->stack);
    clear_words(&builder->current_state);
    clear_words(&builder->extracted_of_node);
    builder->steps = 0;
    builder->has_stopped = false;
}

void ib_builder_release(ib_builder *builder) {
    ib_interner_release(&builder->states);
    ib_interner_release(&builder->nodes);
    ib_interner_release(&builder->extracted);
    ib_release(&builder->node_of_state);
    ib_release(&builder->stack);
    ib_release(&builder->current_state);
    ib_release(&builder->extracted_of_node);
}
