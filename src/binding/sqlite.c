/* idnbundle.sqlite: just enough of SQLite for the store, with bound parameters.
 *
 * A failure is nil, a message, and SQLite's primary result code. */
#include <sqlite3.h>
#include <unistd.h>
#include <unistr.h>

#include "binding/lua_api.h"
#include "binding/userdata.h"

static const char connection_type[] = "idnbundle.sqlite";
static const char statement_type[] = "idnbundle.sqlite.statement";

/* A handle must not be touched in a forked child, not even to be closed. */
typedef struct {
    sqlite3 *db;
    pid_t owner;
} connection;

typedef struct {
    sqlite3_stmt *statement;
    pid_t owner;
} statement;

static int fail(lua_State *L, sqlite3 *db, int status) {
    lua_pushnil(L);
    lua_pushstring(L, db ? sqlite3_errmsg(db) : sqlite3_errstr(status));
    lua_pushinteger(L, status & 0xFF);
    return 3;
}

static sqlite3 *check_connection(lua_State *L) {
    const connection *c = luaL_checkudata(L, 1, connection_type);
    luaL_argcheck(L, c->db, 1, "the connection is closed");
    return c->db;
}

/* open(path, create, milliseconds to wait for a lock) -> connection */
static int open_connection(lua_State *L) {
    const char *path = luaL_checkstring(L, 1);
    int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX |
                (lua_toboolean(L, 2) ? SQLITE_OPEN_CREATE : 0);
    int timeout = (int)luaL_checkinteger(L, 3);
    connection *c = ib_lua_new(L, connection_type, sizeof *c);
    c->owner = getpid();
    int status = sqlite3_open_v2(path, &c->db, flags, NULL);
    if (status != SQLITE_OK) {
        sqlite3_close_v2(c->db);
        c->db = NULL;
        return fail(L, NULL, status);
    }
    sqlite3_busy_timeout(c->db, timeout);
    return 1;
}

/* sqlite3_close_v2 lets statements outlive their connection, so finalisers may run in any order. */
static int close_connection(lua_State *L) {
    connection *c = luaL_checkudata(L, 1, connection_type);
    if (c->owner == getpid()) {
        sqlite3_close_v2(c->db);
    }
    c->db = NULL;
    return 0;
}

/* connection:temporary_copy() -> a connection to a copy of the database, which goes when it closes
 */
static int temporary_copy(lua_State *L) {
    connection *copy = ib_lua_new(L, connection_type, sizeof *copy);
    sqlite3 *original = check_connection(L);
    copy->owner = getpid();
    int status = sqlite3_open_v2("", &copy->db, SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, NULL);
    if (status != SQLITE_OK) {
        return fail(L, NULL, status);
    }
    sqlite3_backup *backup = sqlite3_backup_init(copy->db, "main", original, "main");
    if (!backup) {
        return fail(L, copy->db, sqlite3_errcode(copy->db));
    }
    status = sqlite3_backup_step(backup, -1);
    sqlite3_backup_finish(backup);
    if (status != SQLITE_DONE) {
        return fail(L, NULL, status);
    }
    return 1;
}

static int close_statement(lua_State *L) {
    statement *s = luaL_checkudata(L, 1, statement_type);
    if (s->owner == getpid()) {
        sqlite3_finalize(s->statement);
    }
    s->statement = NULL;
    return 0;
}

/* connection:prepare(sql) -> statement */
static int prepare(lua_State *L) {
    const char *sql = luaL_checkstring(L, 2);
    statement *s = ib_lua_new(L, statement_type, sizeof *s);
    sqlite3 *db = check_connection(L);
    s->owner = getpid();
    int status = sqlite3_prepare_v3(db, sql, -1, SQLITE_PREPARE_PERSISTENT, &s->statement, NULL);
    if (status != SQLITE_OK) {
        return fail(L, db, status);
    }
    return 1;
}

static int last_insert_id(lua_State *L) {
    lua_pushinteger(L, (lua_Integer)sqlite3_last_insert_rowid(check_connection(L)));
    return 1;
}

/* A string is bound as text if it is text, and otherwise as a blob. It stays on Lua's stack until
 * the statement has run. */
static int bind(lua_State *L, sqlite3_stmt *s, int parameter, int index) {
    switch (lua_type(L, index)) {
    case LUA_TNONE:
    case LUA_TNIL:
        return sqlite3_bind_null(s, parameter);
    case LUA_TNUMBER:
        return sqlite3_bind_int64(s, parameter, (sqlite3_int64)luaL_checkinteger(L, index));
    default: {
        size_t size;
        const char *bytes = ib_lua_check_text(L, index, &size);
        bool is_text = !memchr(bytes, 0, size) && !u8_check((const uint8_t *)bytes, size);
        if (is_text) {
            return sqlite3_bind_text64(s, parameter, bytes, size, SQLITE_STATIC, SQLITE_UTF8);
        }
        return sqlite3_bind_blob64(s, parameter, bytes, size, SQLITE_STATIC);
    }
    }
}

