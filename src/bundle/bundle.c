/* The subset construction over a label's lattice, run in step with the IDNA prefilter and the
 * table's rules. A state is what is known after some prefix of a variant: where the prefilter and
 * the rules stand, whether the prefix is one of the requested label, and every route that writes
 * it. */
#include "bundle/bundle.h"

#include "idna/prefilter.h"
#include "rules/actions.h"
#include "rules/rules.h"

enum { PREFILTER, RULES, ON_LABEL, HEADER_WORDS };
enum { PLACE, TRAITS_LOW, TRAITS_HIGH, THREAD_WORDS };

/* A place up to IB_MAX_LABEL is a position in the label. A later one is inside an arc's output:
 * the arc's index plus one, then how many code points it has written. */
enum { WRITTEN_BITS = 7, INSERTION_SORT_MAX = 32 };

typedef struct {
    ib_workspace *workspace;
    ib_table *table;
    ib_profile profile;
    const ib_label *label;
    /* How often the same thread is kept: twice if two routes to one label must be noticed. */
    size_t copies;
    ib_error *error;
} builder_input;

static int compare_threads(const void *left, const void *right) {
    const ib_thread *a = left;
    const ib_thread *b = right;
    if (a->cp != b->cp || a->place != b->place) {
        return (a->cp != b->cp ? a->cp < b->cp : a->place < b->place) ? -1 : 1;
    }
    return (a->traits > b->traits) - (a->traits < b->traits);
}

static void sort_threads(ib_thread *threads, size_t count) {
    if (count > INSERTION_SORT_MAX) {
        qsort(threads, count, sizeof *threads, compare_threads);
        return;
    }
    for (size_t i = 1; i < count; i++) {
        ib_thread thread = threads[i];
        size_t at = i;
        for (; at > 0 && compare_threads(&threads[at - 1], &thread) > 0; at--) {
            threads[at] = threads[at - 1];
        }
        threads[at] = thread;
    }
}

/* A null variant moves a thread to a later position without writing anything. */
static bool rest_again(builder_input *in, ib_thread thread) {
    ib_threads *resting = &in->workspace->bundle.resting;
    size_t copies = 0;
    for (size_t i = 0; i < resting->count; i++) {
        copies += compare_threads(&resting->items[i], &thread) == 0;
    }
    return ib_builder_spend(&in->workspace->builder, resting->count) &&
           (copies >= in->copies || ib_push(resting, thread) || ib_fail_memory(in->error));
}

static bool write_next(builder_input *in, uint32_t index, uint32_t written, ib_traits traits) {
    const ib_arc *arc = &in->workspace->lattice.arcs.items[index];
    if (arc->output.length == 0) {
        return rest_again(in, (ib_thread){0, arc->to, traits});
    }
    uint32_t cp = ib_table_cps(in->table, arc->output)[written++];
    uint32_t place =
        written == arc->output.length ? arc->to : (index + 1) << WRITTEN_BITS | written;
    return ib_push(&in->workspace->bundle.moved, (ib_thread){cp, place, traits}) ||
           ib_fail_memory(in->error);
}

static bool advance(builder_input *in, ib_thread thread) {
    const ib_lattice *lattice = &in->workspace->lattice;
    if (thread.place > IB_MAX_LABEL) {
        return write_next(in, (thread.place >> WRITTEN_BITS) - 1,
                          thread.place & ((1U << WRITTEN_BITS) - 1), thread.traits);
    }
    uint32_t first = lattice->first_arc[thread.place];
    uint32_t end = lattice->first_arc[thread.place + 1];
    /* Neighbouring arcs mostly have the same traits, and then settle alike. */
    ib_traits joined = 0;
    ib_traits settled = 0;
    bool alive = false;
    for (uint32_t i = first; i < end; i++) {
        ib_traits traits = thread.traits | lattice->arcs.items[i].traits;
        if (i == first || traits != joined) {
            joined = settled = traits;
            alive = ib_actions_settle(in->table, &settled);
        }
        if (alive && !write_next(in, i, 0, settled)) {
            return false;
        }
    }
    return ib_builder_spend(&in->workspace->builder, end - first);
}

static bool decide(builder_input *in, const uint32_t *state, uint32_t *mark) {
    const ib_threads *resting = &in->workspace->bundle.resting;
    ib_disposition best = IB_INVALID;
    size_t routes = 0;
    for (size_t i = 0; i < resting->count; i++) {
        const ib_action *action =
            resting->items[i].place == in->label->length
                ? ib_rules_decide(in->table, state[RULES], resting->items[i].traits)
                : NULL;
        if (action && action->disposition != IB_INVALID) {
            routes++;
            best = ib_prevails(in->table, action->disposition, best) ? action->disposition : best;
        }
    }
    if (routes > 1 && in->copies > 1) {
        return ib_fail(in->error, IB_ERROR_AMBIGUOUS_VARIANT,
                       "the ruleset reaches one variant of this label by two routes, which is an "
                       "error in strict mode (RFC 7940 8.4)");
    }
    bool is_label = state[ON_LABEL] && ib_prefilter_depth(state[PREFILTER]) == in->label->length;
    *mark = is_label ? IB_ACTIVE : best;
    return true;
}

