#include "binding/describe.h"

#include <inttypes.h>
#include <stdio.h>

#include "binding/failure.h"
#include "binding/fields.h"
#include "binding/label.h"
#include "binding/state.h"
#include "binding/table.h"
#include "bundle/check.h"
#include "rules/digest.h"

static const char *const statuses[] = {"invalid", "active", "reserved", "blocked"};

static void set_span(lua_State *L, const char *name, const ib_table *table, ib_span span) {
    ib_lua_push_cps(L, ib_table_cps(table, span), span.length);
    lua_setfield(L, -2, name);
}

static void set_condition(lua_State *L, const ib_table *table, ib_condition condition) {
    const char *field = ib_condition_is_negated(condition) ? "not_when" : "when";
    ib_lua_set_text(L, field, ib_table_name(table, ib_condition_rule(condition)));
}

static void set_columns(lua_State *L, const ib_table *table, ib_type_bits type_bits) {
    if (!table->rules) {
        ib_lua_set_flag(L, "simplified", !(type_bits & IB_NOT_SIMPLIFIED));
        ib_lua_set_flag(L, "traditional", !(type_bits & IB_NOT_TRADITIONAL));
        ib_lua_set_flag(L, "variant", !(type_bits & IB_NOT_VARIANT));
    }
}

static void push_action(lua_State *L, const ib_table *table, const ib_action *action) {
    lua_newtable(L);
    ib_lua_set_text(L, "disposition", ib_table_name(table, action->name));
    ib_lua_set_text(L, action->must_match ? "match" : "not_match",
                    ib_table_name(table, action->rule));
    ib_lua_set_text(L, "trigger", ib_table_name(table, action->trigger));
    ib_lua_set_text(L, "comment", ib_table_name(table, action->comment));
    ib_lua_set_number(L, "line", action->line);
}

/* table:describe() -> { format, entries, language, version, date, notes, actions, ... } */
int ib_lua_table_describe(lua_State *L) {
    static const char *const formats[] = {"list", "rfc3743", "rfc4290", "rfc7940"};
    const ib_table *table = ib_lua_check_table(L, 1);
    lua_newtable(L);
    ib_lua_set_text(L, "format", formats[table->format]);
    ib_lua_set_number(L, "entries", (lua_Integer)ib_table_size(table));
    ib_lua_set_number(L, "mappings", (lua_Integer)table->variants.count);
    ib_lua_set_flag(L, "two_preferences", table->has_two_preferences);
    ib_lua_set_text(L, "language", ib_table_name(table, table->language));
    ib_lua_set_text(L, "version", ib_table_name(table, table->version));
    ib_lua_set_text(L, "date", ib_table_name(table, table->date));
    ib_lua_set_text(L, "columns", ib_table_name(table, table->columns));
    ib_lua_set_text(L, "columns_from", ib_table_name(table, table->columns_from));
    ib_lua_set_text(L, "head", ib_table_name(table, table->head));
    lua_newtable(L);
    for (size_t i = 0; i < table->notes.count; i++) {
        const ib_note *note = &table->notes.items[i];
        lua_newtable(L);
        ib_lua_set_text(L, "kind", ib_table_name(table, note->kind));
        ib_lua_set_number(L, "line", note->line);
        ib_lua_set_text(L, "message", ib_table_name(table, note->message));
        ib_lua_set_flag(L, "is_warning", note->is_warning);
        lua_rawseti(L, -2, (int)i + 1);
    }
    lua_setfield(L, -2, "notes");
    lua_newtable(L);
    for (size_t i = 0; i < table->actions.count && table->actions.items[i].line; i++) {
        push_action(L, table, &table->actions.items[i]);
        lua_rawseti(L, -2, (int)i + 1);
    }
    lua_setfield(L, -2, "actions");
    return 1;
}

/* table:rule_digests() -> a fingerprint for each rule, by name */
int ib_lua_table_rule_digests(lua_State *L) {
    const ib_table *table = ib_lua_check_table(L, 1);
    const ib_rules *rules = table->rules;
    if (!rules) {
        lua_newtable(L);
        return 1;
    }
    size_t terms = rules->permanent_terms + 1;
    size_t classes = rules->classes.classes.count;
    uint64_t *digests = lua_newuserdata(L, (terms + classes) * sizeof *digests);
    uint64_t *class_digests = digests + terms;
    lua_newtable(L);
    ib_rules_digest(rules, digests, class_digests);
    for (uint32_t name = 1; name < rules->definitions.count; name++) {
        if (rules->definitions.items[name].rule) {
            char text[2 * sizeof *digests + 1];
            (void)snprintf(text, sizeof text, "%016" PRIx64,
                           digests[rules->definitions.items[name].rule]);
            ib_lua_set_text(L, ib_table_name(table, name), text);
        }
    }
    return 1;
}

