/* Writes a Lua value as JSON, for lua/idnbundle/text/json.lua. The libraries do not serve: dkjson
 * takes longer than all the rest of a request, and Debian's cjson rounds counts and writes an empty
 * list as {}. Nothing here makes a Lua object, so no finaliser can run while the text is built. */
#include <math.h>
#include <stdio.h>
#include <unistr.h>

#include "binding/core.h"
#include "binding/state.h"

/* The places of the arguments. */
enum { VALUE = 1, NULL_VALUE, JOINED_METATABLE, MAP_NAMES };
enum { MAX_DEPTH = 64, NUMBER_BYTES = 32, REPLACEMENT_CHARACTER = 0xFFFD };

typedef struct {
    lua_State *L;
    ib_bytes *out;
} writer;

static inline void put(writer *w, const char *text, size_t size) {
    if (!ib_append(w->out, text, size)) {
        luaL_error(w->L, "not enough memory");
    }
}

static inline void put_word(writer *w, const char *word) {
    put(w, word, strlen(word));
}

static void put_escape(writer *w, unsigned cp) {
    static const char plain[] = "\"\\\b\f\n\r\t";
    static const char letters[] = "\"\\bfnrt";
    const char *known = cp < 0x80 ? memchr(plain, (int)cp, sizeof plain - 1) : NULL;
    char escape[sizeof "\\uffff"];
    if (known) {
        put(w, (char[]){'\\', letters[known - plain]}, 2);
    } else {
        put(w, escape, (size_t)snprintf(escape, sizeof escape, "\\u%04x", cp & 0xFFFF));
    }
}

/* Controls, and what changes the direction of text or breaks its line, could steer a terminal. */
static bool needs_escape(ucs4_t cp) {
    if (cp < 0x7F) {
        return cp < ' ' || cp == '"' || cp == '\\';
    }
    return cp < 0xA0 || cp == 0x061C || cp == 0x200E || cp == 0x200F ||
           (cp >= 0x2028 && cp <= 0x202E) || (cp >= 0x2066 && cp <= 0x2069) ||
           cp == REPLACEMENT_CHARACTER;
}

/* Input that is quoted back may not be UTF-8, and JSON must be. */
static void put_text(writer *w, const char *text, size_t size) {
    const uint8_t *bytes = (const uint8_t *)text;
    size_t written = 0;
    put_word(w, "\"");
    for (size_t at = 0, length; at < size; at += length) {
        ucs4_t cp;
        length = (size_t)u8_mbtouc(&cp, bytes + at, size - at);
        if (needs_escape(cp)) {
            put(w, text + written, at - written);
            put_escape(w, cp);
            written = at + length;
        }
    }
    put(w, text + written, size - written);
    put_word(w, "\"");
}

/* Whole numbers keep every digit. JSON has no infinity. */
static void put_number(writer *w, double number) {
    char text[NUMBER_BYTES];
    if (!isfinite(number)) {
        put_word(w, "null");
    } else if (number >= 0 && number < 0x1p53 && number == floor(number)) {
        size_t start = sizeof text; /* most are these, and snprintf is slow */
        uint64_t rest = (uint64_t)number;
        do {
            text[--start] = (char)('0' + rest % 10);
            rest /= 10;
        } while (rest > 0);
        put(w, text + start, sizeof text - start);
    } else {
        put(w, text, (size_t)snprintf(text, sizeof text, "%.17g", number));
    }
}

/* A list that is held as one string, with a dot between its items. */
static void put_joined(writer *w, int index) {
    size_t size;
    lua_rawgeti(w->L, index, 1);
    const char *text = ib_lua_check_text(w->L, -1, &size);
    put_word(w, "[");
    for (size_t at = 0, length; at < size; at += length + 1) {
        const char *dot = memchr(text + at, '.', size - at);
        length = dot ? (size_t)(dot - text) - at : size - at;
        put_word(w, at > 0 ? "," : "");
        put_text(w, text + at, length);
    }
    put_word(w, "]");
}

static void put_value(writer *w, int index, int key, int depth);

/* Whether the keys are 1, 2 and so on, or there are none. */
static bool is_list(lua_State *L, int index) {
    size_t length = lua_rawlen(L, index);
    size_t count = 0;
    for (lua_pushnil(L); lua_next(L, index); lua_pop(L, 1)) {
        double key = lua_type(L, -2) == LUA_TNUMBER ? lua_tonumber(L, -2) : 0;
        if (key < 1 || key > (double)length || key != floor(key)) {
            lua_pop(L, 2);
            return false;
        }
        count++;
    }
    return count == length;
}