/* Adds the edge that these threads take, which all wrote the same code point. */
static bool add_edge(builder_input *in, const uint32_t *state, const ib_thread *threads,
                     size_t count) {
    ib_workspace *workspace = in->workspace;
    uint32_t cp = threads[0].cp;
    uint32_t depth = ib_prefilter_depth(state[PREFILTER]);
    uint32_t prefilter = ib_prefilter_step(&workspace->unicode, in->profile, state[PREFILTER], cp);
    ib_term rules = prefilter ? ib_rules_step(in->table->rules, state[RULES], cp, depth == 0) : 0;
    if (prefilter == IB_PREFILTER_DEAD || rules == IB_NOTHING) {
        return ib_rules_ok(in->table->rules);
    }
    ib_words next = workspace->bundle.next_state;
    next.count = 0;
    bool has_room = ib_reserve(&next, HEADER_WORDS + count * THREAD_WORDS);
    workspace->bundle.next_state = next;
    if (!has_room) {
        return ib_fail_memory(in->error);
    }
    next.items[next.count++] = prefilter;
    next.items[next.count++] = rules;
    next.items[next.count++] =
        state[ON_LABEL] && depth < in->label->length && in->label->cps[depth] == cp;
    for (size_t i = 0; i < count; i++) {
        if (i < in->copies || compare_threads(&threads[i - in->copies], &threads[i]) != 0) {
            next.items[next.count++] = threads[i].place;
            next.items[next.count++] = (uint32_t)threads[i].traits;
            next.items[next.count++] = (uint32_t)(threads[i].traits >> 32);
        }
    }
    ib_words previous = workspace->bundle.previous_state;
    workspace->bundle.previous_state = next;
    workspace->bundle.next_state = previous;
    bool parallel = previous.count == next.count &&
                    memcmp(previous.items, next.items, next.count * sizeof *next.items) == 0;
    return parallel ? ib_builder_parallel_edge(&workspace->builder, cp)
                    : ib_builder_edge(&workspace->builder, cp, next.items, next.count);
}

static bool expand(void *self, ib_builder *builder, const uint32_t *state, size_t length,
                   uint32_t *mark) {
    (void)builder;
    builder_input *in = self;
    ib_threads *resting = &in->workspace->bundle.resting;
    ib_threads *moved = &in->workspace->bundle.moved;
    resting->count = moved->count = in->workspace->bundle.previous_state.count = 0;
    for (const uint32_t *at = state + HEADER_WORDS; at < state + length; at += THREAD_WORDS) {
        ib_thread thread = {0, at[PLACE], (ib_traits)at[TRAITS_HIGH] << 32 | at[TRAITS_LOW]};
        if (!ib_push(resting, thread)) {
            return ib_fail_memory(in->error);
        }
    }
    for (size_t i = 0; i < resting->count; i++) {
        if (!advance(in, resting->items[i])) {
            return false;
        }
    }
    if (ib_prefilter_accepts(state[PREFILTER]) && !decide(in, state, mark)) {
        return false;
    }
    sort_threads(moved->items, moved->count);
    for (size_t from = 0, to = 0; from < moved->count; from = to) {
        while (to < moved->count && moved->items[to].cp == moved->items[from].cp) {
            to++;
        }
        if (!add_edge(in, state, moved->items + from, to - from)) {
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

static bool build(builder_input *in, ib_set **const sets[IB_BUNDLE_SETS]) {
    ib_workspace *workspace = in->workspace;
    ib_rules_begin(in->table->rules, in->error);
    if (!ib_lattice_build(&workspace->lattice, in->table, in->label, IB_ARCS_ALL, in->error)) {
        return false;
    }
    ib_lattice_apply_profile(&workspace->lattice, in->profile);
    if (in->copies > 1) {
        drop_redundant_arcs(&workspace->lattice);
    }
    uint32_t start[HEADER_WORDS + THREAD_WORDS] = {IB_PREFILTER_START,
                                                   ib_rules_start(in->table->rules), true};
    if (!ib_builder_run(&workspace->builder, expand, in, start, IB_COUNT(start), in->error)) {
        return false;
    }
    for (uint32_t i = 0; i < IB_BUNDLE_SETS; i++) {
        *sets[i] = ib_builder_extract(&workspace->builder, IB_ACTIVE + i, in->profile);
        if (!*sets[i]) {
            return false;
        }
    }
    return true;
}

bool ib_bundle(ib_workspace *workspace, ib_table *table, ib_profile profile, const ib_label *label,
               ib_set **const sets[IB_BUNDLE_SETS], ib_error *error) {
    builder_input in = {workspace, table, profile, label, table->strict && table->rules ? 2 : 1,
                        error};
    bool built = build(&in, sets);
    ib_builder_clear(&workspace->builder);
    return ib_unicode_ok(&workspace->unicode, error) && built;
}
