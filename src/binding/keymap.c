/* The key map type. */
#include "binding/core.h"
#include "binding/failure.h"
#include "binding/label.h"
#include "binding/set.h"
#include "binding/state.h"
#include "binding/table.h"
#include "binding/userdata.h"
#include "bundle/check.h"
#include "bundle/select.h"
#include "bundle/unify.h"

static const char type[] = "idnbundle.keymap";

static int collect(lua_State *L) {
    ib_keymap_release(lua_touserdata(L, 1));
    return 0;
}

/* keymap(list of compiled tables) -> keymap */
static int from_tables(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    size_t count = lua_rawlen(L, 1);
    const ib_table **tables = lua_newuserdata(L, (count + 1) * sizeof(ib_table *));
    ib_keymap *map = ib_lua_new(L, type, sizeof *map);
    for (size_t i = 0; i < count; i++) {
        lua_rawgeti(L, 1, (int)i + 1);
        tables[i] = ib_lua_check_table(L, -1);
        lua_pop(L, 1);
    }
    ib_error error;
    if (!ib_unify(map, tables, count, &error)) {
        return ib_lua_fail(L, &error);
    }
    return 1;
}

static int decode(lua_State *L) {
    size_t size;
    const char *bytes = ib_lua_check_text(L, 1, &size);
    ib_keymap *map = ib_lua_new(L, type, sizeof *map);
    ib_error error;
    if (!ib_keymap_decode(map, bytes, size, &error)) {
        return ib_lua_fail(L, &error);
    }
    return 1;
}

static int encode(lua_State *L) {
    const ib_keymap *map = luaL_checkudata(L, 1, type);
    ib_error error;
    if (!ib_keymap_encode(map, &ib_lua_workspace(L)->output, &error)) {
        return ib_lua_fail(L, &error);
    }
    ib_lua_push_bytes(L);
    return 1;
}

/* keymap:key(label, flags) -> key, ulabel */
static int key(lua_State *L) {
    const ib_keymap *map = luaL_checkudata(L, 1, type);
    ib_label label;
    ib_error error;
    if (!ib_lua_label(L, 2, ib_lua_opt_flags(L, 3), &label, &error)) {
        return ib_lua_fail(L, &error);
    }
    char text[IB_KEY_BYTES];
    lua_pushlstring(L, text, ib_keymap_key(map, &label, text));
    ib_lua_push_cps(L, label.cps, label.length);
    return 2;
}

/* keymap:hash(label, flags, tables...) -> a 52-bit hash of its key, which spares a long list a
 * string for each; and whether any of the tables allows it */
static int hash(lua_State *L) {
    const ib_keymap *map = luaL_checkudata(L, 1, type);
    ib_label label;
    ib_error error;
    if (!ib_lua_label(L, 2, ib_lua_opt_flags(L, 3), &label, &error)) {
        return ib_lua_fail(L, &error);
    }
    lua_pushinteger(L, (lua_Integer)(ib_keymap_hash(map, &label) >> 12));
    bool allowed = false;
    for (int i = 4; i < lua_gettop(L) && !allowed; i++) {
        if (!ib_allows(ib_lua_workspace(L), ib_lua_check_table(L, i), &label, &allowed, &error)) {
            return ib_lua_fail(L, &error);
        }
    }
    lua_pushboolean(L, allowed);
    return 2;
}

/* Pushes the workspace's `output`, which are strings that each end in a NUL, as a list. */
static int push_list(lua_State *L) {
    ib_lua_push_bytes(L);
    size_t size;
    const char *text = lua_tolstring(L, -1, &size);
    lua_createtable(L, 1, 0);
    int count = 0;
    for (size_t at = 0; at < size; at += strlen(text + at) + 1) {
        lua_pushstring(L, text + at);
        lua_rawseti(L, -2, ++count);
    }
    return 1;
}

/* keymap:keys(set...) -> the distinct keys of all their labels */
static int keys(lua_State *L) {
    enum { MAX_SETS = 8 };
    const ib_keymap *map = luaL_checkudata(L, 1, type);
    const ib_set *sets[MAX_SETS];
    int count = lua_gettop(L) - 1;
    luaL_argcheck(L, count <= MAX_SETS, MAX_SETS + 2, "too many sets");
    for (int i = 0; i < count; i++) {
        sets[i] = ib_lua_check_set(L, i + 2);
    }
    ib_error error;
    if (!ib_keymap_keys(ib_lua_workspace(L), map, sets, (size_t)count, &error)) {
        return ib_lua_fail(L, &error);
    }
    return push_list(L);
}

/* keymap:select(set, label, flags) -> the labels of the set that have this label's key */
static int select_labels(lua_State *L) {
    ib_keymap *map = luaL_checkudata(L, 1, type);
    const ib_set *set = ib_lua_check_set(L, 2);
    ib_label label;
    ib_error error;
    if (!ib_lua_label(L, 3, ib_lua_opt_flags(L, 4), &label, &error) ||
        !ib_select(ib_lua_workspace(L), map, set, &label, &error)) {
        return ib_lua_fail(L, &error);
    }
    return push_list(L);
}

void ib_lua_open_keymap(lua_State *L) {
    static const luaL_Reg metamethods[] = {{"__gc", collect}, {NULL, NULL}};
    static const luaL_Reg methods[] = {{"key", key},       {"hash", hash},
                                       {"keys", keys},     {"select", select_labels},
                                       {"encode", encode}, {NULL, NULL}};
    static const luaL_Reg functions[] = {
        {"keymap", from_tables}, {"decode_keymap", decode}, {NULL, NULL}};
    ib_lua_define(L, type, metamethods, methods, 1);
    lua_pop(L, 1);
    ib_lua_add_functions(L, functions);
}
