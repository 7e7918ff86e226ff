/* What Lua's own libraries lack: digests, random bytes, clocks, and a little POSIX. */
#include <openssl/evp.h>
#include <openssl/rand.h>
#include <signal.h>
#include <stdio.h>
#include <sys/random.h>
#include <time.h>
#include <unistd.h>

#include "binding/core.h"
#include "binding/state.h"

static int push_hex(lua_State *L, const unsigned char *bytes, size_t size) {
    char text[2 * EVP_MAX_MD_SIZE];
    for (size_t i = 0; i < size; i++) {
        text[2 * i] = "0123456789abcdef"[bytes[i] >> 4];
        text[2 * i + 1] = "0123456789abcdef"[bytes[i] & 0xF];
    }
    lua_pushlstring(L, text, 2 * size);
    return 1;
}

/* sha256(bytes) -> hexadecimal digest */
static int sha256(lua_State *L) {
    size_t size;
    const char *bytes = ib_lua_check_text(L, 1, &size);
    unsigned char digest[EVP_MAX_MD_SIZE];
    unsigned digest_size;
    if (!EVP_Digest(bytes, size, digest, &digest_size, EVP_sha256(), NULL)) {
        return luaL_error(L, "libcrypto cannot compute SHA-256");
    }
    return push_hex(L, digest, digest_size);
}

/* random_token() -> 192 secret bits, in hexadecimal */
static int random_token(lua_State *L) {
    unsigned char bytes[24];
    if (RAND_bytes(bytes, sizeof bytes) != 1) {
        return luaL_error(L, "libcrypto has no random bytes");
    }
    return push_hex(L, bytes, sizeof bytes);
}

/* random_id() -> a whole number from 2^44 up to 2^46. It has 14 digits, so no JSON library rounds
 * it. */
static int random_id(lua_State *L) {
    uint64_t bits = 0;
    if (getrandom(&bits, sizeof bits, 0) != (ssize_t)sizeof bits) {
        return luaL_error(L, "the system has no random bytes");
    }
    const uint64_t least = UINT64_C(1) << 44;
    const uint64_t id = least + bits % (3 * least);
    lua_pushinteger(L, (lua_Integer)id);
    return 1;
}

static int push_clock(lua_State *L, clockid_t clock) {
    struct timespec now = {0};
    clock_gettime(clock, &now);
    lua_pushnumber(L, (double)now.tv_sec + (double)now.tv_nsec / 1e9);
    return 1;
}

/* Seconds that this thread has run. os.clock counts all of a process's threads. */
static int thread_time(lua_State *L) {
    return push_clock(L, CLOCK_THREAD_CPUTIME_ID);
}

static int monotonic_time(lua_State *L) {
    return push_clock(L, CLOCK_MONOTONIC);
}

/* sleep(seconds), for up to a second. A signal may end it early. */
static int sleep_for(lua_State *L) {
    double seconds = luaL_checknumber(L, 1);
    luaL_argcheck(L, seconds >= 0 && seconds < 1, 1, "not under a second");
    nanosleep(&(struct timespec){.tv_nsec = (long)(seconds * 1e9)}, NULL);
    return 0;
}

/* is_terminal(descriptor) -> boolean */
static int is_terminal(lua_State *L) {
    lua_pushboolean(L, isatty((int)luaL_checkinteger(L, 1)));
    return 1;
}

/* read_line(limit) -> the next line of standard input, or nil at its end
 * Of a longer line only `limit` bytes are kept, which Lua's own reader cannot do. */
static int read_line(lua_State *L) {
    lua_Integer room = luaL_checkinteger(L, 1);
    int byte = getchar_unlocked();
    if (byte == EOF) {
        return 0;
    }
    luaL_Buffer line;
    luaL_buffinit(L, &line);
    for (; byte != EOF && byte != '\n'; byte = getchar_unlocked()) {
        if (room-- > 0) {
            luaL_addchar(&line, (char)byte);
        }
    }
    luaL_pushresult(&line);
    return 1;
}

/* exec(program, arguments...) replaces this process, or returns nil and a message. */
static int exec(lua_State *L) {
    int count = lua_gettop(L);
    const char *program = luaL_checkstring(L, 1);
    const char **arguments = lua_newuserdata(L, ((size_t)count + 1) * sizeof *arguments);
    for (int i = 0; i < count; i++) {
        arguments[i] = luaL_checkstring(L, i + 1);
    }
    arguments[count] = NULL;
    /* A shell cannot trap what it inherits as ignored, so under nohup a portal would never reload.
     */
    (void)signal(SIGHUP, SIG_DFL);
    execvp(program, (char *const *)arguments);
    return luaL_fileresult(L, 0, program);
}

void ib_lua_open_system(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"sha256", sha256},
        {"random_token", random_token},
        {"random_id", random_id},
        {"thread_time", thread_time},
        {"monotonic_time", monotonic_time},
        {"sleep", sleep_for},
        {"is_terminal", is_terminal},
        {"read_line", read_line},
        {"exec", exec},
        {NULL, NULL},
    };
    ib_lua_add_functions(L, functions);
}
