/* idnbundle.readers: master files and escrow deposits, read piece by piece.
 *
 * It is a module of its own so that only programs that read such files load ldns. A failure is
 * nil, a message, and the line; running out of memory raises. */
#include "binding/lua_api.h"
#include "binding/raise.h"
#include "binding/userdata.h"
#include "registry/deposit.h"
#include "registry/master.h"

static const char reader_type[] = "idnbundle.readers.reader";

/* An open reader has one of the two. */
typedef struct {
    ib_master *master;
    ib_deposit *deposit;
    ib_items items;
} reader;

static int fail(lua_State *L, const ib_error *error) {
    if (error->code == IB_ERROR_MEMORY) {
        return ib_lua_raise(L, error);
    }
    lua_pushnil(L);
    lua_pushstring(L, error->message);
    lua_pushinteger(L, (lua_Integer)error->line);
    return 3;
}

/* master(origin or nil) -> reader */
static int open_master(lua_State *L) {
    const char *origin = luaL_optstring(L, 1, NULL);
    reader *self = ib_lua_new(L, reader_type, sizeof *self);
    ib_error error;
    self->master = ib_master_new(origin, &error);
    if (!self->master) {
        return fail(L, &error);
    }
    return 1;
}

/* deposit() -> reader */
static int open_deposit(lua_State *L) {
    reader *self = ib_lua_new(L, reader_type, sizeof *self);
    ib_error error;
    self->deposit = ib_deposit_new(&error);
    if (!self->deposit) {
        return fail(L, &error);
    }
    return 1;
}

static void end_reading(reader *self) {
    ib_master_free(self->master);
    ib_deposit_free(self->deposit);
    self->master = NULL;
    self->deposit = NULL;
}

static int collect(lua_State *L) {
    reader *self = luaL_checkudata(L, 1, reader_type);
    end_reading(self);
    ib_items_free(&self->items);
    return 0;
}

/* reader:feed(bytes, is_last, take) -> true
 *
 * Calls take(kind, name, value, line) for each item, even those that come before a failure. */
static int feed(lua_State *L) {
    reader *self = luaL_checkudata(L, 1, reader_type);
    size_t size;
    const char *bytes = ib_lua_check_text(L, 2, &size);
    bool is_last = lua_toboolean(L, 3);
    luaL_checktype(L, 4, LUA_TFUNCTION);
    luaL_argcheck(L, self->master || self->deposit, 1, "the reader has finished");

    ib_error error;
    ib_items *items = &self->items;
    ib_items_clear(items);
    bool succeeded;
    if (self->master) {
        succeeded = ib_master_feed(self->master, bytes, size, is_last, items, &error);
    } else {
        succeeded = ib_deposit_feed(self->deposit, bytes, size, is_last, items, &error);
    }
    if (is_last || !succeeded) {
        end_reading(self);
    }
    for (size_t i = 0; i < items->list.count; i++) {
        ib_item item = items->list.items[i];
        lua_pushvalue(L, 4);
        lua_pushstring(L, items->text.items + item.kind);
        lua_pushstring(L, items->text.items + item.name);
        lua_pushstring(L, items->text.items + item.value);
        lua_pushinteger(L, (lua_Integer)item.line);
        lua_call(L, 4, 0);
    }
    if (!succeeded) {
        return fail(L, &error);
    }
    lua_pushboolean(L, true);
    return 1;
}

IB_EXPORT int luaopen_idnbundle_readers(lua_State *L);

int luaopen_idnbundle_readers(lua_State *L) {
    static const luaL_Reg metamethods[] = {{"__gc", collect}, {NULL, NULL}};
    static const luaL_Reg methods[] = {{"feed", feed}, {NULL, NULL}};
    static const luaL_Reg functions[] = {
        {"master", open_master}, {"deposit", open_deposit}, {NULL, NULL}};
    ib_lua_prepare_raising(L);
    ib_lua_define(L, reader_type, metamethods, methods, 0);
    lua_newtable(L);
    luaL_setfuncs(L, functions, 0);
    return 1;
}
