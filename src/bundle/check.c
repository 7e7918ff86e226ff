#include "bundle/check.h"

#include <stdio.h>

#include "bundle/keeping.h"
#include "rules/actions.h"
#include "rules/rules.h"

static bool not_in_table(const char *title, const ib_label *label, size_t at, ib_error *error) {
    return ib_fail_at(error, IB_ERROR_NOT_IN_TABLE, label->cps, at, "is not in %s", title);
}

/* A text table allows a label that its entries can spell in any way. */
static bool can_spell(const ib_table *table, const ib_label *label, size_t *stuck_at) {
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
    *stuck_at = furthest;
    return reached >> label->length;
}

static void name_rule(ib_error *error, const char *name) {
    (void)snprintf(error->rule, sizeof error->rule, "%s", name);
    ib_utf8_scrub(error->rule);
}

static void explain_context(const ib_table *table, const char *title, const ib_label *label,
                            size_t at, const ib_entry *entry, ib_error *error) {
    const ib_definition *rule =
        &table->rules->definitions.items[ib_condition_rule(entry->condition)];
    const char *name = ib_table_name(table, ib_condition_rule(entry->condition));
    ib_error_set_at(error, IB_ERROR_CONTEXT_RULE, label->cps, at,
                    "is not allowed there by the rule \"%s\" of %s%s%s", name, title,
                    rule->comment ? ": " : "", ib_table_name(table, rule->comment));
    error->line = rule->line;
    name_rule(error, name);
}

/* RFC 7940 8.1, step by step. True if the label is not eligible. */
static bool explain_eligibility(ib_table *table, const char *title, const ib_label *label,
                                ib_error *error) {
    for (size_t at = 0; at < label->length;) {
        const ib_entry *longest = NULL;
        const ib_entry *out_of_context = NULL;
        const ib_entry *entry = NULL;
        while ((entry = ib_table_next_entry(table, label->cps[at], entry))) {
            if (!ib_entry_matches(table, entry, label, at)) {
                continue;
            }
            if (ib_rules_holds(table->rules, entry->condition, label, at, entry->source.length)) {
                longest = entry;
            } else {
                out_of_context = entry;
            }
        }
        if (!longest && out_of_context) {
            explain_context(table, title, label, at, out_of_context, error);
            return true;
        }
        if (!longest) {
            (void)not_in_table(title, label, at, error);
            return true;
        }
        at += longest->source.length;
    }
    return false;
}

/* Where the route first has the types that the action asks for, as an index into its output. */
static size_t trigger_position(const ib_route *route, const ib_action *action) {
    size_t at = 0;
    for (size_t i = 0; i < route->length; i++) {
        if (route->arcs[i].type_bits & action->needs) {
            return at;
        }
        at += route->arcs[i].output.length;
    }
    return 0;
}

static void explain_action(const ib_table *table, const char *title, const ib_label *label,
                           size_t at, const ib_action *action, ib_error *error) {
    const char *name = ib_table_name(table, action->rule ? action->rule : action->trigger);
    uint32_t rule_comment =
        action->rule ? table->rules->definitions.items[action->rule].comment : 0;
    char cause[sizeof error->rule + 32];
    if (action->rule) {
        (void)snprintf(cause, sizeof cause, "%s the rule \"%s\"",
                       action->must_match ? "matching" : "not matching", name);
    } else {
        (void)snprintf(cause, sizeof cause, "the %saction %s", action->line ? "" : "default ",
                       action->trigger ? name : "for all other labels");
    }
    ib_error_set_at(error, IB_ERROR_LABEL_RULE, label->cps,
                    at < label->length ? at : label->length - 1,
                    "makes the label %s in %s, by %s%s%s%s%s", ib_table_name(table, action->name),
                    title, cause, rule_comment ? ": " : "", ib_table_name(table, rule_comment),
                    action->comment ? ": " : "", ib_table_name(table, action->comment));
    error->line = action->line;
    name_rule(error, *name ? name : ib_table_name(table, action->name));
}

