/* The compiled table type. lua/idnbundle/table/ wraps it. */
#include "binding/table.h"

#include "binding/core.h"
#include "binding/describe.h"
#include "binding/failure.h"
#include "binding/label.h"
#include "binding/pool.h"
#include "binding/set.h"
#include "binding/state.h"
#include "binding/userdata.h"
#include "bundle/bundle.h"
#include "bundle/check.h"
#include "formats/load.h"
#include "formats/stored.h"
#include "review/proof.h"
#include "review/variants.h"
#include "rules/rules.h"
#include "rules/view.h"

static const char type[] = "idnbundle.table";

typedef struct {
    ib_table *table;
    ib_pooled *pooled; /* if so, `table` is a view of its table */
} table_box;

ib_table *ib_lua_check_table(lua_State *L, int index) {
    const table_box *box = luaL_checkudata(L, index, type);
    luaL_argcheck(L, box->table, index, "the table has been collected");
    return box->table;
}

static int collect(lua_State *L) {
    table_box *box = lua_touserdata(L, 1);
    if (box->pooled) {
        ib_table_give_back(box->table);
        ib_pool_let_go(box->pooled);
    } else {
        ib_table_free(box->table);
    }
    *box = (table_box){0};
    return 0;
}

/* Ends a function that has tried to fill the box at the top. */
static int return_table(lua_State *L, table_box *box, ib_error *error) {
    if (box->pooled) {
        box->table = ib_table_borrow(box->pooled->table, error);
    }
    if (!box->table) {
        return ib_lua_fail(L, error);
    }
    ib_lua_report_memory(L, sizeof(ib_table) + ib_vector_bytes(&box->table->entries) +
                                ib_vector_bytes(&box->table->variants));
    return 1;
}

static bool has_option(lua_State *L, const char *name) {
    lua_getfield(L, 3, name);
    bool is_set = lua_toboolean(L, -1);
    lua_pop(L, 1);
    return is_set;
}

/* Leaves the option on the stack, which keeps it alive. */
static const char *push_text_option(lua_State *L, const char *name) {
    lua_getfield(L, 3, name);
    return lua_tostring(L, -1);
}

/* compile(text, kind, { format, columns, strict, closure, adds_ascii }, name, source) -> table
 * With a name, the table goes into the pool, and keeps a copy of the bytes that its text came from.
 */
static int compile(lua_State *L) {
    static const char *const kinds[] = {"text", "page", "xml", "stored", NULL};
    static const char *const formats[] = {"list", "rfc3743", "rfc4290", "rfc7940", NULL};
    size_t size;
    const char *text = ib_lua_check_text(L, 1, &size);
    luaL_checktype(L, 3, LUA_TTABLE);
    lua_settop(L, 5);
    ib_load_options options = {.source = (ib_source)luaL_checkoption(L, 2, NULL, kinds),
                               .strict = has_option(L, "strict"),
                               .closure = has_option(L, "closure"),
                               .adds_ascii = has_option(L, "adds_ascii")};
    options.columns = push_text_option(L, "columns");
    options.has_format = push_text_option(L, "format") != NULL;
    options.format = (ib_format)luaL_checkoption(L, lua_gettop(L), "list", formats);
    const char *name = luaL_optstring(L, 4, NULL);
    size_t source_size;
    const char *source = luaL_optlstring(L, 5, "", &source_size);
    table_box *box = ib_lua_new(L, type, sizeof *box);
    ib_error error = {0};
    box->table = ib_table_load(&ib_lua_workspace(L)->unicode, text, size, &options, &error);
    if (box->table && name) {
        box->pooled = ib_pool_add(name, box->table, source, source_size);
        box->table = NULL;
        if (!box->pooled) {
            (void)ib_fail_memory(&error);
        }
    }
    return return_table(L, box, &error);
}

/* find_pooled(name) -> table, or false if no Lua state of this process has it */
static int find_pooled(lua_State *L) {
    const char *name = luaL_checkstring(L, 1);
    table_box *box = ib_lua_new(L, type, sizeof *box);
    ib_error error;
    box->pooled = ib_pool_find(name);
    if (!box->pooled) {
        lua_pushboolean(L, false);
        return 1;
    }
    return return_table(L, box, &error);
}

/* table:encode() -> a text table as formats/stored.h has it, the size of the part that has its
 * entries, and the line of its first row */
