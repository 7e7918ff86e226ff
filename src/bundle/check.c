#include "bundle/check.h"

#include <stdio.h>

#include "rules/rules.h"

static bool not_in_table(const char *title, const ib_label *label, size_t at, ib_error *error) {
    return ib_fail_at(error, IB_ERROR_NOT_IN_TABLE, label->cps, at, "is not in %s", title);
}

/* A text table allows a label that its entries can spell in any way. */
static bool check_text(const ib_table *table, const char *title, const ib_label *label,
                       ib_error *error) {
    uint64_t reached = 1;
    size_t furthest = 0;
    for (size_t at = 0; at < label->length; at++) {
        if (!(reached >> at & 1)) {
            continue;
        }
        furthest = at;
        const ib_entry *entry = NULL;
        while ((entry = ib_table_next_entry(table, label->cps[at], entry))) {
            if (!entry->implied && ib_entry_matches(table, entry, label, at)) {
                reached |= (uint64_t)1 << (at + entry->source.length);
            }
        }
    }
    return reached >> label->length || not_in_table(title, label, furthest, error);
}

static void name_rule(ib_error *error, const char *name) {
    (void)snprintf(error->rule, sizeof error->rule, "%s", name);
    ib_utf8_scrub(error->rule);
}

static void blame_context(const ib_table *table, const char *title, const ib_label *label,
                          size_t at, const ib_entry *entry, ib_error *error) {
    const ib_meaning *rule = &table->rules->meanings.items[entry->condition / 2];
    const char *name = ib_table_name(table, entry->condition / 2);
    ib_error_set_at(error, IB_ERROR_RULE, label->cps, at,
                    "is not allowed there by the rule \"%s\" of %s%s%s", name, title,
                    rule->comment ? ": " : "", ib_table_name(table, rule->comment));
    error->line = rule->line;
    name_rule(error, name);
}

/* RFC 7940 8.1, step by step. True if the label is not eligible. */
static bool blame_eligibility(ib_table *table, const char *title, const ib_label *label,
                              ib_error *error) {
    for (size_t at = 0; at < label->length;) {
        const ib_entry *longest = NULL;
        const ib_entry *out_of_context = NULL;
        const ib_entry *entry = NULL;
        while ((entry = ib_table_next_entry(table, label->cps[at], entry))) {
            if (ib_entry_matches(table, entry, label, at)) {
                bool holds =
                    ib_rules_holds(table->rules, entry->condition, label, at, entry->source.length);
                *(holds ? &longest : &out_of_context) = entry;
            }
        }
        if (!longest && out_of_context) {
            blame_context(table, title, label, at, out_of_context, error);
            return true;
        }
        if (!longest) {
            return !not_in_table(title, label, at, error);
        }
        at += longest->source.length;
    }
    return false;
}

/* Where the route first has the types that the action asks for, as an index into its output. */
static size_t trigger_position(const ib_route *route, const ib_action *action) {
    size_t at = 0;
    for (size_t i = 0; i < route->length; i++) {
        if (route->arcs[i].traits & action->needs) {
            return at;
        }
        at += route->arcs[i].output.length;
    }
    return 0;
}

static void blame_action(const ib_table *table, const char *title, const ib_label *label, size_t at,
                         const ib_action *action, ib_error *error) {
    const char *name = ib_table_name(table, action->rule ? action->rule : action->trigger);
    uint32_t rule_comment = action->rule ? table->rules->meanings.items[action->rule].comment : 0;
    char cause[sizeof error->rule + 32];
    if (action->rule) {
        (void)snprintf(cause, sizeof cause, "%s the rule \"%s\"",
                       action->must_match ? "matching" : "not matching", name);
    } else {
        (void)snprintf(cause, sizeof cause, "the %saction %s", action->line ? "" : "default ",
                       action->trigger ? name : "for all other labels");
    }
    ib_error_set_at(error, IB_ERROR_RULE, label->cps, at < label->length ? at : label->length - 1,
                    "makes the label %s in %s, by %s%s%s%s%s", ib_table_name(table, action->name),
                    title, cause, rule_comment ? ": " : "", ib_table_name(table, rule_comment),
                    action->comment ? ": " : "", ib_table_name(table, action->comment));
    error->line = action->line;
    name_rule(error, *name ? name : ib_table_name(table, action->name));
}

void ib_check_blame(ib_table *table, const char *title, const ib_label *label,
                    const ib_route *route, ib_error *error) {
    ib_error reason;
    if (!blame_eligibility(table, title, label, &reason)) {
        const ib_action *action = table->actions.items;
        size_t at = 0;
        while (!ib_action_admits(action, route->traits) ||
               (action->rule &&
                ib_rules_matches(table->rules, action->rule, label, &at) != action->must_match)) {
            action++;
        }
        blame_action(table, title, label, action->rule ? at : trigger_position(route, action),
                     action, &reason);
    }
    if (ib_rules_ok(table->rules)) {
        *error = reason;
    }
}

/* The traits of keeping every code point, where there is plainly one way to do so. */
static bool plain_traits(const ib_table *table, const ib_label *label, ib_traits *traits) {
    *traits = table->has_reflexives ? 0 : IB_HAS_UNMAPPED;
    for (size_t at = 0; table->has_reflexives && at < label->length; at++) {
        const ib_entry *single = ib_table_next_entry(table, label->cps[at], NULL);
        if (!single || single->source.length > 1) {
            return false;
        }
        const ib_entry *entry = single;
        while ((entry = ib_table_next_entry(table, label->cps[at], entry))) {
            if (ib_entry_matches(table, entry, label, at)) {
                return false;
            }
        }
        const ib_variant *reflexive = NULL;
        for (uint32_t i = 0; i < single->variant_count; i++) {
            const ib_variant *variant = &table->variants.items[single->first_variant + i];
            if (variant->target.length == 1 &&
                ib_table_cps(table, variant->target)[0] == label->cps[at]) {
                if (reflexive || variant->condition) {
                    return false;
                }
                reflexive = variant;
            }
        }
        *traits |= reflexive ? reflexive->traits : single->kept_traits;
    }
    return true;
}

static bool may_be_requested(const ib_action *action) {
    return action && (action->disposition == IB_ACTIVE || action->disposition == IB_RESERVED);
}

bool ib_check(ib_workspace *workspace, ib_table *table, const char *title, const ib_label *label,
              ib_error *error) {
    if (!table->rules) {
        return check_text(table, title, label, error);
    }
    ib_rules_begin(table->rules, error);
    ib_traits traits;
    if (plain_traits(table, label, &traits) &&
        may_be_requested(ib_rules_decide(table, ib_rules_read(table->rules, label), traits))) {
        return ib_rules_ok(table->rules);
    }
    ib_route route;
    route.traits = 0;
    if (!ib_route_find(workspace, table, label, label, &route, error)) {
        return false;
    }
    if (may_be_requested(route.action)) {
        return true;
    }
    ib_check_blame(table, title, label, &route, error);
    return false;
}
