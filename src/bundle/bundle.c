/* The subset construction over a label's lattice, run in step with the IDNA prefilter and the
 * table's rules. A state is what is known after some prefix of a variant label: where the prefilter
 * and the rules stand, whether the requested label starts with that prefix too (or, for a scope
 * that is near, in how many places it differs), and every partial route that writes it. */
#include "bundle/bundle.h"

#include "bundle/prospects.h"
#include "idna/prefilter.h"
#include "rules/actions.h"
#include "rules/rules.h"
#include "set/walk.h"

/* The words of a state: these three, then three for each partial route. */
enum { PREFILTER, RULES, CHANGES, HEADER_WORDS };
enum { PLACE, TYPE_BITS_LOW, TYPE_BITS_HIGH, ROUTE_WORDS };

/* A place up to IB_MAX_LABEL is a position in the label. A later one is inside an arc's output:
 * the arc's index plus one, then how many code points it has written. */
enum { WRITTEN_BITS = 7, INSERTION_SORT_MAX = 32 };

typedef struct {
    ib_workspace *workspace;
    ib_table *table;
    ib_profile profile;
    const ib_label *label;
    /* How often the same route is kept: twice if two routes to one label must be noticed. */
    size_t copies;
    ib_bundle_scope *scope;
    ib_prospects *prospects; /* if only one set is wanted */
    ib_error *error;
} construction;

static int compare_routes(const void *left, const void *right) {
    const ib_partial_route *a = left;
    const ib_partial_route *b = right;
    if (a->cp != b->cp) {
        return a->cp < b->cp ? -1 : 1;
    }
    if (a->place != b->place) {
        return a->place < b->place ? -1 : 1;
    }
    return (a->type_bits > b->type_bits) - (a->type_bits < b->type_bits);
}

static void sort_routes(ib_partial_route *routes, size_t count) {
    if (count > INSERTION_SORT_MAX) {
        qsort(routes, count, sizeof *routes, compare_routes);
        return;
    }
    for (size_t i = 1; i < count; i++) {
        ib_partial_route route = routes[i];
        size_t at = i;
        for (; at > 0 && compare_routes(&routes[at - 1], &route) > 0; at--) {
            routes[at] = routes[at - 1];
        }
        routes[at] = route;
    }
}

/* A null variant moves a route to a later position without writing anything. */
static bool add_current(construction *c, ib_partial_route route) {
    ib_partial_routes *current = &c->workspace->bundle.current;
    size_t copies = 0;
    for (size_t i = 0; i < current->count; i++) {
        copies += compare_routes(&current->items[i], &route) == 0;
    }
    if (!ib_builder_spend(&c->workspace->builder, current->count)) {
        return false;
    }
    if (copies >= c->copies) {
        return true;
    }
    return ib_push(current, route) || ib_fail_memory(c->error);
}

/* Lets a route write the next code point of arc `index`, of which `written` are out already. */
static bool write_next(construction *c, uint32_t index, uint32_t written, ib_type_bits type_bits) {
    const ib_arc *arc = &c->workspace->lattice.arcs.items[index];
    if (arc->output.length == 0) {
        return add_current(c, (ib_partial_route){0, arc->to, type_bits});
    }
    uint32_t cp = ib_table_cps(c->table, arc->output)[written++];
    uint32_t place =
        written == arc->output.length ? arc->to : (index + 1) << WRITTEN_BITS | written;
    return ib_push(&c->workspace->bundle.advanced, (ib_partial_route){cp, place, type_bits}) ||
           ib_fail_memory(c->error);
}

/* Adds to `advanced` every way in which the route can write one more code point. */
static bool advance(construction *c, ib_partial_route route) {
    const ib_lattice *lattice = &c->workspace->lattice;
    if (route.place > IB_MAX_LABEL) {
        return write_next(c, (route.place >> WRITTEN_BITS) - 1,
                          route.place & ((1U << WRITTEN_BITS) - 1), route.type_bits);
    }
    uint32_t first = lattice->first_arc[route.place];
    uint32_t end = lattice->first_arc[route.place + 1];
    /* Neighbouring arcs mostly have the same type bits, and then simplify alike. */
    ib_type_bits joined = 0;
    ib_type_bits simplified = 0;
    bool alive = false;
    for (uint32_t i = first; i < end; i++) {
        ib_type_bits type_bits = route.type_bits | lattice->arcs.items[i].type_bits;
        if (i == first || type_bits != joined) {
            joined = simplified = type_bits;
            alive = ib_actions_simplify(c->table, &simplified);
        }
        if (alive && !write_next(c, i, 0, simplified)) {
            return false;
        }
    }
    return ib_builder_spend(&c->workspace->builder, end - first);
}