static int encode(lua_State *L) {
    const ib_table *table = ib_lua_check_table(L, 1);
    luaL_argcheck(L, !table->rules, 1, "not a text table");
    ib_error error;
    size_t entries_size;
    if (!ib_write_stored(table, &ib_lua_workspace(L)->output, &entries_size, &error)) {
        return ib_lua_fail(L, &error);
    }
    ib_lua_push_bytes(L);
    lua_pushinteger(L, (lua_Integer)entries_size);
    lua_pushinteger(L, ib_first_row_line(table));
    return 3;
}

/* table:source() -> the bytes that a pooled table came from */
static int source_of(lua_State *L) {
    const table_box *box = luaL_checkudata(L, 1, type);
    luaL_argcheck(L, box->pooled, 1, "the table is not in the pool");
    lua_pushlstring(L, box->pooled->source.items, box->pooled->source.count);
    return 1;
}

/* table:size() -> the number of its entries */
static int size_of(lua_State *L) {
    lua_pushinteger(L, (lua_Integer)ib_table_size(ib_lua_check_table(L, 1)));
    return 1;
}

/* The arguments are: table, label, title, flags. */
static bool check_arguments(lua_State *L, ib_label *label, ib_error *error) {
    const char *title = luaL_checkstring(L, 3);
    ib_table *table = ib_lua_check_table(L, 1);
    return ib_lua_label(L, 2, ib_lua_opt_flags(L, 4), label, error) &&
           ib_check(ib_lua_workspace(L), table, title, label, error);
}

/* table:check(label, title, flags) -> ulabel */
static int check(lua_State *L) {
    ib_label label;
    ib_error error;
    if (!check_arguments(L, &label, &error)) {
        return ib_lua_fail(L, &error);
    }
    ib_lua_trim(L);
    ib_lua_push_cps(L, label.cps, label.length);
    return 1;
}

/* table:bundle(label, title, flags, budget) -> active, reserved, blocked
 * With more steps than the budget, it fails. */
static int bundle(lua_State *L) {
    lua_settop(L, 5);
    ib_bundle_scope scope = {.budget = ib_lua_opt_budget(L, 5)};
    ib_label label;
    ib_error error;
    if (!check_arguments(L, &label, &error)) {
        return ib_lua_fail(L, &error);
    }
    ib_set **boxes[IB_BUNDLE_SETS];
    for (size_t i = 0; i < IB_BUNDLE_SETS; i++) {
        boxes[i] = ib_lua_new_set(L);
    }
    if (!ib_bundle(ib_lua_workspace(L), ib_lua_check_table(L, 1),
                   ib_lua_opt_flags(L, 4) & IB_PROFILE_BITS, &label, &scope, boxes, &error)) {
        return ib_lua_fail(L, &error);
    }
    if (scope.has_stopped) {
        (void)ib_fail_limit(&error, (uint32_t)scope.budget, "steps in building a bundle");
        return ib_lua_fail(L, &error);
    }
    ib_lua_report_memory(L, ib_set_bytes(*boxes[0]) + ib_set_bytes(*boxes[1]) +
                                ib_set_bytes(*boxes[2]));
    return IB_BUNDLE_SETS;
}

/* table:part(label, title, flags, budget, status, is_near) -> the labels of one status that the
 * budget reaches, and if those are not all, a bound on the number of all */
static int part(lua_State *L) {
    static const char *const statuses[] = {"active", "reserved", "blocked", NULL};
    lua_settop(L, 7);
    ib_bundle_scope scope = {.budget = ib_lua_opt_budget(L, 5),
                             .only = IB_ACTIVE + (unsigned)luaL_checkoption(L, 6, NULL, statuses),
                             .is_near = lua_toboolean(L, 7)};
    ib_label label;
    ib_error error;
    if (!check_arguments(L, &label, &error)) {
        return ib_lua_fail(L, &error);
    }
    ib_set **box = ib_lua_new_set(L);
    if (!ib_bundle(ib_lua_workspace(L), ib_lua_check_table(L, 1),
                   ib_lua_opt_flags(L, 4) & IB_PROFILE_BITS, &label, &scope,
                   (ib_set * *const[]){box, box, box}, &error)) {
        return ib_lua_fail(L, &error);
    }
    ib_lua_report_memory(L, ib_set_bytes(*box));
    if (!scope.has_stopped) {
        return 1;
    }
    lua_pushnumber(L, scope.bound);
    return 2;
}

/* table:status(label, variant, is_guard, flags) -> "active" | "reserved" | "blocked" | false
 * The variant's status in the label's bundle, which is not built. Unless the table is a guard, it
 * must allow the label. */
