#include "binding/core.h"

#include "binding/raise.h"

static void push_message_and_detail(lua_State *L, const ib_error *error) {
    lua_pushstring(L, error->message);
    lua_createtable(L, 0, 4);
    ib_lua_set_text(L, "code", ib_code_name(error->code));
    ib_lua_set_text(L, "reason", ib_reason_name(error->code));
    ib_lua_set_number(L, "limit", error->limit);
    ib_lua_set_number(L, "position", error->position);
    ib_lua_set_number(L, "codepoint", error->codepoint);
    ib_lua_set_number(L, "condition", error->condition);
    ib_lua_set_number(L, "line", error->line);
    ib_lua_set_text(L, "rule", error->rule);
}

int ib_lua_fail(lua_State *L, const ib_error *error) {
    ib_lua_trim(L);
    lua_pushnil(L);
    push_message_and_detail(L, error);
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
    push_message_and_detail(L, &error);
    return 2;
}

/* Making a string may run a finaliser, which may call us and change the bytes. So they are first
 * copied to where that cannot reach them. */
void ib_lua_push_bytes(lua_State *L) {
    const ib_lua_state *state = lua_touserdata(L, lua_upvalueindex(1));
    size_t size = state->workspace.bytes.count;
    size_t calls = state->calls;
    char small[2048];
    char *copy = size <= sizeof small ? small : lua_newuserdata(L, size);
    if (calls != state->calls) {
        luaL_error(L, "idnbundle was called from a finaliser in the middle of another call");
    }
    if (size > 0) {
        memcpy(copy, state->workspace.bytes.items, size);
    }
    ib_lua_trim(L);
    lua_pushlstring(L, copy, size);
    if (copy != small) {
        lua_remove(L, -2);
    }
}

void ib_lua_push_cps(lua_State *L, const uint32_t *cps, size_t length) {
    char text[IB_LABEL_BYTES];
    lua_pushlstring(L, text, ib_utf8_encode(text, cps, length));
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
    return 0;
}

static void add_limits(lua_State *L) {
    lua_newtable(L);
    ib_lua_set_number(L, "name_bytes", IB_MAX_NAME_BYTES);
    ib_lua_set_number(L, "table_bytes", IB_MAX_TABLE_BYTES);
    ib_lua_set_number(L, "walk", IB_MAX_WALK);
    ib_lua_set_number(L, "exact_count", IB_EXACT_COUNT);
    lua_setfield(L, -2, "limits");
}

IB_EXPORT int luaopen_idnbundle_core(lua_State *L);

int luaopen_idnbundle_core(lua_State *L) {
    static const luaL_Reg metamethods[] = {{"__gc", release_state}, {NULL, NULL}};
    ib_lua_define(L, "idnbundle.state", metamethods, metamethods + 1, 0);
    lua_newtable(L);
    add_limits(L);
    ib_lua_prepare_raising(L);
    lua_pushcfunction(L, raised_failure);
    lua_setfield(L, -2, "raised_failure");
    ib_lua_new(L, "idnbundle.state", sizeof(ib_lua_state));
    ib_lua_open_label(L);
    ib_lua_open_set(L);
    ib_lua_open_table(L);
    ib_lua_open_match(L);
    ib_lua_open_keymap(L);
    ib_lua_open_system(L);
    ib_lua_open_files(L);
    lua_pop(L, 1);
    return 1;
}
