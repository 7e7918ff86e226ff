/* The meter of a Lua state. lua/idnbundle/base/meter.lua gives each request its allowance. */
#include "binding/core.h"
#include "binding/failure.h"
#include "binding/state.h"

/* steps() -> how many this Lua state has taken */
static int steps(lua_State *L) {
    lua_pushnumber(L, (lua_Number)ib_lua_workspace(L)->meter.spent);
    return 1;
}

/* set_ceiling(ceiling, limit). Without them, each call has a meter of its own again. */
static int set_ceiling(lua_State *L) {
    ib_lua_state *state = lua_touserdata(L, lua_upvalueindex(1));
    bool is_in_request = !lua_isnoneornil(L, 1);
    if (is_in_request) {
        state->workspace.meter.limit = (uint32_t)luaL_checknumber(L, 2);
        state->workspace.meter.ceiling = (uint64_t)luaL_checknumber(L, 1);
    }
    state->is_in_request = is_in_request;
    return 0;
}

/* spend(steps) -> true, for work that is done in Lua */
static int spend(lua_State *L) {
    ib_error error;
    if (!ib_meter_spend(&ib_lua_workspace(L)->meter, (size_t)luaL_checkinteger(L, 1), &error)) {
        return ib_lua_fail(L, &error);
    }
    lua_pushboolean(L, true);
    return 1;
}

void ib_lua_open_meter(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"steps", steps}, {"set_ceiling", set_ceiling}, {"spend", spend}, {NULL, NULL}};
    ib_lua_add_functions(L, functions);
}
