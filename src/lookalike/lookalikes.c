/* A state says how much of the wanted skeleton a prefix has written, so m and rn lead to the same
 * one. The prefilter and the table run in step, as they do for a bundle. */
#include "lookalike/lookalikes.h"

#include <unictype.h>

#include "bundle/acceptor.h"
#include "idna/prefilter.h"

/* After these come the code points of any cluster that is unsettled: a letter and its marks so far,
 * whose place in the skeleton depends on the marks that follow. WRITTEN counts up to that. */
enum { PREFILTER, ACCEPTOR, WRITTEN = ACCEPTOR + IB_ACCEPTOR_WORDS, HEADER_WORDS };

typedef struct {
    ib_workspace *workspace;
    ib_skeletons *skeletons;
    ib_table *table;
    ib_profile profile;
    ib_level level;
    ib_keeping keeping;
    ib_recognizer acceptor;
    ib_words wanted;
    ib_words alphabet; /* the table's code points whose images have nothing that is not wanted */
    ib_words cluster;  /* the skeleton of one */
    ib_error *error;
} search;

static size_t occurrences(const uint32_t *cps, size_t length, uint32_t cp) {
    size_t count = 0;
    for (size_t i = 0; i < length; i++) {
        count += cps[i] == cp;
    }
    return count;
}

static bool consider(search *s, uint32_t cp) {
    ib_image image;
    if (!ib_skeleton_image(s->skeletons, s->level, cp, &image, s->error)) {
        return false;
    }
    for (size_t i = 0; i < image.length; i++) {
        if (!occurrences(s->wanted.items, s->wanted.count, image.cps[i])) {
            return true;
        }
    }
    return ib_push(&s->alphabet, cp) || ib_fail_memory(s->error);
}

static bool find_alphabet(search *s) {
    for (size_t i = 0; i < s->table->entries.count; i++) {
        ib_span source = s->table->entries.items[i].source;
        for (uint32_t j = 0; j < source.length; j++) {
            if (!consider(s, ib_table_cps(s->table, source)[j])) {
                return false;
            }
        }
    }
    if (s->alphabet.count > 0) {
        s->alphabet.count = ib_words_sort_unique(s->alphabet.items, s->alphabet.count);
    }
    return true;
}

static bool is_mark_at(const search *s, size_t at) {
    return at < s->wanted.count && s->wanted.items[at] >= 0x300 &&
           uc_is_general_category_withtable(s->wanted.items[at], UC_CATEGORY_MASK_M);
}

static bool comes_next(const search *s, size_t written, const uint32_t *cps, size_t length) {
    return length <= s->wanted.count - written &&
           memcmp(cps, s->wanted.items + written, length * sizeof *cps) == 0;
}

/* Whether further marks could still put a cluster's skeleton in the wanted order. */
static bool may_settle(const search *s, size_t written, const uint32_t *cps, size_t length) {
    size_t end = written + length;
    if (!is_mark_at(s, end)) {
        return false;
    }
    while (is_mark_at(s, end)) {
        end++;
    }
    for (size_t i = 0; i < length; i++) {
        if (occurrences(cps, length, cps[i]) >
            occurrences(s->wanted.items + written, end - written, cps[i])) {
            return false;
        }
    }
    return true;
}

/* A state's cluster, as it would be if nothing were attached to it. */
typedef struct {
    size_t length; /* of its skeleton */
    bool is_settled;
} cluster_facts;

/* Fills in WRITTEN and the cluster of the state after `cp`, and sets `*length` unless that is dead.
 */
