/* idnbundle.pq: just enough of libpq for the store, with bound parameters.
 *
 * A failure is nil, a message, and the SQLSTATE; that is 08006 whenever the connection is lost. */
#include <libpq-fe.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "binding/compat.h"

static const char type[] = "idnbundle.pq";

/* Type numbers are fixed in PostgreSQL's catalogue. */
enum { BYTEA = 17, INT8 = 20, INT2 = 21, INT4 = 23 };
enum { MAX_PARAMETERS = 32 };

/* Owns the latest result and the latest decoded value too, in case Lua raises while they are read.
 * A handle must not be touched in a forked child: closing it would end the parent's session. */
typedef struct {
    PGconn *db;
    PGresult *result;
    unsigned char *decoded;
    pid_t owner;
} connection;

static connection *check_connection(lua_State *L) {
    connection *c = luaL_checkudata(L, 1, type);
    luaL_argcheck(L, c->db, 1, "the connection is closed");
    return c;
}

static void keep(connection *c, PGresult *result) {
    PQclear(c->result);
    PQfreemem(c->decoded);
    c->result = result;
    c->decoded = NULL;
}

static bool succeeded(connection *c, PGresult *result) {
    keep(c, result);
    ExecStatusType status = PQresultStatus(result);
    return status == PGRES_COMMAND_OK || status == PGRES_TUPLES_OK;
}

static int fail(lua_State *L, const connection *c) {
    const char *message = PQresultErrorField(c->result, PG_DIAG_MESSAGE_PRIMARY);
    const char *state = PQresultErrorField(c->result, PG_DIAG_SQLSTATE);
    lua_pushnil(L);
    lua_pushstring(L, message ? message : PQerrorMessage(c->db));
    lua_pushstring(L, PQstatus(c->db) != CONNECTION_OK || !state ? "08006" : state);
    return 3;
}

static void ignore_notice(void *context, const char *message) {
    (void)context;
    (void)message;
}

/* connect(dsn) -> connection. The DSN overrides the keywords before it, and not the one after. */
static int open_connection(lua_State *L) {
    const char *const keywords[] = {"connect_timeout", "fallback_application_name", "dbname",
                                    "client_encoding", NULL};
    const char *const values[] = {"10", "idnbundle", luaL_checkstring(L, 1), "UTF8", NULL};
    connection *c = ib_lua_new(L, type, sizeof *c);
    c->owner = getpid();
    c->db = PQconnectdbParams(keywords, values, 1);
    if (PQstatus(c->db) != CONNECTION_OK) {
        return fail(L, c);
    }
    PQsetNoticeProcessor(c->db, ignore_notice, NULL);
    return 1;
}

static int close_connection(lua_State *L) {
    connection *c = luaL_checkudata(L, 1, type);
    keep(c, NULL);
    if (c->owner == getpid()) {
        PQfinish(c->db);
    }
    c->db = NULL;
    return 0;
}

/* connection:prepare(name, sql) -> a string with one letter a parameter: b for bytea, else t */
static int prepare(lua_State *L) {
    const char *name = luaL_checkstring(L, 2);
    const char *sql = luaL_checkstring(L, 3);
    connection *c = check_connection(L);
    if (!succeeded(c, PQprepare(c->db, name, sql, 0, NULL)) ||
        !succeeded(c, PQdescribePrepared(c->db, name))) {
        return fail(L, c);
    }
    int count = PQnparams(c->result);
    luaL_argcheck(L, count <= MAX_PARAMETERS, 3, "too many parameters");
    char kinds[MAX_PARAMETERS];
    for (int i = 0; i < count; i++) {
        kinds[i] = PQparamtype(c->result, i) == BYTEA ? 'b' : 't';
    }
    lua_pushlstring(L, kinds, (size_t)count);
    return 1;
}

static void push_value(lua_State *L, connection *c, int row, int column) {
    const char *text = PQgetvalue(c->result, row, column);
    Oid kind = PQftype(c->result, column);
    if (kind == INT2 || kind == INT4 || kind == INT8) {
        lua_pushinteger(L, (lua_Integer)strtoll(text, NULL, 10));
    } else if (kind == BYTEA) {
        size_t size = 0;
        PQfreemem(c->decoded);
        c->decoded = PQunescapeBytea((const unsigned char *)text, &size);
        if (!c->decoded) {
            luaL_error(L, "not enough memory");
        }
        lua_pushlstring(L, (const char *)c->decoded, size);
    } else {
        lua_pushlstring(L, text, (size_t)PQgetlength(c->result, row, column));
    }
}

static void push_rows(lua_State *L, connection *c) {
    int rows = PQntuples(c->result);
    int columns = PQnfields(c->result);
    lua_createtable(L, rows, 0);
    for (int row = 0; row < rows; row++) {
        lua_createtable(L, 0, columns);
        for (int column = 0; column < columns; column++) {
            if (!PQgetisnull(c->result, row, column)) {
                push_value(L, c, row, column);
                lua_setfield(L, -2, PQfname(c->result, column));
            }
        }
        lua_rawseti(L, -2, row + 1);
    }
}

/* connection:run(name, kinds, parameters...) -> list of rows, command tag */
static int run(lua_State *L) {
    enum { FIRST = 4 };
    const char *name = luaL_checkstring(L, 2);
    size_t count;
    const char *kinds = ib_lua_check_text(L, 3, &count);
    luaL_argcheck(L, count <= MAX_PARAMETERS, 3, "too many parameters");
    luaL_checkstack(L, MAX_PARAMETERS + LUA_MINSTACK, NULL);
    const char *values[MAX_PARAMETERS];
    int sizes[MAX_PARAMETERS];
    int binary[MAX_PARAMETERS];
    char numbers[MAX_PARAMETERS][sizeof "-9223372036854775808"];
    for (int i = 0; i < (int)count; i++) {
        size_t size = 0;
        if (lua_type(L, FIRST + i) == LUA_TNUMBER) { /* LuaJIT would write 10^14 with an exponent */
            long long number = (long long)luaL_checkinteger(L, FIRST + i);
            size = (size_t)snprintf(numbers[i], sizeof numbers[i], "%lld", number);
            values[i] = numbers[i];
        } else {
            values[i] = luaL_optlstring(L, FIRST + i, NULL, &size);
        }
        sizes[i] = (int)size;
        binary[i] = kinds[i] == 'b';
        /* libpq would cut text short at a NUL. */
        luaL_argcheck(L, binary[i] || !values[i] || strlen(values[i]) == size, FIRST + i,
                      "text cannot hold NUL");
    }
    connection *c = check_connection(L);
    if (!succeeded(c, PQexecPrepared(c->db, name, (int)count, values, sizes, binary, 0))) {
        return fail(L, c);
    }
    push_rows(L, c);
    lua_pushstring(L, PQcmdStatus(c->result));
    keep(c, NULL);
    return 2;
}

IB_EXPORT int luaopen_idnbundle_pq(lua_State *L);

int luaopen_idnbundle_pq(lua_State *L) {
    static const luaL_Reg metamethods[] = {{"__gc", close_connection}, {NULL, NULL}};
    static const luaL_Reg methods[] = {
        {"prepare", prepare}, {"run", run}, {"close", close_connection}, {NULL, NULL}};
    ib_lua_define(L, type, metamethods, methods, 0);
    lua_newtable(L);
    lua_pushcfunction(L, open_connection);
    lua_setfield(L, -2, "connect");
    return 1;
}