/* Marks the state with the disposition of the variant label that ends here, if any route does. */
static bool decide(construction *c, const uint32_t *state, uint32_t *mark) {
    const ib_partial_routes *current = &c->workspace->bundle.current;
    ib_disposition best = IB_INVALID;
    size_t complete = 0;
    for (size_t i = 0; i < current->count; i++) {
        const ib_partial_route *route = &current->items[i];
        if (route->place != c->label->length) {
            continue;
        }
        const ib_action *action = ib_rules_decide(c->table, state[RULES], route->type_bits);
        if (!action || action->disposition == IB_INVALID) {
            continue;
        }
        complete++;
        if (ib_prevails(c->table, action->disposition, best)) {
            best = action->disposition;
        }
    }
    if (complete > 1 && c->copies > 1) {
        return ib_fail(c->error, IB_ERROR_AMBIGUOUS_VARIANT,
                       "the ruleset reaches one variant of this label by two routes, which is an "
                       "error in strict mode (RFC 7940 8.4)");
    }
    bool is_label = !state[CHANGES] && ib_prefilter_depth(state[PREFILTER]) == c->label->length;
    *mark = is_label ? IB_ACTIVE : best;
    return true;
}

/* Routes are dropped only all together, since any one of them may prevail over the others. */
static bool is_out_of_scope(const construction *c, uint32_t changes, const ib_partial_route *routes,
                            size_t count) {
    if (c->scope->is_near && changes > 1) {
        return true;
    }
    if (!c->scope->only || changes == 0) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        if (ib_has_prospects(c->prospects, routes[i].type_bits)) {
            return false;
        }
    }
    return true;
}

/* Adds the edge that these routes take, which all wrote the same code point. */
static bool add_edge(construction *c, const uint32_t *state, const ib_partial_route *routes,
                     size_t count) {
    ib_workspace *workspace = c->workspace;
    uint32_t cp = routes[0].cp;
    uint32_t depth = ib_prefilter_depth(state[PREFILTER]);
    uint32_t changes = state[CHANGES] + (depth >= c->label->length || c->label->cps[depth] != cp);
    if (is_out_of_scope(c, changes, routes, count)) {
        return true;
    }
    uint32_t prefilter = ib_prefilter_step(&workspace->unicode, c->profile, state[PREFILTER], cp);
    if (prefilter == IB_PREFILTER_DEAD) {
        return ib_rules_ok(c->table->rules);
    }
    ib_term rules = ib_rules_step(c->table->rules, state[RULES], cp, depth == 0);
    if (rules == IB_NOTHING) {
        return ib_rules_ok(c->table->rules);
    }
    ib_words next = workspace->bundle.next_state;
    next.count = 0;
    bool has_room = ib_reserve(&next, HEADER_WORDS + count * ROUTE_WORDS);
    workspace->bundle.next_state = next;
    if (!has_room) {
        return ib_fail_memory(c->error);
    }
    next.items[next.count++] = prefilter;
    next.items[next.count++] = rules;
    next.items[next.count++] = changes > 0;
    for (size_t i = 0; i < count; i++) {
        if (i < c->copies || compare_routes(&routes[i - c->copies], &routes[i]) != 0) {
            next.items[next.count++] = routes[i].place;
            next.items[next.count++] = (uint32_t)routes[i].type_bits;
            next.items[next.count++] = (uint32_t)(routes[i].type_bits >> 32);
        }
    }
    ib_words previous = workspace->bundle.previous_state;
    workspace->bundle.previous_state = next;
    workspace->bundle.next_state = previous;
    bool parallel = previous.count == next.count &&
                    memcmp(previous.items, next.items, next.count * sizeof *next.items) == 0;
    if (parallel) {
        return ib_builder_parallel_edge(&workspace->builder, cp);
    }
    return ib_builder_edge(&workspace->builder, cp, next.items, next.count);
}

