#include "rules/actions.h"

#include <stdio.h>

#include "base/scan.h"
#include "rules/rules.h"

const char *ib_trigger_attribute(ib_trigger_kind kind) {
    static const char *const attributes[] = {NULL, "any-variant", "all-variants", "only-variants"};
    return attributes[kind];
}

static ib_disposition disposition_of(const char *name) {
    if (strcmp(name, "invalid") == 0) {
        return IB_INVALID;
    }
    if (strcmp(name, "activated") == 0) {
        return IB_ACTIVE;
    }
    if (strcmp(name, "allocatable") == 0 || strcmp(name, "valid") == 0) {
        return IB_RESERVED;
    }
    return IB_BLOCKED;
}

static ib_type_bits trigger_bit(ib_table *table, const char *types, bool inverted,
                                ib_error *error) {
    ib_rules *rules = table->rules;
    ib_trigger trigger = {ib_intern_text(&table->names, types, strlen(types), error), inverted};
    if (!trigger.types) {
        return 0;
    }
    size_t i = 0;
    while (i < rules->triggers.count && (rules->triggers.items[i].types != trigger.types ||
                                         rules->triggers.items[i].inverted != inverted)) {
        i++;
    }
    if (i == IB_MAX_TRIGGERS) {
        return ib_fail_limit(error, IB_MAX_TRIGGERS, "distinct variant triggers in a ruleset");
    }
    if (i == rules->triggers.count && !ib_push(&rules->triggers, trigger)) {
        return ib_fail_memory(error);
    }
    return (ib_type_bits)1 << (IB_FIRST_TRIGGER_BIT + i);
}

/* The attribute as it was written, whole: two rulesets are compared by it. */
static uint32_t name_trigger(ib_table *table, ib_trigger_kind kind, const char *types,
                             ib_error *error) {
    const char *attribute = ib_trigger_attribute(kind);
    size_t size = strlen(attribute) + strlen(types) + sizeof "=\"\"";
    char *text = malloc(size);
    if (!text) {
        return ib_fail_memory(error);
    }
    (void)snprintf(text, size, "%s=\"%s\"", attribute, types);
    uint32_t name = ib_intern_text(&table->names, text, size - 1, error);
    free(text);
    return name;
}

bool ib_actions_add(ib_table *table, ib_action action, const char *disposition,
                    ib_trigger_kind kind, const char *types, ib_error *error) {
    action.disposition = disposition_of(disposition);
    action.name = ib_intern_text(&table->names, disposition, strlen(disposition), error);
    if (!action.name) {
        return false;
    }
    if (kind != IB_NO_TRIGGER) {
        action.trigger = name_trigger(table, kind, types, error);
        if (!action.trigger) {
            return false;
        }
        ib_type_bits bit = trigger_bit(table, types, kind != IB_ANY_VARIANT, error);
        if (!bit) {
            return false;
        }
        if (kind == IB_ANY_VARIANT) {
            action.needs |= bit;
        } else {
            action.needs |= IB_HAS_TYPE;
            action.forbids |= bit;
        }
        if (kind == IB_ONLY_VARIANTS) {
            action.forbids |= IB_HAS_UNMAPPED;
        }
    }
    return ib_push(&table->actions, action) || ib_fail_memory(error);
}

static bool add_defaults(ib_table *table, ib_error *error) {
    static const char *const types[] = {"invalid", "blocked", "allocatable"};
    for (size_t i = 0; i < IB_COUNT(types); i++) {
        if (!ib_actions_add(table, (ib_action){0}, types[i], IB_ANY_VARIANT, types[i], error)) {
            return false;
        }
    }
    /* all-variants="activated", but here types outside the predefined five are ignored (8.3). */
    ib_action activated = {.forbids = trigger_bit(table, "valid", false, error)};
    return activated.forbids &&
           ib_actions_add(table, activated, "activated", IB_ANY_VARIANT, "activated", error) &&
           ib_actions_add(table, (ib_action){0}, "valid", IB_NO_TRIGGER, NULL, error);
}

static bool lists(const char *types, const char *type) {
    ib_scan scan = ib_scan_text(types);
    for (ib_scan word; ib_take_word(&scan, &word);) {
        if (ib_take(&word, type) && word.at == word.end) {
            return true;
        }
    }
    return false;
}

static bool set_type_bits(ib_table *table, ib_variant *variant, ib_error *error) {
    ib_rules *rules = table->rules;
    ib_definition *type = ib_rules_definition(rules, variant->type, error);
    if (!type) {
        return false;
    }
    if (variant->type && !type->type_bits) {
        type->type_bits = IB_HAS_TYPE;
        for (size_t i = 0; i < rules->triggers.count; i++) {
            const ib_trigger *trigger = &rules->triggers.items[i];
            bool listed =
                lists(ib_table_name(table, trigger->types), ib_table_name(table, variant->type));
            type->type_bits |= (ib_type_bits)(listed != trigger->inverted)
                               << (IB_FIRST_TRIGGER_BIT + i);
        }
    }
    variant->type_bits = type->type_bits;
    return true;
}

/* RFC 7940 5.3.3 does not say where a mapping from nothing applies, and advises making it
 * invalid. Any other would have us guess. */
static bool check_insertion(ib_table *table, ib_variant *insertion, ib_error *error) {
    if (!set_type_bits(table, insertion, error)) {
        return false;
    }
    return strcmp(ib_table_name(table, insertion->type), "invalid") == 0 ||
           !ib_actions_simplify(table, &insertion->type_bits) ||
           ib_fail_line(error, insertion->line,
                        "cannot evaluate a mapping from the null sequence unless its type is "
                        "\"invalid\"");
}

bool ib_actions_finish(ib_table *table, ib_error *error) {
    if (!add_defaults(table, error)) {
        return false;
    }
    for (size_t i = 0; i < table->entries.count; i++) {
        table->entries.items[i].kept_type_bits = IB_HAS_UNMAPPED;
    }
    for (size_t i = 0; i < table->variants.count; i++) {
        if (!set_type_bits(table, &table->variants.items[i], error)) {
            return false;
        }
    }
    for (size_t i = 0; i < table->rules->insertions.count; i++) {
        if (!check_insertion(table, &table->rules->insertions.items[i], error)) {
            return false;
        }
    }
    return true;
}

/* Type bits only accumulate. So an action that they forbid is out for good, and one with no rule
 * and nothing forbidden that they satisfy puts every later action out. */
bool ib_actions_simplify(const ib_table *table, ib_type_bits *type_bits) {
    ib_type_bits relevant = 0;
    bool may_be_held = false;
    for (const ib_action *action = table->actions.items;; action++) {
        relevant |= action->forbids;
        if (*type_bits & action->forbids) {
            continue;
        }
        relevant |= action->needs;
        may_be_held |= action->disposition != IB_INVALID;
        if (!action->rule && !action->forbids && ib_action_admits(action, *type_bits)) {
            *type_bits &= relevant;
            return may_be_held;
        }
    }
}

bool ib_actions_may_give(const ib_table *table, ib_type_bits type_bits,
                         ib_disposition disposition) {
    for (const ib_action *action = table->actions.items;; action++) {
        if (ib_action_admits(action, type_bits) &&
            (action->disposition == disposition || !action->rule)) {
            return action->disposition == disposition;
        }
    }
}
