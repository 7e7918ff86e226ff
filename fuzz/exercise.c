#include "exercise.h"

#include "rules/pattern.h"

#include "bundle/bundle.h"
#include "bundle/check.h"
#include "bundle/select.h"
#include "bundle/unify.h"
#include "formats/load.h"
#include "formats/stored.h"
#include "idna/alabel.h"
#include "idna/prefilter.h"
#include "lookalike/lookalikes.h"
#include "review/proof.h"
#include "review/variants.h"
#include "rules/rules.h"
#include "rules/view.h"
#include "set/algebra.h"
#include "set/encoding.h"
#include "set/nearest.h"
#include "set/walk.h"

enum { WALKED = 24, LABELS_TRIED = 6 };

static bool is_refusal(const ib_error *error) {
    return error->code != IB_ERROR_MEMORY && error->code != IB_ERROR_LIMIT;
}

static bool same(const ib_label *a, const ib_label *b) {
    return ib_compare(a->cps, a->length, b->cps, b->length) == 0;
}

static bool survives_encoding(ib_workspace *workspace, const ib_set *set, ib_error *error) {
    if (!ib_set_encode(set, &workspace->output, error)) {
        return false;
    }
    ib_set *copy = ib_set_decode(workspace->output.items, workspace->output.count, error);
    REQUIRE(copy || error->code == IB_ERROR_MEMORY);
    if (!copy) {
        return false;
    }
    ib_set *lost =
        ib_set_combine(&workspace->builder, &workspace->meter, IB_DIFFERENCE, set, copy, error);
    bool done = lost;
    REQUIRE(!lost || (lost->node_count == 0 && copy->edge_count == set->edge_count));
    free(copy);
    free(lost);
    return done;
}

/* A label of the set is the nearest to itself. */
static bool is_own_nearest(ib_workspace *workspace, ib_set *set, const ib_label *label,
                           ib_error *error) {
    ib_nearest_request request = {.set = set, .label = label, .count = 3, .budget = SIZE_MAX};
    bool cut_short;
    if (!ib_set_nearest(&workspace->unicode, &workspace->meter, &request, &workspace->output,
                        &cut_short, error)) {
        return false;
    }
    if (ib_meter_has_run_out(&workspace->meter)) {
        return ib_meter_fail(&workspace->meter, error);
    }
    char text[IB_LABEL_BYTES];
    size_t size = ib_utf8_encode(text, label->cps, label->length);
    REQUIRE(workspace->output.count > size && workspace->output.items[size] == '.' &&
            memcmp(text, workspace->output.items, size) == 0);
    return true;
}

bool exercise_set(ib_workspace *workspace, ib_set *set, ib_error *error) {
    ib_unicode *unicode = &workspace->unicode;
    double count;
    bool exact;
    ib_walk walk;
    if (!ib_set_count(unicode, &workspace->meter, set, SIZE_MAX, &count, &exact, error) ||
        !ib_walk_start(unicode, &workspace->meter, &walk, set, NULL, true, error)) {
        return false;
    }
    ib_label previous = {0};
    for (int seen = 0; seen < WALKED; seen++) {
        ib_walk_result result = ib_walk_step(unicode, &workspace->meter, &walk, error);
        if (result == IB_WALK_FAILED) {
            return false;
        }
        if (result == IB_WALK_PAUSED) {
            return ib_meter_fail(&workspace->meter, error);
        }
        if (result == IB_WALK_END) {
            REQUIRE(!exact || count == seen);
            break;
        }
        const ib_label *label = &walk.label;
        bool valid = ib_validate(unicode, set->profile, label->cps, label->length, NULL);
        if (!ib_unicode_ok(unicode, error)) {
            return false;
        }
        REQUIRE(valid && count > seen && ib_set_contains(set, label));
        REQUIRE(ib_compare(previous.cps, previous.length, label->cps, label->length) < 0);
        previous = *label;
    }
    return (previous.length == 0 || is_own_nearest(workspace, set, &previous, error)) &&
           survives_encoding(workspace, set, error);
}

