/* idnbundle.pq: just enough of libpq for the store, with bound parameters and deadlines.
 *
 * A failure is nil, a message, and the SQLSTATE. That is 08006 whenever the connection is lost, and
 * HYT00 if the deadline passed; after either, the connection can only be closed. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "binding/lua_api.h"
#include "binding/pq_wait.h"
#include "binding/userdata.h"

static const char type[] = "idnbundle.pq";

/* Type numbers are fixed in PostgreSQL's catalogue. */
enum { BYTEA = 17, INT8 = 20, INT2 = 21, INT4 = 23, TEXT = 25 };
enum { MAX_PARAMETERS = 32 };

/* Owns the latest result and the latest decoded value too, in case Lua raises while they are read.
 * A handle must not be touched in a forked child: closing it would end the parent's session. */
typedef struct {
    PGconn *db;
    PGresult *result;
    unsigned char *decoded;
    pid_t owner;
    double timeout;  /* seconds that one call may take */
    double deadline; /* of the call under way */
    ib_pq_wait waited;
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

static connection *begin_call(lua_State *L) {
    connection *c = check_connection(L);
    keep(c, NULL);
    c->deadline = ib_pq_now() + c->timeout;
    return c;
}

/* Reads the results of what has been sent, and keeps the last, or the first error. */
static bool receive(connection *c, bool was_sent) {
    c->waited = was_sent ? IB_PQ_READY : IB_PQ_LOST;
    while (c->waited == IB_PQ_READY) {
        c->waited = ib_pq_await(c->db, c->deadline);
        if (c->waited != IB_PQ_READY) {
            break;
        }
        PGresult *result = PQgetResult(c->db);
        if (!result) {
            break;
        }
        if (c->result && PQresultStatus(c->result) == PGRES_FATAL_ERROR) {
            PQclear(result);
        } else {
            keep(c, result);
        }
    }
    if (c->waited == IB_PQ_LATE) {
        ib_pq_cancel(c->db);
    }
    ExecStatusType status = PQresultStatus(c->result);
    return c->waited == IB_PQ_READY && (status == PGRES_COMMAND_OK || status == PGRES_TUPLES_OK);
}

static int fail(lua_State *L, const connection *c) {
    const char *message = PQresultErrorField(c->result, PG_DIAG_MESSAGE_PRIMARY);
    const char *state = PQresultErrorField(c->result, PG_DIAG_SQLSTATE);
    if (c->waited == IB_PQ_LATE) {
        message = "the server did not answer";
        state = "HYT00";
    } else if (c->waited == IB_PQ_LOST || PQstatus(c->db) != CONNECTION_OK || !state) {
        state = "08006";
    }
    lua_pushnil(L);
    lua_pushstring(L, message ? message : PQerrorMessage(c->db));
    lua_pushstring(L, state);
    return 3;
}

static void ignore_notice(void *context, const char *message) {
    (void)context;
    (void)message;
}

/* connect(keywords, values, seconds for each later call) -> connection
 * The lists are those of PQconnectdbParams, with `dbname` expanded. */
static int open_connection(lua_State *L) {
    enum { MAX_KEYWORDS = 16 };
    const char *lists[2][MAX_KEYWORDS + 1] = {0};
    double timeout = luaL_checknumber(L, 3);
    luaL_checkstack(L, 2 * MAX_KEYWORDS + LUA_MINSTACK, NULL);
    for (int list = 0; list < 2; list++) {
        luaL_checktype(L, list + 1, LUA_TTABLE);
        for (int i = 0; i < MAX_KEYWORDS; i++) {
            lua_rawgeti(L, list + 1, i + 1);
            lists[list][i] = lua_tostring(L, -1);
        }
    }
    connection *c = ib_lua_new(L, type, sizeof *c);
    c->owner = getpid();
    c->timeout = timeout;
    c->db = PQconnectdbParams(lists[0], lists[1], 1);
    if (PQstatus(c->db) != CONNECTION_OK || PQsetnonblocking(c->db, 1) != 0) {
        /* libpq leaves the socket of an attempt that timed out, which a server could yet take up.
         */
        int results = fail(L, c);
        PQfinish(c->db);
        c->db = NULL;
        return results;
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

/* connection:option(keyword) -> its value, from the DSN, the environment or a service file */
static int option(lua_State *L) {
    const char *keyword = luaL_checkstring(L, 2);
    char value[1024] = "";
    PQconninfoOption *options = PQconninfo(check_connection(L)->db);
    for (const PQconninfoOption *known = options; known && known->keyword; known++) {
        if (known->val && strcmp(known->keyword, keyword) == 0) {
            (void)snprintf(value, sizeof value, "%s", known->val);
        }
    }
    PQconninfoFree(options);
    lua_pushstring(L, value);
    return 1;
}

/* connection:announced_pid() -> the server process's id, as the other end gave it on connecting */
static int announced_pid(lua_State *L) {
    lua_pushinteger(L, PQbackendPID(check_connection(L)->db));
    return 1;
}

/* connection:prepare(name, sql) -> true */
static int prepare(lua_State *L) {
    const char *name = luaL_checkstring(L, 2);
    const char *sql = luaL_checkstring(L, 3);
    connection *c = begin_call(L);
    if (!receive(c, PQsendPrepare(c->db, name, sql, 0, NULL))) {
        return fail(L, c);
    }
    lua_pushboolean(L, true);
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

/* Ends a call that has sent a statement: returns a list of rows and the command's tag. */
static int finish_call(lua_State *L, connection *c, bool was_sent) {
    if (!receive(c, was_sent)) {
        return fail(L, c);
    }
    push_rows(L, c);
    lua_pushstring(L, PQcmdStatus(c->result));
    keep(c, NULL);
    return 2;
}

/* A string goes as its bytes, which is the binary form of both text and bytea. */
typedef struct {
    int count;
    const char *values[MAX_PARAMETERS];
    int sizes[MAX_PARAMETERS];
    int is_binary[MAX_PARAMETERS];
    char numbers[MAX_PARAMETERS][sizeof "-9223372036854775808"];
} parameters;

/* The third argument is their count, and they follow it. */
static void read_parameters(lua_State *L, parameters *p) {
    enum { FIRST = 4 };
    lua_Integer count = luaL_checkinteger(L, FIRST - 1);
    luaL_argcheck(L, count >= 0 && count <= MAX_PARAMETERS, FIRST - 1, "too many parameters");
    luaL_checkstack(L, MAX_PARAMETERS + LUA_MINSTACK, NULL);
    p->count = (int)count;
    for (int i = 0; i < p->count; i++) {
        size_t size = 0;
        p->is_binary[i] = lua_type(L, FIRST + i) != LUA_TNUMBER;
        if (p->is_binary[i]) {
            p->values[i] = luaL_optlstring(L, FIRST + i, NULL, &size);
        } else { /* LuaJIT would write 10^14 with an exponent */
            long long number = (long long)luaL_checkinteger(L, FIRST + i);
            size = (size_t)snprintf(p->numbers[i], sizeof p->numbers[i], "%lld", number);
            p->values[i] = p->numbers[i];
        }
        p->sizes[i] = (int)size;
    }
}

/* connection:run_prepared(name, count, parameters...) -> rows, tag */
static int run_prepared(lua_State *L) {
    const char *name = luaL_checkstring(L, 2);
    parameters p;
    read_parameters(L, &p);
    connection *c = begin_call(L);
    return finish_call(
        L, c, PQsendQueryPrepared(c->db, name, p.count, p.values, p.sizes, p.is_binary, 0));
}

/* connection:run(sql, count, parameters...) -> rows, tag
 * Leaves nothing behind in the session. With no parameters, `sql` may be several statements. */
static int run(lua_State *L) {
    const char *sql = luaL_checkstring(L, 2);
    parameters p;
    read_parameters(L, &p);
    connection *c = begin_call(L);
    if (p.count == 0) {
        return finish_call(L, c, PQsendQuery(c->db, sql));
    }
    return finish_call(
        L, c, PQsendQueryParams(c->db, sql, p.count, NULL, p.values, p.sizes, p.is_binary, 0));
}

static void add_number(luaL_Buffer *buffer, int64_t number, size_t size) {
    char bytes[sizeof number];
    for (size_t i = 0; i < size; i++) {
        bytes[i] = (char)((uint64_t)number >> 8 * (size - 1 - i));
    }
    luaL_addlstring(buffer, bytes, size);
}

/* array(values, count, "bigint" | "text" | "bytea") -> the binary form of an array, for a
 * parameter. A value that is neither a number nor a string is NULL. */
static int array(lua_State *L) {
    static const char *const names[] = {"bigint", "text", "bytea", NULL};
    static const int32_t kinds[] = {INT8, TEXT, BYTEA};
    luaL_checktype(L, 1, LUA_TTABLE);
    int count = (int)luaL_checkinteger(L, 2);
    int32_t kind = kinds[luaL_checkoption(L, 3, NULL, names)];
    /* One dimension, which may have NULLs; their type; its length, and its first index. */
    const int32_t header[] = {1, 1, kind, count, 1};
    luaL_Buffer buffer;
    luaL_buffinit(L, &buffer);
    for (size_t i = 0; i < sizeof header / sizeof *header; i++) {
        add_number(&buffer, header[i], sizeof(int32_t));
    }
    for (int i = 1; i <= count; i++) {
        lua_rawgeti(L, 1, i);
        bool is_number = lua_type(L, -1) == LUA_TNUMBER;
        int64_t number = 0;
        size_t size = 0;
        const char *bytes = NULL;
        if (is_number) {
            number = (int64_t)luaL_checkinteger(L, -1);
        } else {
            bytes = lua_tolstring(L, -1, &size);
        }
        lua_pop(L, 1); /* the list keeps the string */
        if (is_number) {
            add_number(&buffer, sizeof number, sizeof(int32_t));
            add_number(&buffer, number, sizeof number);
        } else if (bytes) {
            add_number(&buffer, (int64_t)size, sizeof(int32_t));
            luaL_addlstring(&buffer, bytes, size);
        } else {
            add_number(&buffer, -1, sizeof(int32_t));
        }
    }
    luaL_pushresult(&buffer);
    return 1;
}

IB_EXPORT int luaopen_idnbundle_pq(lua_State *L);

int luaopen_idnbundle_pq(lua_State *L) {
    static const luaL_Reg metamethods[] = {{"__gc", close_connection}, {NULL, NULL}};
    static const luaL_Reg methods[] = {
        {"option", option},
        {"announced_pid", announced_pid},
        {"prepare", prepare},
        {"run_prepared", run_prepared},
        {"run", run},

        {"close", close_connection},
        {NULL, NULL},
    };
    ib_lua_define(L, type, metamethods, methods, 0);
    lua_newtable(L);
    lua_pushcfunction(L, open_connection);
    lua_setfield(L, -2, "connect");
    lua_pushcfunction(L, array);
    lua_setfield(L, -2, "array");
    return 1;
}