static int status(lua_State *L) {
    static const char *const statuses[] = {NULL, "active", "reserved", "blocked"};
    ib_table *table = ib_lua_check_table(L, 1);
    ib_workspace *workspace = ib_lua_workspace(L);
    ib_label label;
    ib_label variant;
    ib_error error;
    uint32_t flags = ib_lua_opt_flags(L, 5);
    if (!ib_lua_label(L, 2, flags, &label, &error) ||
        !ib_lua_label(L, 3, flags, &variant, &error)) {
        return ib_lua_fail(L, &error);
    }
    ib_disposition disposition = IB_INVALID;
    ib_route route = {0};
    ib_rules_begin(table->rules, &error);
    bool done;
    if (lua_toboolean(L, 4)) {
        done = ib_route_guard(workspace, table, &label, &variant, &disposition, &error);
    } else {
        done = ib_route_find(workspace, table, &label, &variant, &route, &error);
    }
    if (!done) {
        return ib_lua_fail(L, &error);
    }
    ib_lua_trim(L);
    if (route.action) {
        disposition = route.action->disposition;
    }
    if (disposition == IB_INVALID) {
        lua_pushboolean(L, false);
    } else {
        lua_pushstring(L, statuses[disposition]);
    }
    return 1;
}

/* table:has(codepoint) -> whether some entry of the repertoire has it */
static int has(lua_State *L) {
    const ib_table *table = ib_lua_check_table(L, 1);
    lua_Integer cp = luaL_checkinteger(L, 2);
    lua_pushboolean(L, cp > 0 && cp <= IB_LAST_CODEPOINT && ib_in_repertoire(table, (uint32_t)cp));
    return 1;
}

/* table:unassigned() -> its characters that this build's Unicode lacks, in order, as one string */
static int unassigned(lua_State *L) {
    const ib_table *table = ib_lua_check_table(L, 1);
    ib_workspace *workspace = ib_lua_workspace(L);
    ib_words cps = {0};
    bool fits = ib_reserve(&cps, 1);
    for (size_t i = 0; fits && i < table->cps.count; i++) {
        fits = ib_is_assigned(table->cps.items[i]) || ib_push(&cps, table->cps.items[i]);
    }
    workspace->output.count = 0;
    fits = fits && ib_reserve(&workspace->output, cps.count * IB_UTF8_MAX);
    if (fits) {
        size_t count = ib_words_sort_unique(cps.items, cps.count);
        workspace->output.count = ib_utf8_encode(workspace->output.items, cps.items, count);
    }
    ib_release(&cps);
    if (!fits) {
        ib_error error;
        (void)ib_fail_memory(&error);
        return ib_lua_fail(L, &error);
    }
    ib_lua_push_bytes(L);
    return 1;
}

/* counterexamples(table, reference, each_context) -> as review/proof.h has them, and then the
 * failure that has stopped the search, if one has */
static int counterexamples(lua_State *L) {
    ib_workspace *workspace = ib_lua_workspace(L);
    ib_error error;
    bool is_whole = ib_find_counterexamples(&workspace->unicode, ib_lua_check_table(L, 1),
                                            ib_lua_check_table(L, 2), lua_toboolean(L, 3),
                                            &workspace->output, &error);
    ib_lua_push_bytes(L);
    return is_whole ? 1 : 1 + ib_lua_fail(L, &error);
}

/* variant_doubts(table, reference) -> likewise, as review/variants.h has them */
static int variant_doubts(lua_State *L) {
    ib_workspace *workspace = ib_lua_workspace(L);
    ib_error error;
    bool is_whole = ib_find_variant_doubts(&workspace->unicode, ib_lua_check_table(L, 1),
                                           ib_lua_check_table(L, 2), &workspace->output, &error);
    ib_lua_push_bytes(L);
    return is_whole ? 1 : 1 + ib_lua_fail(L, &error);
}

void ib_lua_open_table(lua_State *L) {
    static const luaL_Reg metamethods[] = {{"__gc", collect}, {NULL, NULL}};
    static const luaL_Reg methods[] = {
        {"check", check},
        {"bundle", bundle},
        {"part", part},
        {"status", status},
        {"has", has},
        {"unassigned", unassigned},
        {"size", size_of},
        {"source", source_of},
        {"encode", encode},
        {"describe", ib_lua_table_describe},
        {"rule_digests", ib_lua_table_rule_digests},
        {"entry", ib_lua_table_entry},
        {"explain", ib_lua_table_explain},
        {NULL, NULL},
    };
    static const luaL_Reg functions[] = {{"compile", compile},
                                         {"counterexamples", counterexamples},
                                         {"variant_doubts", variant_doubts},
                                         {"find_pooled", find_pooled},
                                         {NULL, NULL}};
    ib_lua_define(L, type, metamethods, methods, 1);
    lua_pop(L, 1);
    ib_lua_add_functions(L, functions);
}