static bool agrees_with_routes(ib_workspace *workspace, ib_table *table, const ib_label *label,
                               ib_set *set, ib_disposition disposition, ib_error *error) {
    ib_walk walk;
    if (!ib_walk_start(&workspace->unicode, &workspace->meter, &walk, set, NULL, false, error)) {
        return false;
    }
    for (int seen = 0; seen < WALKED; seen++) {
        ib_walk_result result = ib_walk_step(&workspace->unicode, &workspace->meter, &walk, error);
        if (result == IB_WALK_PAUSED) {
            return ib_meter_fail(&workspace->meter, error);
        }
        if (result != IB_WALK_LABEL) {
            return result == IB_WALK_END;
        }
        ib_route route;
        ib_rules_begin(table->rules, error);
        if (!ib_route_find(workspace, table, label, &walk.label, &route, error)) {
            return false;
        }
        if (same(label, &walk.label)) {
            REQUIRE(disposition == IB_ACTIVE);
        } else {
            REQUIRE(route.action && route.action->disposition == disposition);
        }
        ib_disposition as_guard;
        if (!ib_route_guard(workspace, table, label, &walk.label, &as_guard, error)) {
            return false;
        }
        REQUIRE(as_guard != IB_INVALID);
    }
    return true;
}

static bool has_one_key(ib_workspace *workspace, ib_keymap *map, const ib_label *label,
                        ib_set *const *sets, ib_error *error) {
    if (!ib_keymap_keys(workspace, map, (const ib_set *const *)sets, IB_BUNDLE_SETS, error)) {
        return false;
    }
    char key[IB_KEY_BYTES];
    size_t size = ib_keymap_key(map, label, key);
    REQUIRE(workspace->output.count == size + 1 && memcmp(key, workspace->output.items, size) == 0);
    if (!ib_select(workspace, map, sets[0], label, error)) {
        return false;
    }
    REQUIRE(workspace->output.count > 0);
    return true;
}

/* What a small budget reaches of a set lies within it, and is all of it unless the builder stopped.
 */
static bool has_its_part(ib_workspace *workspace, ib_table *table, const ib_label *label,
                         const ib_set *whole, ib_disposition status, ib_error *error) {
    ib_bundle_scope scope = {.budget = 100, .only = status};
    ib_set *part = NULL;
    ib_set *both = NULL;
    if (ib_bundle(workspace, table, 0, label, &scope, (ib_set * *const[]){&part, &part, &part},
                  error)) {
        both = ib_set_combine(&workspace->builder, &workspace->meter, IB_INTERSECTION, part, whole,
                              error);
    }
    bool done = both != NULL;
    REQUIRE(!done || both->edge_count == part->edge_count);
    REQUIRE(!done || scope.has_stopped || part->edge_count == whole->edge_count);
    free(part);
    free(both);
    return done;
}

static bool exercise_bundle(ib_workspace *workspace, ib_table *table, ib_keymap *map,
                            const ib_label *label, ib_error *error) {
    ib_set *sets[IB_BUNDLE_SETS] = {0};
    bool allowed;
    if (!ib_allows(workspace, table, label, &allowed, error)) {
        return false;
    }
    bool done = ib_check(workspace, table, "the table", label, error);
    if (done) {
        REQUIRE(allowed);
    } else {
        REQUIRE(!allowed || !is_refusal(error));
    }
    done = done &&
           ib_bundle(workspace, table, 0, label, &(ib_bundle_scope){.budget = SIZE_MAX},
                     (ib_set * *const[]){sets, sets + 1, sets + 2}, error) &&
           has_one_key(workspace, map, label, sets, error);
    REQUIRE(!done || ib_set_contains(sets[0], label));
    for (uint32_t i = 0; done && i < IB_BUNDLE_SETS; i++) {
        ib_set *both = ib_set_combine(&workspace->builder, &workspace->meter, IB_INTERSECTION,
                                      sets[i], sets[(i + 1) % IB_BUNDLE_SETS], error);
        REQUIRE(!both || both->node_count == 0);
        done = both && exercise_set(workspace, sets[i], error) &&
               agrees_with_routes(workspace, table, label, sets[i], IB_ACTIVE + i, error) &&
               has_its_part(workspace, table, label, sets[i], IB_ACTIVE + i, error);
        free(both);
    }
    for (size_t i = 0; i < IB_BUNDLE_SETS; i++) {
        free(sets[i]);
    }
    return done || is_refusal(error);
}

