#include "set/validity.h"

#include "idna/alabel.h"
#include "idna/nameprep.h"
#include "idna/prefilter.h"
#include "set/algebra.h"

/* Whether the code point raises no question that the prefilter leaves open. */
static bool is_settled_by_prefilter(ib_unicode *unicode, ib_profile profile, uint32_t cp) {
    uint32_t flags = ib_codepoint_flags(unicode, cp);
    if ((flags & (IB_CP_VALID | IB_CP_CONTEXT | IB_CP_MARK)) != IB_CP_VALID) {
        return false;
    }
    /* A left-to-right label of such code points that IDNA2008 accepts, IDNA2003 accepts too. */
    return !(profile & IB_IDNA2003) ||
           (!(flags & (IB_BIDI_R | IB_BIDI_AN)) && ib_is_nameprepped(unicode, &cp, 1, false));
}

/* Follows every pair of a node and a prefilter state. `*longest` stays 0 unless all candidates
 * pass. The pairs are queued by their numbers in `seen`. */
static bool run_prefilter(ib_unicode *unicode, const ib_set *set, ib_interner *seen,
                          size_t *longest, ib_error *error) {
    uint32_t depth = 0;
    if (!ib_intern(seen, (uint32_t[]){set->node_count - 1, IB_PREFILTER_START}, 2, error)) {
        return false;
    }
    for (uint32_t id = 1; id <= seen->count; id++) {
        const ib_node *node = &set->nodes[ib_interned(seen, id)[0]];
        uint32_t state = ib_interned(seen, id)[1];
        if (node->final && !ib_prefilter_accepts(state)) {
            return true;
        }
        depth = ib_prefilter_depth(state); /* breadth first, so it never falls */
        for (uint32_t i = 0; i < node->edge_count; i++) {
            const ib_edge *edge = &set->edges[node->first_edge + i];
            uint32_t next[2] = {edge->to, ib_prefilter_step(unicode, 0, state, edge->cp)};
            if (next[1] == IB_PREFILTER_DEAD || seen->count == IB_MAX_STATES) {
                return true;
            }
            if (!ib_intern(seen, next, 2, error)) {
                return false;
            }
        }
    }
    *longest = depth;
    return true;
}

static bool measure(ib_unicode *unicode, const ib_set *set, const ib_words *alphabet,
                    ib_alabel_extent *extent) {
    for (size_t i = 0; i < alphabet->count; i++) {
        uint32_t cp = alphabet->items[i];
        if (!is_settled_by_prefilter(unicode, set->profile, cp)) {
            return false;
        }
        if (cp < 0x80) {
            extent->has_ascii = true;
        } else {
            if (extent->distinct == 0) {
                extent->lowest = cp;
            }
            extent->distinct++;
            extent->highest = cp;
        }
    }
    return true;
}

static void find_shortest(ib_set *set) {
    for (ib_node *node = set->nodes; node < set->nodes + set->node_count; node++) {
        uint32_t shortest = node->final ? 0 : IB_MAX_LABEL;
        for (uint32_t i = 0; i < node->edge_count; i++) {
            uint32_t through = set->nodes[set->edges[node->first_edge + i].to].shortest + 1U;
            shortest = through < shortest ? through : shortest;
        }
        node->shortest = shortest & IB_SHORTEST_BITS;
    }
}

bool ib_set_choose_test(ib_unicode *unicode, ib_meter *meter, ib_set *set, ib_error *error) {
    if (set->node_count == 0) {
        set->test = IB_TEST_NOTHING;
    }
    if (set->test != IB_TEST_UNDECIDED) {
        return true;
    }
    ib_words alphabet = {0};
    ib_interner seen = {0};
    ib_alabel_extent extent = {0};
    bool done = ib_set_alphabet(set, &alphabet, error) &&
                (!measure(unicode, set, &alphabet, &extent) ||
                 run_prefilter(unicode, set, &seen, &extent.longest, error));
    meter->spent += 2 * ((size_t)set->edge_count + seen.count);
    ib_release(&alphabet);
    ib_interner_release(&seen);
    if (!ib_unicode_ok(unicode, error) || !done) {
        return false;
    }
    if (extent.longest == 0) {
        set->test = IB_TEST_EVERYTHING;
    } else if (ib_alabel_surely_fits(&extent)) {
        set->test = IB_TEST_NOTHING;
    } else {
        set->test = IB_TEST_LENGTH;
    }
    if (set->test != IB_TEST_NOTHING) {
        find_shortest(set);
    }
    return true;
}
