#include "binding/failure.h"

#include "binding/core.h"
#include "binding/raise.h"
#include "binding/state.h"

int ib_lua_fail(lua_State *L, const ib_error *error) {
    ib_lua_trim(L);
    lua_pushnil(L);
    ib_lua_push_failure(L, error);
    return 3;
}

/* raised_failure(value) -> message, detail, if the value is the very string that was last raised
 * for a failure in this Lua state; otherwise nothing */
static int raised_failure(lua_State *L) {
    if (lua_type(L, 1) != LUA_TSTRING) {
        return 0;
    }
    size_t size;
    const char *text = lua_tolstring(L, 1, &size);
    const ib_lua_raised *raised = ib_lua_last_raised(L);
    if (size == 0 || size != strlen(raised->text) || memcmp(text, raised->text, size) != 0) {
        return 0;
    }
    /* Pushing may run a finaliser, which may raise another failure. */
    ib_error error = raised->error;
    ib_lua_push_failure(L, &error);
    return 2;
}

void ib_lua_open_failure(lua_State *L) {
    static const luaL_Reg functions[] = {{"raised_failure", raised_failure}, {NULL, NULL}};
    ib_lua_prepare_raising(L);
    ib_lua_add_functions(L, functions);
}