void ib_explain_refusal(ib_table *table, const char *title, const ib_label *label,
                        const ib_route *route, ib_error *error) {
    ib_error reason;
    if (!explain_eligibility(table, title, label, &reason)) {
        const ib_action *action = table->actions.items;
        size_t at = 0;
        while (!ib_action_admits(action, route->type_bits) ||
               (action->rule &&
                ib_rules_matches(table->rules, action->rule, label, &at) != action->must_match)) {
            action++;
        }
        if (!action->rule) {
            at = trigger_position(route, action);
        }
        explain_action(table, title, label, at, action, &reason);
    }
    if (ib_rules_ok(table->rules)) {
        *error = reason;
    }
}

/* The type bits of keeping every code point, where there is plainly one way to do so. */
static bool unambiguous_type_bits(const ib_table *table, const ib_label *label,
                                  ib_type_bits *type_bits) {
    if (!table->has_reflexives) {
        *type_bits = IB_HAS_UNMAPPED;
        return true;
    }
    *type_bits = 0;
    for (size_t at = 0; at < label->length; at++) {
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
        *type_bits |= reflexive ? reflexive->type_bits : single->kept_type_bits;
    }
    return true;
}

/* `route` is set if a ruleset does not allow the label. */
static bool judge_by_rules(ib_workspace *workspace, ib_table *table, const ib_label *label,
                           ib_route *route, bool *allowed, ib_error *error) {
    ib_rules_begin(table->rules, error);
    ib_type_bits type_bits;
    *allowed =
        unambiguous_type_bits(table, label, &type_bits) &&
        ib_may_be_requested(ib_rules_decide(table, ib_rules_read(table->rules, label), type_bits));
    if (*allowed) {
        return ib_rules_ok(table->rules);
    }
    route->type_bits = 0;
    if (!ib_route_find(workspace, table, label, label, route, error)) {
        return false;
    }
    *allowed = ib_may_be_requested(route->action);
    return true;
}

bool ib_check(ib_workspace *workspace, ib_table *table, const char *title, const ib_label *label,
              ib_error *error) {
    if (!table->rules) {
        size_t stuck_at;
        return can_spell(table, label, &stuck_at) || not_in_table(title, label, stuck_at, error);
    }
    ib_route route;
    bool allowed;
    if (!judge_by_rules(workspace, table, label, &route, &allowed, error)) {
        return false;
    }
    if (!allowed) {
        ib_explain_refusal(table, title, label, &route, error);
    }
    return allowed;
}

static bool is_later_cp(const ib_table *table, uint32_t cp) {
    size_t low = 0;
    size_t high = table->later_cps.count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (table->later_cps.items[middle] < cp) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low < table->later_cps.count && table->later_cps.items[low] == cp;
}

bool ib_allows(ib_workspace *workspace, ib_table *table, const ib_label *label, bool *allowed,
               ib_error *error) {
    *allowed = false;
    for (size_t at = 0; at < label->length; at++) {
        if (!ib_table_next_entry(table, label->cps[at], NULL) &&
            !is_later_cp(table, label->cps[at])) {
            return true;
        }
    }
    if (!table->rules) {
        *allowed = can_spell(table, label, &(size_t){0});
        return true;
    }
    ib_route route;
    return judge_by_rules(workspace, table, label, &route, allowed, error);
}

/* A ruleset may list a code point only as the target of mappings, with a reflexive mapping that
 * makes any label invalid which keeps it (RFC 7940 7.2.1). */
static bool is_out_of_repertoire(const ib_table *table, const ib_entry *entry) {
    if (!table->has_reflexives) {
        return false;
    }
    for (uint32_t i = 0; i < entry->variant_count; i++) {
        const ib_variant *variant = &table->variants.items[entry->first_variant + i];
        ib_type_bits type_bits = variant->type_bits;
        if (!variant->condition && ib_table_compare(table, variant->target, entry->source) == 0 &&
            !ib_actions_simplify(table, &type_bits)) {
            return true;
        }
    }
    return false;
}

bool ib_in_repertoire(const ib_table *table, uint32_t cp) {
    for (const ib_entry *entry = NULL; (entry = ib_table_next_entry(table, cp, entry));) {
        if (!entry->implied && !is_out_of_repertoire(table, entry)) {
            return true;
        }
    }
    return is_later_cp(table, cp);
}