static bool expand(void *self, ib_builder *builder, const uint32_t *state, size_t length,
                   uint32_t *mark) {
    construction *c = self;
    if (builder->steps > c->scope->budget) {
        ib_builder_stop(builder);
        return true;
    }
    ib_partial_routes *current = &c->workspace->bundle.current;
    ib_partial_routes *advanced = &c->workspace->bundle.advanced;
    current->count = advanced->count = c->workspace->bundle.previous_state.count = 0;
    for (const uint32_t *at = state + HEADER_WORDS; at < state + length; at += ROUTE_WORDS) {
        ib_partial_route route = {0, at[PLACE],
                                  (ib_type_bits)at[TYPE_BITS_HIGH] << 32 | at[TYPE_BITS_LOW]};
        if (!ib_push(current, route)) {
            return ib_fail_memory(c->error);
        }
    }
    for (size_t i = 0; i < current->count; i++) {
        if (!advance(c, current->items[i])) {
            return false;
        }
    }
    if (ib_prefilter_accepts(state[PREFILTER]) && !decide(c, state, mark)) {
        return false;
    }
    sort_routes(advanced->items, advanced->count);
    for (size_t from = 0, to = 0; from < advanced->count; from = to) {
        while (to < advanced->count && advanced->items[to].cp == advanced->items[from].cp) {
            to++;
        }
        if (!add_edge(c, state, advanced->items + from, to - from)) {
            return false;
        }
    }
    return true;
}

/* Under strict, keeping a sequence is no second route if its code points can be kept one by one
 * to the same effect. */
static void drop_redundant_arcs(ib_lattice *lattice) {
    uint64_t plainly_kept = 0;
    for (size_t i = 0; i < lattice->arcs.count; i++) {
        const ib_arc *arc = &lattice->arcs.items[i];
        plainly_kept |= (uint64_t)(!arc->variant && arc->output.length == 1) << arc->from;
    }
    uint32_t kept = 0;
    for (uint32_t at = 0, i = 0; at < IB_COUNT(lattice->first_arc); at++) {
        lattice->first_arc[at] = kept;
        for (; i < lattice->arcs.count && lattice->arcs.items[i].from == at; i++) {
            const ib_arc *arc = &lattice->arcs.items[i];
            uint64_t span = ((uint64_t)1 << arc->to) - ((uint64_t)1 << arc->from);
            if (arc->variant || arc->output.length == 1 || (plainly_kept & span) != span) {
                lattice->arcs.items[kept++] = *arc;
            }
        }
    }
    lattice->arcs.count = kept;
}

/* Each variant label has a route of its own, so there are no more labels than routes. */
static double count_routes(const ib_lattice *lattice, size_t length) {
    double from[IB_MAX_LABEL + 1] = {0};
    from[length] = 1;
    for (size_t i = lattice->arcs.count; i-- > 0;) {
        const ib_arc *arc = &lattice->arcs.items[i];
        from[arc->from] = ib_add_upward(from[arc->from], from[arc->to]);
    }
    return from[0];
}

static bool build(construction *c, ib_set **const sets[IB_BUNDLE_SETS]) {
    ib_workspace *workspace = c->workspace;
    ib_rules_begin(c->table->rules, c->error);
    if (!ib_lattice_build(&workspace->lattice, c->table, c->label, IB_ARCS_ALL, c->error)) {
        return false;
    }
    ib_lattice_apply_profile(&workspace->lattice, c->profile);
    if (c->copies > 1) {
        drop_redundant_arcs(&workspace->lattice);
    }
    if (c->scope->only) {
        ib_prospects_prepare(c->prospects, c->table, &workspace->lattice, c->scope->only);
    }
    uint32_t start[HEADER_WORDS + ROUTE_WORDS] = {IB_PREFILTER_START,
                                                  ib_rules_start(c->table->rules)};
    if (!ib_builder_run(&workspace->builder, &workspace->meter, expand, c, start, IB_COUNT(start),
                        c->error)) {
        return false;
    }
    ib_bundle_scope *scope = c->scope;
    scope->has_stopped = workspace->builder.has_stopped;
    if (scope->has_stopped) {
        scope->bound = count_routes(&workspace->lattice, c->label->length);
    }
    for (uint32_t i = 0; i < IB_BUNDLE_SETS; i++) {
        bool is_wanted = scope->only ? scope->only == IB_ACTIVE + i : !scope->has_stopped;
        if (!is_wanted) {
            continue;
        }
        *sets[i] = ib_builder_extract(&workspace->builder, IB_ACTIVE + i, c->profile);
        if (!*sets[i]) {
            return false;
        }
    }
    return true;
}

bool ib_bundle(ib_workspace *workspace, ib_table *table, ib_profile profile, const ib_label *label,
               ib_bundle_scope *scope, ib_set **const sets[IB_BUNDLE_SETS], ib_error *error) {
    size_t copies = table->strict && table->rules ? 2 : 1;
    ib_prospects prospects;
    construction c = {workspace, table, profile, label, copies, scope, &prospects, error};
    bool built = build(&c, sets);
    ib_builder_clear(&workspace->builder);
    return ib_unicode_ok(&workspace->unicode, error) && built;
}
