/* Patterns, and the functions that keep some labels of a set. lua/idnbundle/label/narrow.lua makes
 * them methods. */
#include "binding/core.h"
#include "binding/failure.h"
#include "binding/label.h"
#include "binding/set.h"
#include "binding/state.h"
#include "binding/table.h"
#include "binding/userdata.h"
#include "bundle/acceptor.h"
#include "lookalike/scripts.h"
#include "rules/pattern.h"

static const char pattern_type[] = "idnbundle.pattern";

static int collect(lua_State *L) {
    ib_pattern_release(lua_touserdata(L, 1));
    return 0;
}

static ib_pattern *check_pattern(lua_State *L, int index) {
    ib_pattern *pattern = luaL_checkudata(L, index, pattern_type);
    luaL_argcheck(L, pattern->search, index, "the pattern has been collected");
    return pattern;
}

/* pattern(text) -> pattern */
static int compile(lua_State *L) {
    size_t size;
    const char *text = ib_lua_check_text(L, 1, &size);
    ib_pattern *pattern = ib_lua_new(L, pattern_type, sizeof *pattern);
    ib_error error;
    if (!ib_pattern_compile(pattern, text, size, &error)) {
        return ib_lua_fail(L, &error);
    }
    ib_lua_report_memory(L, ib_terms_bytes(&pattern->terms));
    return 1;
}

/* pattern:matches(label) -> boolean. What could not be in the DNS matches nothing. */
static int matches(lua_State *L) {
    ib_pattern *pattern = check_pattern(L, 1);
    ib_label label;
    ib_error error;
    bool is_match = false;
    bool is_label = ib_lua_label(L, 2, IB_EXISTING, &label, &error);
    if (is_label
            ? !ib_pattern_matches(pattern, &ib_lua_workspace(L)->meter, &label, &is_match, &error)
            : error.code == IB_ERROR_MEMORY) {
        return ib_lua_fail(L, &error);
    }
    lua_pushboolean(L, is_match);
    return 1;
}

/* matching(set, pattern) -> set */
static int matching(lua_State *L) {
    ib_set **box = ib_lua_new_set(L);
    ib_workspace *workspace = ib_lua_workspace(L);
    ib_error error;
    *box = ib_set_matching(&workspace->builder, &workspace->meter, ib_lua_check_set(L, 1),
                           check_pattern(L, 2), &error);
    return ib_lua_return_set(L, *box, &error);
}

/* within(set, label, most) -> set */
static int within(lua_State *L) {
    size_t most = ib_lua_opt_budget(L, 3);
    ib_set **box = ib_lua_new_set(L);
    const ib_set *set = ib_lua_check_set(L, 1);
    ib_label label;
    ib_error error;
    if (ib_lua_label(L, 2, set->profile | IB_EXISTING, &label, &error)) {
        ib_workspace *workspace = ib_lua_workspace(L);
        *box = ib_set_within(&workspace->builder, &workspace->meter, set, &label, most, &error);
    }
    return ib_lua_return_set(L, *box, &error);
}

/* accepted_by(set, compiled table) -> set */
static int accepted_by(lua_State *L) {
    ib_set **box = ib_lua_new_set(L);
    ib_workspace *workspace = ib_lua_workspace(L);
    ib_error error;
    *box = ib_set_accepted_by(&workspace->builder, &workspace->meter, ib_lua_check_set(L, 1),
                              ib_lua_check_table(L, 2), &error);
    return ib_lua_return_set(L, *box, &error);
}

/* single_script(set) -> set */
static int single_script(lua_State *L) {
    ib_set **box = ib_lua_new_set(L);
    ib_workspace *workspace = ib_lua_workspace(L);
    ib_error error;
    *box = ib_set_single_script(&workspace->builder, &workspace->meter, ib_lua_check_set(L, 1),
                                &error);
    return ib_lua_return_set(L, *box, &error);
}

/* mixes_scripts(text) -> boolean. Bytes that are not UTF-8 end the text. */
static int mixes_scripts(lua_State *L) {
    size_t size;
    const char *text = ib_lua_check_text(L, 1, &size);
    uint32_t *cps = lua_newuserdata(L, (size + 1) * sizeof *cps);
    size_t length;
    (void)ib_utf8_decode(text, size, cps, &length);
    lua_pushboolean(L, ib_mixes_scripts(cps, length));
    return 1;
}

/* without(set, characters) -> the labels that have none of them */
static int without(lua_State *L) {
    size_t size;
    const char *text = ib_lua_check_text(L, 2, &size);
    ib_set **box = ib_lua_new_set(L);
    const ib_set *set = ib_lua_check_set(L, 1);
    ib_workspace *workspace = ib_lua_workspace(L);
    ib_words *cps = &workspace->codepoints;
    ib_error error;
    cps->count = 0;
    if (ib_reserve(cps, size) || ib_fail_memory(&error)) {
        luaL_argcheck(L, ib_utf8_decode(text, size, cps->items, &cps->count), 2, "not UTF-8");
        *box = ib_set_without(&workspace->builder, &workspace->meter, set, cps->items,
                              ib_words_sort_unique(cps->items, cps->count), &error);
    }
    return ib_lua_return_set(L, *box, &error);
}

void ib_lua_open_narrow(lua_State *L) {
    static const luaL_Reg metamethods[] = {{"__gc", collect}, {NULL, NULL}};
    static const luaL_Reg methods[] = {{"matches", matches}, {NULL, NULL}};
    static const luaL_Reg functions[] = {
        {"pattern", compile},
        {"matching", matching},
        {"within", within},
        {"accepted_by", accepted_by},
        {"single_script", single_script},
        {"mixes_scripts", mixes_scripts},
        {"without", without},
        {NULL, NULL},
    };
    ib_lua_define(L, pattern_type, metamethods, methods, 1);
    lua_setfield(L, -3, "pattern_methods");
    ib_lua_add_functions(L, functions);
}