static void put_list(writer *w, int index, int depth) {
    put_word(w, "[");
    for (int i = 1, length = (int)lua_rawlen(w->L, index); i <= length; i++) {
        put_word(w, i > 1 ? "," : "");
        lua_rawgeti(w->L, index, i);
        put_value(w, lua_gettop(w->L), 0, depth);
        lua_pop(w->L, 1);
    }
    put_word(w, "]");
}

/* Numbers come before text. */
static bool comes_before(lua_State *L, int a, int b) {
    int type = lua_type(L, a);
    if (type != lua_type(L, b)) {
        return type == LUA_TNUMBER;
    }
    if (type == LUA_TNUMBER) {
        return lua_tonumber(L, a) < lua_tonumber(L, b);
    }
    return strcmp(lua_tostring(L, a), lua_tostring(L, b)) < 0;
}

/* Pushes the keys in order, by inserting each where it belongs. */
static void push_sorted_keys(lua_State *L, int index) {
    int first = lua_gettop(L) + 1;
    for (lua_pushnil(L); lua_next(L, index);) {
        lua_pop(L, 1);
        int key = lua_gettop(L);
        int type = lua_type(L, key);
        luaL_argcheck(L, type == LUA_TSTRING || type == LUA_TNUMBER, VALUE, "a key is not text");
        luaL_checkstack(L, LUA_MINSTACK, "a table has too many keys for JSON");
        int low = first;
        for (int high = key; low < high;) {
            int middle = (low + high) / 2;
            if (comes_before(L, middle, key)) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        lua_pushvalue(L, key);
        lua_insert(L, low);
    }
}

static void put_object(writer *w, int index, int depth) {
    lua_State *L = w->L;
    int first = lua_gettop(L) + 1;
    push_sorted_keys(L, index);
    put_word(w, "{");
    for (int key = first, last = lua_gettop(L); key <= last; key++) {
        const char *quote = lua_type(L, key) == LUA_TNUMBER ? "\"" : "";
        put_word(w, key > first ? "," : "");
        put_word(w, quote);
        put_value(w, key, 0, depth);
        put_word(w, quote);
        put_word(w, ":");
        lua_pushvalue(L, key);
        lua_rawget(L, index);
        put_value(w, last + 1, key, depth);
        lua_pop(L, 1);
    }
    put_word(w, "}");
}

static bool is_named_as_map(lua_State *L, int key) {
    if (!key) {
        return false;
    }
    lua_pushvalue(L, key);
    lua_rawget(L, MAP_NAMES);
    return lua_toboolean(L, -1);
}

static void put_table(writer *w, int index, int key, int depth) {
    lua_State *L = w->L;
    int top = lua_gettop(L);
    luaL_argcheck(L, depth < MAX_DEPTH, VALUE, "tables are nested too deep for JSON");
    luaL_checkstack(L, LUA_MINSTACK, "tables are nested too deep for JSON");
    if (lua_rawequal(L, index, NULL_VALUE)) {
        put_word(w, "null");
    } else if (lua_getmetatable(L, index) && lua_rawequal(L, -1, JOINED_METATABLE)) {
        put_joined(w, index);
    } else if (!is_list(L, index) || (lua_rawlen(L, index) == 0 && is_named_as_map(L, key))) {
        put_object(w, index, depth + 1);
    } else {
        put_list(w, index, depth + 1);
    }
    lua_settop(L, top);
}

/* `key` is the place of the value's key in its table, or 0. */
static void put_value(writer *w, int index, int key, int depth) {
    size_t size;
    const char *text;
    switch (lua_type(w->L, index)) {
    case LUA_TSTRING:
        text = lua_tolstring(w->L, index, &size);
        put_text(w, text, size);
        break;
    case LUA_TNUMBER:
        put_number(w, lua_tonumber(w->L, index));
        break;
    case LUA_TBOOLEAN:
        put_word(w, lua_toboolean(w->L, index) ? "true" : "false");
        break;
    case LUA_TNIL:
        put_word(w, "null");
        break;
    case LUA_TTABLE:
        put_table(w, index, key, depth);
        break;
    default:
        luaL_error(w->L, "JSON cannot hold a %s", luaL_typename(w->L, index));
    }
}

/* encode_json(value, the table that stands for null, the metatable of joined lists, the keys under
 * which an empty table is an object) -> text */
static int encode_json(lua_State *L) {
    luaL_checktype(L, MAP_NAMES, LUA_TTABLE);
    writer w = {L, &ib_lua_workspace(L)->output};
    w.out->count = 0;
    put_value(&w, VALUE, 0, 0);
    ib_lua_push_bytes(L);
    return 1;
}

void ib_lua_open_json(lua_State *L) {
    static const luaL_Reg functions[] = {{"encode_json", encode_json}, {NULL, NULL}};
    ib_lua_add_functions(L, functions);
}