static bool write_image(search *s, const uint32_t *state, size_t unsettled, cluster_facts before,
                        uint32_t cp, uint32_t *next, size_t *length) {
    ib_image image;
    if (!ib_skeleton_image(s->skeletons, s->level, cp, &image, s->error)) {
        return false;
    }
    size_t written = state[WRITTEN];
    if (unsettled > 0 && !(image.flags & IB_ATTACHES)) {
        if (!before.is_settled) {
            return true;
        }
        written += before.length;
        unsettled = 0;
    }
    memcpy(next + HEADER_WORDS, state + HEADER_WORDS, unsettled * sizeof *state);
    next[HEADER_WORDS + unsettled] = cp;
    if (unsettled > 0) {
        size_t whole = before.length + image.length;
        if (!ib_skeleton(s->skeletons, s->level, next + HEADER_WORDS, unsettled + 1, &s->cluster,
                         s->error)) {
            return false;
        }
        if (s->cluster.count != whole) {
            return true; /* the mark was dropped */
        }
        image.cps = s->cluster.items;
        image.length = whole;
    }
    if (image.flags & IB_IS_OPEN && may_settle(s, written, image.cps, image.length)) {
        next[WRITTEN] = (uint32_t)written;
        *length = HEADER_WORDS + unsettled + 1;
    } else if (comes_next(s, written, image.cps, image.length)) {
        next[WRITTEN] = (uint32_t)(written + image.length);
        *length = HEADER_WORDS;
    }
    return true;
}

static bool add_edge(search *s, const uint32_t *state, uint32_t cp, uint32_t *next, size_t length) {
    bool at_start = ib_prefilter_depth(state[PREFILTER]) == 0;
    next[PREFILTER] = ib_prefilter_step(&s->workspace->unicode, s->profile, state[PREFILTER], cp);
    if (next[PREFILTER] == IB_PREFILTER_DEAD) {
        return true;
    }
    memcpy(next + ACCEPTOR, state + ACCEPTOR, IB_ACCEPTOR_WORDS * sizeof *state);
    ib_step_result result = s->acceptor.step(&s->keeping, next + ACCEPTOR, cp, at_start);
    return result == IB_STEP_DEAD ||
           (result == IB_STEP_ALIVE && ib_builder_edge(&s->workspace->builder, cp, next, length));
}

static bool expand(void *self, ib_builder *builder, const uint32_t *state, size_t length,
                   uint32_t *mark) {
    search *s = self;
    size_t unsettled = length - HEADER_WORDS;
    if (!ib_skeleton(s->skeletons, s->level, state + HEADER_WORDS, unsettled, &s->cluster,
                     s->error)) {
        return false;
    }
    cluster_facts before = {s->cluster.count, true};
    if (unsettled > 0) {
        before.is_settled = comes_next(s, state[WRITTEN], s->cluster.items, s->cluster.count);
    }
    *mark = before.is_settled && state[WRITTEN] + before.length == s->wanted.count &&
            s->acceptor.accepts(&s->keeping, state + ACCEPTOR) &&
            ib_prefilter_accepts(state[PREFILTER]);
    for (size_t i = 0; i < s->alphabet.count; i++) {
        uint32_t next[HEADER_WORDS + IB_MAX_LABEL + 1];
        size_t next_length = 0;
        uint32_t cp = s->alphabet.items[i];
        if (!write_image(s, state, unsettled, before, cp, next, &next_length) ||
            (next_length > 0 && !add_edge(s, state, cp, next, next_length))) {
            return false;
        }
    }
    return ib_builder_spend(builder, s->alphabet.count * (unsettled + 1));
}

ib_set *ib_lookalikes(ib_workspace *workspace, ib_skeletons *skeletons, ib_table *table,
                      ib_profile profile, ib_level level, const ib_label *label, ib_error *error) {
    search s = {workspace, skeletons, table, profile, level, .error = error};
    bool is_open = ib_acceptor_open(&s.acceptor, &s.keeping, table, error);
    uint32_t start[HEADER_WORDS] = {IB_PREFILTER_START};
    memcpy(start + ACCEPTOR, s.acceptor.start, IB_ACCEPTOR_WORDS * sizeof *start);
    ib_set *set = NULL;
    if (is_open && ib_skeleton(skeletons, level, label->cps, label->length, &s.wanted, error) &&
        ib_meter_spend(&workspace->meter, table->entries.count, error) && find_alphabet(&s) &&
        ib_builder_run(&workspace->builder, &workspace->meter, expand, &s, start, HEADER_WORDS,
                       error) &&
        ib_unicode_ok(&workspace->unicode, error)) {
        set = ib_builder_extract(&workspace->builder, 1, profile);
    }
    ib_builder_clear(&workspace->builder);
    ib_keeping_release(&s.keeping);
    ib_release(&s.wanted);
    ib_release(&s.alphabet);
    ib_release(&s.cluster);
    return set;
}