static void push_variant(lua_State *L, const ib_table *table, const ib_variant *variant) {
    lua_createtable(L, 0, 4);
    set_span(L, "text", table, variant->target);
    ib_lua_set_text(L, "type", ib_table_name(table, variant->type));
    ib_lua_set_number(L, "line", variant->line);
    set_condition(L, table, variant->condition);
    set_columns(L, table, variant->type_bits);
}

/* table:entry(index) -> { text, line, variants, ... }, or nil past the last */
int ib_lua_table_entry(lua_State *L) {
    const ib_table *table = ib_lua_check_table(L, 1);
    lua_Integer index = luaL_checkinteger(L, 2);
    if (index < 1 || (size_t)index > table->entries.count) {
        return 0;
    }
    const ib_entry *entry = &table->entries.items[index - 1];
    lua_createtable(L, 0, 6);
    set_span(L, "text", table, entry->source);
    ib_lua_set_number(L, "line", entry->line);
    ib_lua_set_flag(L, "implied", entry->implied);
    set_condition(L, table, entry->condition);
    set_columns(L, table, entry->kept_type_bits);
    lua_createtable(L, (int)entry->variant_count, 0);
    for (uint32_t i = 0; i < entry->variant_count; i++) {
        push_variant(L, table, &table->variants.items[entry->first_variant + i]);
        lua_rawseti(L, -2, (int)i + 1);
    }
    lua_setfield(L, -2, "variants");
    return 1;
}

static void push_arcs(lua_State *L, const ib_table *table, const ib_arc *arcs, size_t count) {
    lua_createtable(L, (int)count, 0);
    for (size_t i = 0; i < count; i++) {
        if (arcs[i].variant) {
            push_variant(L, table, arcs[i].variant);
        } else {
            lua_createtable(L, 0, 4);
            set_span(L, "text", table, arcs[i].output);
            ib_lua_set_number(L, "line", arcs[i].entry->line);
            set_columns(L, table, arcs[i].type_bits);
        }
        set_span(L, "source", table, arcs[i].entry->source);
        ib_lua_set_number(L, "position", arcs[i].from + 1);
        lua_rawseti(L, -2, (int)i + 1);
    }
}

/* Every mapping that applies somewhere in the label. They are copied out of the workspace first,
 * for the reason that ib_lua_push_bytes gives. */
static int explain_choices(lua_State *L, ib_table *table, const ib_label *label) {
    ib_workspace *workspace = ib_lua_workspace(L);
    ib_lattice *lattice = &workspace->lattice;
    ib_error error;
    ib_rules_begin(table->rules, &error);
    workspace->output.count = 0;
    if (!ib_lattice_build(lattice, table, label, IB_ARCS_ALL, &error)) {
        return ib_lua_fail(L, &error);
    }
    size_t arc_bytes = lattice->arcs.count * sizeof(ib_arc);
    if (arc_bytes > 0 && !ib_append(&workspace->output, lattice->arcs.items, arc_bytes)) {
        (void)ib_fail_memory(&error);
        return ib_lua_fail(L, &error);
    }
    ib_lua_push_bytes(L);
    size_t size;
    const char *bytes = lua_tolstring(L, -1, &size);
    push_arcs(L, table, memcpy(lua_newuserdata(L, size), bytes, size), size / sizeof(ib_arc));
    return 1;
}

/* table:explain(label, title, flags) -> choices
 * table:explain(label, title, flags, variant) -> { status, steps, action, reason }, or false if no
 * mappings lead to the variant */
int ib_lua_table_explain(lua_State *L) {
    const char *title = luaL_checkstring(L, 3);
    ib_table *table = ib_lua_check_table(L, 1);
    uint32_t flags = ib_lua_opt_flags(L, 4);
    ib_label label;
    ib_label variant;
    ib_error error;
    if (!ib_lua_label(L, 2, flags, &label, &error)) {
        return ib_lua_fail(L, &error);
    }
    if (lua_isnoneornil(L, 5)) {
        return explain_choices(L, table, &label);
    }
    ib_route route;
    ib_rules_begin(table->rules, &error);
    if (!ib_lua_label(L, 5, flags, &variant, &error) ||
        !ib_route_find_under(ib_lua_workspace(L), table, flags & IB_PROFILE_BITS, &label, &variant,
                             &route, &error)) {
        return ib_lua_fail(L, &error);
    }
    ib_lua_trim(L);
    if (!route.exists) {
        lua_pushboolean(L, false);
        return 1;
    }
    if (!route.action) {
        ib_explain_refusal(table, title, &variant, &route, &error);
    }
    if (!ib_rules_ok(table->rules)) {
        return ib_lua_fail(L, &error);
    }
    lua_newtable(L);
    ib_lua_set_text(L, "status", statuses[route.action ? route.action->disposition : IB_INVALID]);
    push_arcs(L, table, route.arcs, route.length);
    lua_setfield(L, -2, "steps");
    if (route.action) {
        push_action(L, table, route.action);
        lua_setfield(L, -2, "action");
    } else {
        ib_lua_set_text(L, "reason", error.message);
    }
    return 1;
}