/* A label is among its own look-alikes just if the table accepts it. */
static bool exercise_lookalikes(ib_workspace *workspace, ib_table *table, const ib_label *label,
                                ib_error *error) {
    ib_skeletons skeletons = {0};
    ib_set *set = ib_lookalikes(workspace, &skeletons, table, 0, IB_LEVEL_UNICODE, label, error);
    bool allowed;
    bool done = set && ib_allows(workspace, table, label, &allowed, error);
    REQUIRE(!done || ib_set_contains(set, label) == allowed);
    free(set);
    ib_skeletons_release(&skeletons);
    return done;
}

static bool is_within_itself(ib_workspace *workspace, ib_table *table, ib_table *view,
                             ib_error *error) {
    ib_table *reference = ib_table_borrow(table, error);
    bool done = reference && ib_find_counterexamples(&workspace->unicode, view, reference, true,
                                                     &workspace->output, error);
    REQUIRE(!done || workspace->output.count == 0);
    if (done && table->rules) {
        done =
            ib_find_variant_doubts(&workspace->unicode, view, reference, &workspace->output, error);
        REQUIRE(workspace->output.count == 0);
    }
    ib_table_give_back(reference);
    return done;
}

static void spell(const ib_table *table, size_t attempt, ib_label *label) {
    label->length = 0;
    for (size_t i = 0; i <= attempt; i++) {
        ib_span source = table->entries.items[(attempt + i * i) % table->entries.count].source;
        for (size_t j = 0; j < source.length && label->length < IB_MAX_LABEL; j++) {
            label->cps[label->length++] = ib_table_cps(table, source)[j];
        }
    }
}

/* A text table's stored form reads back as a table with the same stored form. */
static bool survives_storing(ib_workspace *workspace, const ib_table *table, ib_error *error) {
    ib_bytes *first = &workspace->output;
    ib_bytes second = {0};
    size_t entries_size;
    if (!ib_write_stored(table, first, &entries_size, error)) {
        return false;
    }
    ib_table *copy = ib_table_load(&workspace->unicode, first->items, first->count,
                                   &(ib_load_options){.source = IB_SOURCE_STORED}, error);
    bool done = copy && ib_write_stored(copy, &second, &entries_size, error);
    REQUIRE(!done || (first->count == second.count &&
                      memcmp(first->items, second.items, second.count) == 0));
    ib_table_free(copy);
    ib_release(&second);
    return done;
}

bool exercise_table(ib_workspace *workspace, const char *text, size_t size, bool is_xml,
                    unsigned options, ib_error *error) {
    ib_load_options load = {.source = is_xml ? IB_SOURCE_XML : IB_SOURCE_TEXT,
                            .strict = options & 1,
                            .closure = options & 2};
    *error = (ib_error){0};
    ib_meter_allow(&workspace->meter, IB_MAX_STEPS);
    ib_table *table = ib_table_load(&workspace->unicode, text, size, &load, error);
    if (!table) {
        return false;
    }
    ib_keymap map = {0};
    ib_keymap copy = {0};
    bool done = (is_xml || survives_storing(workspace, table, error)) &&
                ib_unify(&map, (const ib_table *[]){table}, 1, error) &&
                ib_keymap_encode(&map, &workspace->output, error) &&
                ib_keymap_decode(&copy, workspace->output.items, workspace->output.count, error);
    ib_table *view = NULL;
    if (done) {
        view = ib_table_borrow(table, error);
    }
    done = view;
    REQUIRE(done || !is_refusal(error));
    for (size_t attempt = 0; done && attempt < LABELS_TRIED; attempt++) {
        ib_label label;
        spell(table, attempt, &label);
        bool valid = ib_validate(&workspace->unicode, 0, label.cps, label.length, NULL);
        done = ib_unicode_ok(&workspace->unicode, error) &&
               (!valid || (exercise_bundle(workspace, view, &copy, &label, error) &&
                           exercise_lookalikes(workspace, view, &label, error)));
    }
    done = done && is_within_itself(workspace, table, view, error);
    ib_keymap_release(&map);
    ib_keymap_release(&copy);
    ib_table_give_back(view);
    ib_table_free(table);
    ib_workspace_trim(workspace);
    return done;
}

