/* The entry point of the module idnbundle.core. */
#include "binding/core.h"

#include "binding/fields.h"
#include "binding/state.h"

static void add_limits(lua_State *L) {
    lua_newtable(L);
    ib_lua_set_number(L, "name_octets", IB_MAX_NAME);
    ib_lua_set_number(L, "name_bytes", IB_MAX_NAME_BYTES);
    ib_lua_set_number(L, "table_bytes", IB_MAX_TABLE_BYTES);
    ib_lua_set_number(L, "steps", IB_MAX_STEPS);
    ib_lua_set_number(L, "walk", IB_MAX_WALK);
    ib_lua_set_number(L, "exact_count", IB_EXACT_COUNT);
    lua_setfield(L, -2, "limits");
}

IB_EXPORT int luaopen_idnbundle_core(lua_State *L);

int luaopen_idnbundle_core(lua_State *L) {
    lua_newtable(L);
    add_limits(L);
    ib_lua_push_state(L);
    ib_lua_open_failure(L);
    ib_lua_open_meter(L);
    ib_lua_open_label(L);
    ib_lua_open_unicode(L);
    ib_lua_open_name(L);
    ib_lua_open_text(L);
    ib_lua_open_cells(L);
    ib_lua_open_set(L);
    ib_lua_open_narrow(L);
    ib_lua_open_table(L);
    ib_lua_open_search(L);
    ib_lua_open_keymap(L);
    ib_lua_open_system(L);
    ib_lua_open_files(L);
    ib_lua_open_json(L);
    ib_lua_open_lookalike(L);
    lua_pop(L, 1);
    return 1;
}