/* Pushes the names of the columns, which all the rows of a result then share. */
static bool push_names(lua_State *L, sqlite3_stmt *s, int columns) {
    luaL_checkstack(L, columns + LUA_MINSTACK, NULL);
    for (int i = 0; i < columns; i++) {
        const char *name = sqlite3_column_name(s, i);
        if (!name) {
            return false;
        }
        lua_pushstring(L, name);
    }
    return true;
}

/* The names are at the top. */
static bool push_row(lua_State *L, sqlite3_stmt *s, int columns) {
    int first_name = lua_gettop(L) - columns + 1;
    int filled = 0;
    for (int i = 0; i < columns; i++) {
        filled += sqlite3_column_type(s, i) != SQLITE_NULL;
    }
    lua_createtable(L, 0, filled);
    for (int i = 0; i < columns; i++) {
        int kind = sqlite3_column_type(s, i);
        if (kind == SQLITE_NULL) {
            continue;
        }
        lua_pushvalue(L, first_name + i);
        if (kind == SQLITE_INTEGER) {
            lua_pushinteger(L, (lua_Integer)sqlite3_column_int64(s, i));
        } else {
            const char *bytes = sqlite3_column_blob(s, i);
            if (!bytes && sqlite3_errcode(sqlite3_db_handle(s)) == SQLITE_NOMEM) {
                return false;
            }
            lua_pushlstring(L, bytes ? bytes : "", (size_t)sqlite3_column_bytes(s, i));
        }
        lua_rawset(L, -3);
    }
    return true;
}

/* Steps the statement, and adds its rows to the list at the top. SQLITE_DONE if all went well. */
static int add_rows(lua_State *L, sqlite3_stmt *s) {
    int list = lua_gettop(L);
    int status;
    for (int index = 1; (status = sqlite3_step(s)) == SQLITE_ROW; index++) {
        if (!lua_istable(L, list)) {
            continue; /* some pragmas give rows that have no columns */
        }
        int columns = sqlite3_column_count(s);
        if ((index == 1 && !push_names(L, s, columns)) || !push_row(L, s, columns)) {
            return SQLITE_NOMEM;
        }
        lua_rawseti(L, list, index);
    }
    lua_settop(L, list);
    return status;
}

/* statement:run(parameters...) -> list of rows, each a table by column name; or true, for a
 * statement that has no columns */
static int run(lua_State *L) {
    const statement *box = luaL_checkudata(L, 1, statement_type);
    sqlite3_stmt *s = box->statement;
    luaL_argcheck(L, s, 1, "the statement is closed");
    sqlite3_reset(s); /* in case the last run raised */
    int status = SQLITE_OK;
    int parameters = sqlite3_bind_parameter_count(s);
    luaL_checkstack(L, parameters + LUA_MINSTACK, NULL);
    for (int i = 1; i <= parameters && status == SQLITE_OK; i++) {
        status = bind(L, s, i, i + 1);
    }
    if (sqlite3_column_count(s) > 0) {
        lua_newtable(L);
    } else {
        lua_pushboolean(L, true);
    }
    if (status == SQLITE_OK) {
        status = add_rows(L, s);
    }
    sqlite3_reset(s);
    sqlite3_clear_bindings(s); /* the strings are Lua's, and may be collected after this */
    if (status != SQLITE_DONE) {
        return fail(L, sqlite3_db_handle(s), status);
    }
    return 1;
}

IB_EXPORT int luaopen_idnbundle_sqlite(lua_State *L);

int luaopen_idnbundle_sqlite(lua_State *L) {
    static const luaL_Reg connection_meta[] = {{"__gc", close_connection}, {NULL, NULL}};
    static const luaL_Reg connection_methods[] = {{"prepare", prepare},
                                                  {"last_insert_id", last_insert_id},
                                                  {"temporary_copy", temporary_copy},
                                                  {"close", close_connection},
                                                  {NULL, NULL}};
    static const luaL_Reg statement_meta[] = {{"__gc", close_statement}, {NULL, NULL}};
    static const luaL_Reg statement_methods[] = {
        {"run", run}, {"close", close_statement}, {NULL, NULL}};
    ib_lua_define(L, connection_type, connection_meta, connection_methods, 0);
    ib_lua_define(L, statement_type, statement_meta, statement_methods, 0);
    lua_newtable(L);
    lua_pushcfunction(L, open_connection);
    lua_setfield(L, -2, "open");
    return 1;
}
