#include "bundle/route.h"

#include "rules/rules.h"

/* A step of the search, interned so that each is taken once. */
enum { POSITION, WRITTEN, TYPE_BITS_LOW, TYPE_BITS_HIGH, STEP_WORDS };

static ib_type_bits type_bits_of(const uint32_t *step) {
    return (ib_type_bits)step[TYPE_BITS_HIGH] << 32 | step[TYPE_BITS_LOW];
}

/* Takes each arc from step `id` that writes what the variant has next. */
static bool follow_arcs(ib_workspace *workspace, const ib_table *table, const ib_label *label,
                        const ib_label *variant, uint32_t id, ib_error *error) {
    const ib_lattice *lattice = &workspace->lattice;
    uint32_t step[STEP_WORDS];
    memcpy(step, ib_interned(&workspace->route.steps, id), sizeof step);
    for (uint32_t i = lattice->first_arc[step[POSITION]];
         i < lattice->first_arc[step[POSITION] + 1]; i++) {
        const ib_arc *arc = &lattice->arcs.items[i];
        const uint32_t *output =
            arc->keeps ? label->cps + arc->from : ib_table_cps(table, arc->output);
        uint32_t length = arc->keeps ? arc->to - arc->from : arc->output.length;
        if (length > variant->length - step[WRITTEN] ||
            ib_compare(output, length, variant->cps + step[WRITTEN], length) != 0) {
            continue;
        }
        ib_type_bits type_bits = type_bits_of(step) | arc->type_bits;
        uint32_t next[STEP_WORDS] = {arc->to, step[WRITTEN] + length, (uint32_t)type_bits,
                                     (uint32_t)(type_bits >> 32)};
        uint32_t known = workspace->route.steps.count;
        uint32_t next_id = ib_intern(&workspace->route.steps, next, STEP_WORDS, error);
        if (!next_id) {
            return false;
        }
        if (next_id > known && !(ib_push(&workspace->route.came_from, id) &&
                                 ib_push(&workspace->route.came_from, i))) {
            return ib_fail_memory(error);
        }
    }
    return true;
}

static void trace(const ib_workspace *workspace, uint32_t last, ib_route *route) {
    const uint32_t *came_from = workspace->route.came_from.items;
    route->length = 0;
    for (size_t id = last; id > 1; id = came_from[2 * (id - 2)]) {
        route->length++;
    }
    for (size_t id = last, i = route->length; id > 1; id = came_from[2 * (id - 2)]) {
        route->arcs[--i] = workspace->lattice.arcs.items[came_from[2 * (id - 2) + 1]];
    }
}

static ib_disposition disposition_of(const ib_action *action) {
    return action ? action->disposition : IB_INVALID;
}

/* Interns every step that leads from the start of `label` towards `variant`. */
static bool explore(ib_workspace *workspace, ib_table *table, const ib_label *label,
                    const ib_label *variant, ib_arcs wanted, ib_profile profile, ib_error *error) {
    ib_interner_clear(&workspace->route.steps);
    workspace->route.came_from.count = 0;
    if (!ib_lattice_build(&workspace->lattice, table, label, wanted, error) ||
        !ib_intern(&workspace->route.steps, (uint32_t[STEP_WORDS]){0}, STEP_WORDS, error)) {
        return false;
    }
    ib_lattice_apply_profile(&workspace->lattice, profile);
    for (uint32_t id = 1; id <= workspace->route.steps.count; id++) {
        if (!follow_arcs(workspace, table, label, variant, id, error)) {
            return false;
        }
    }
    /* The search that only checks a label does not draw on the meter, so it cannot run out. */
    return wanted == IB_ARCS_KEEPING ||
           ib_meter_spend(&workspace->meter,
                          workspace->lattice.arcs.count + workspace->route.steps.count, error);
}

static bool ends_route(const uint32_t *step, const ib_label *label, const ib_label *variant) {
    return step[POSITION] == label->length && step[WRITTEN] == variant->length;
}

bool ib_route_find_under(ib_workspace *workspace, ib_table *table, ib_profile profile,
                         const ib_label *label, const ib_label *variant, ib_route *route,
                         ib_error *error) {
    bool is_self = ib_compare(label->cps, label->length, variant->cps, variant->length) == 0;
    route->exists = false;
    route->action = NULL;
    route->length = 0;
    if (!explore(workspace, table, label, variant, is_self ? IB_ARCS_KEEPING : IB_ARCS_ALL, profile,
                 error)) {
        return false;
    }
    ib_term state = ib_rules_read(table->rules, variant);
    for (uint32_t id = 1; id <= workspace->route.steps.count; id++) {
        const uint32_t *step = ib_interned(&workspace->route.steps, id);
        if (!ends_route(step, label, variant)) {
            continue;
        }
        const ib_action *action = ib_rules_decide(table, state, type_bits_of(step));
        ib_disposition mine = disposition_of(action);
        ib_disposition best = disposition_of(route->action);
        bool decides;
        if (is_self && (mine == IB_INVALID || best == IB_INVALID)) {
            decides = best != IB_INVALID;
        } else {
            decides = ib_prevails(table, mine, best);
        }
        if (!route->exists || decides) {
            route->exists = true;
            route->action = action;
            route->type_bits = type_bits_of(step);
            trace(workspace, id, route);
        }
    }
    return ib_rules_ok(table->rules);
}

ib_disposition ib_guard_disposition(const ib_table *guard, ib_type_bits type_bits) {
    const ib_action *action = guard->actions.items;
    while (action->rule || !ib_action_admits(action, type_bits)) {
        action++;
    }
    return action->disposition == IB_INVALID ? IB_BLOCKED : action->disposition;
}

bool ib_route_guard(ib_workspace *workspace, ib_table *guard, const ib_label *label,
                    const ib_label *variant, ib_disposition *disposition, ib_error *error) {
    *disposition = IB_INVALID;
    if (!explore(workspace, guard, label, variant, IB_ARCS_OF_GUARD, 0, error)) {
        return false;
    }
    for (uint32_t id = 1; id <= workspace->route.steps.count; id++) {
        const uint32_t *step = ib_interned(&workspace->route.steps, id);
        if (ends_route(step, label, variant)) {
            ib_disposition mine = ib_guard_disposition(guard, type_bits_of(step));
            if (ib_prevails(guard, mine, *disposition)) {
                *disposition = mine;
            }
        }
    }
    return true;
}
