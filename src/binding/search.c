/* One label against many tables, with no refusal worded. */
#include "binding/core.h"
#include "binding/failure.h"
#include "binding/label.h"
#include "binding/state.h"
#include "binding/table.h"
#include "bundle/check.h"

/* The table at `index` of the list that is the first argument, which keeps it alive. */
static ib_table *listed_table(lua_State *L, int index) {
    lua_rawgeti(L, 1, index);
    ib_table *table = ib_lua_check_table(L, -1);
    lua_pop(L, 1);
    return table;
}

static size_t count_lacking(const ib_table *table, const ib_label *label) {
    size_t lacking = 0;
    for (size_t at = 0; at < label->length; at++) {
        lacking += !ib_in_repertoire(table, label->cps[at]);
    }
    return lacking;
}

/* allowing(tables, label, flags) -> the indexes of those that allow it */
static int allowing(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    ib_label label;
    ib_error error;
    if (!ib_lua_label(L, 2, ib_lua_opt_flags(L, 3), &label, &error)) {
        return ib_lua_fail(L, &error);
    }
    lua_newtable(L);
    int found = 0;
    for (int index = 1, count = (int)lua_rawlen(L, 1); index <= count; index++) {
        bool allowed;
        if (!ib_allows(ib_lua_workspace(L), listed_table(L, index), &label, &allowed, &error)) {
            return ib_lua_fail(L, &error);
        }
        if (allowed) {
            lua_pushinteger(L, index);
            lua_rawseti(L, -2, ++found);
        }
    }
    ib_lua_trim(L);
    return 1;
}

/* closest(tables, label, flags) -> the index of the first that lacks the fewest of its characters
 */
static int closest(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    ib_label label;
    ib_error error;
    if (!ib_lua_label(L, 2, ib_lua_opt_flags(L, 3), &label, &error)) {
        return ib_lua_fail(L, &error);
    }
    int best = 0;
    size_t fewest = SIZE_MAX;
    for (int index = 1, count = (int)lua_rawlen(L, 1); index <= count; index++) {
        size_t lacking = count_lacking(listed_table(L, index), &label);
        if (lacking < fewest) {
            best = index;
            fewest = lacking;
        }
    }
    lua_pushinteger(L, best);
    return 1;
}

/* sources(table) -> for each code point outside its repertoire that entries map to, those entries.
 * The other way round, a table would have to be read through for each character. */
static int sources(lua_State *L) {
    const ib_table *table = ib_lua_check_table(L, 1);
    lua_newtable(L);
    for (size_t i = 0; i < table->entries.count; i++) {
        const ib_entry *entry = &table->entries.items[i];
        for (uint32_t j = 0; j < entry->variant_count; j++) {
            ib_span target = table->variants.items[entry->first_variant + j].target;
            if (target.length != 1 || ib_in_repertoire(table, ib_table_cps(table, target)[0])) {
                continue;
            }
            int cp = (int)ib_table_cps(table, target)[0];
            lua_rawgeti(L, -1, cp);
            if (lua_isnil(L, -1)) {
                lua_pop(L, 1);
                lua_newtable(L);
                lua_pushvalue(L, -1);
                lua_rawseti(L, -3, cp);
            }
            ib_lua_push_cps(L, ib_table_cps(table, entry->source), entry->source.length);
            lua_rawseti(L, -2, (int)lua_rawlen(L, -2) + 1);
            lua_pop(L, 1);
        }
    }
    return 1;
}

void ib_lua_open_search(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"allowing", allowing},
        {"closest", closest},
        {"sources", sources},
        {NULL, NULL},
    };
    ib_lua_add_functions(L, functions);
}
