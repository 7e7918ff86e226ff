#include "binding/state.h"

#include "binding/userdata.h"

/* Making a string may run a finaliser, which may call us and change the bytes. So they are first
 * copied to where that cannot reach them. */
void ib_lua_push_bytes(lua_State *L) {
    const ib_lua_state *state = lua_touserdata(L, lua_upvalueindex(1));
    size_t size = state->workspace.output.count;
    size_t calls = state->calls;
    char small[2048];
    char *copy = small;
    if (size > sizeof small) {
        copy = lua_newuserdata(L, size);
    }
    if (calls != state->calls) {
        luaL_error(L, "idnbundle was called from a finaliser in the middle of another call");
    }
    if (size > 0) {
        memcpy(copy, state->workspace.output.items, size);
    }
    ib_lua_trim(L);
    lua_pushlstring(L, copy, size);
    if (copy != small) {
        lua_remove(L, -2);
    }
}

void ib_lua_report_memory(lua_State *L, size_t bytes) {
    enum { BATCH = 256 * 1024 };
    ib_lua_state *state = lua_touserdata(L, lua_upvalueindex(1));
    ib_lua_trim(L);
    state->unreported += bytes;
    if (state->unreported >= BATCH) {
        int kilobytes = (int)(state->unreported / 1024);
        state->unreported = 0;
        if (lua_gc(L, LUA_GCISRUNNING, 0) == 1) {
            lua_gc(L, LUA_GCSTEP, kilobytes);
        }
    }
}

void ib_lua_add_functions(lua_State *L, const luaL_Reg *functions) {
    lua_pushvalue(L, -2);
    lua_pushvalue(L, -2);
    luaL_setfuncs(L, functions, 1);
    lua_pop(L, 1);
}

static int release_state(lua_State *L) {
    ib_lua_state *state = lua_touserdata(L, 1);
    ib_workspace_release(&state->workspace);
    ib_skeletons_release(&state->skeletons);
    return 0;
}

void ib_lua_push_state(lua_State *L) {
    static const luaL_Reg metamethods[] = {{"__gc", release_state}, {NULL, NULL}};
    ib_lua_define(L, "idnbundle.state", metamethods, metamethods + 1, 0);
    lua_pop(L, 1);
    ib_lua_new(L, "idnbundle.state", sizeof(ib_lua_state));
}