bool exercise_label(ib_workspace *workspace, const char *text, size_t size, ib_profile profile,
                    ib_error *error) {
    ib_unicode *unicode = &workspace->unicode;
    ib_label label;
    ib_meter_allow(&workspace->meter, IB_MAX_STEPS);
    if (!ib_prepare(unicode, profile, false, text, size, &label, error)) {
        return false;
    }
    char forms[2][IB_LABEL_BYTES];
    size_t sizes[2] = {ib_utf8_encode(forms[0], label.cps, label.length),
                       ib_alabel_encode(label.cps, label.length, forms[1])};
    for (size_t i = 0; i < 2; i++) {
        ib_label again;
        if (!ib_prepare(unicode, profile, true, forms[i], sizes[i], &again, error)) {
            REQUIRE(error->code == IB_ERROR_MEMORY);
            return false;
        }
        REQUIRE(same(&label, &again));
    }
    uint32_t state = IB_PREFILTER_START;
    uint32_t listed[IB_MAX_LABEL + 1] = {0};
    for (size_t i = 0; i < label.length && state != IB_PREFILTER_DEAD; i++) {
        listed[i] = label.cps[i];
        state = ib_prefilter_step(unicode, profile, state, label.cps[i]);
    }
    if (!ib_unicode_ok(unicode, error)) {
        return false;
    }
    REQUIRE(ib_prefilter_accepts(state));
    ib_set *set =
        ib_set_from_labels(&workspace->builder, &workspace->meter, listed, 1, profile, error);
    if (!set) {
        return false;
    }
    ib_set *rest = ib_set_without(&workspace->builder, &workspace->meter, set, listed, 1, error);
    REQUIRE(!rest || rest->node_count == 0);
    bool done = rest && exercise_set(workspace, set, error);
    free(set);
    free(rest);
    return done;
}

static bool compare_matches(ib_workspace *workspace, ib_pattern *pattern, const uint32_t *labels,
                            size_t count, const ib_set *kept, ib_error *error) {
    for (size_t i = 0; i < count; i++, labels++) {
        ib_label label = {0};
        bool matches;
        while (*labels) {
            label.cps[label.length++] = *labels++;
        }
        if (!ib_pattern_matches(pattern, &workspace->meter, &label, &matches, error)) {
            return false;
        }
        REQUIRE(matches == ib_set_contains(kept, &label));
    }
    return true;
}

bool exercise_pattern(ib_workspace *workspace, const char *text, size_t size, ib_error *error) {
    enum { COUNT = 7 };
    static const uint32_t labels[] = U"a\0ab\0aab\0b-1\0b\u00E9b\0\u03B1\u03C2\0a\u81FA";
    ib_pattern pattern = {0};
    ib_set *all = NULL;
    ib_set *kept = NULL;
    ib_meter_allow(&workspace->meter, IB_MAX_STEPS);
    if (ib_pattern_compile(&pattern, text, size, error)) {
        all = ib_set_from_labels(&workspace->builder, &workspace->meter, labels, COUNT, 0, error);
    }
    if (all) {
        kept = ib_set_matching(&workspace->builder, &workspace->meter, all, &pattern, error);
    }
    bool is_done = kept && compare_matches(workspace, &pattern, labels, COUNT, kept, error);
    free(all);
    free(kept);
    ib_pattern_release(&pattern);
    return is_done;
}
