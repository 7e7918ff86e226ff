/* Whole names. The first four functions are public as they stand, since a function in Lua around
 * them would cost as much as they do. */
#include "idna/name.h"

#include "binding/core.h"
#include "binding/failure.h"
#include "binding/label.h"
#include "binding/state.h"
#include "idna/typed.h"

/* A function of Lua that is given the first name, the last and the options, and raises what is
 * wrong. */
#define CHECK_ARGUMENTS lua_upvalueindex(2)

/* Counts the option if it is set, and is a boolean. */
static bool get_switch(lua_State *L, int index, const char *name, bool otherwise, int *sound) {
    lua_getfield(L, index, name);
    bool is_set = lua_isboolean(L, -1);
    bool value = is_set ? lua_toboolean(L, -1) : otherwise;
    *sound += is_set;
    lua_pop(L, 1);
    return value;
}

/* The IDNA options of a table as flags, and how many of them it has that are sound. */
static uint32_t read_options(lua_State *L, int index, int *sound) {
    lua_getfield(L, index, "protocol");
    const char *protocol = lua_type(L, -1) == LUA_TSTRING ? lua_tostring(L, -1) : "";
    bool is_2003 = strcmp(protocol, "idna2003") == 0;
    *sound = is_2003 || strcmp(protocol, "idna2008") == 0;
    lua_pop(L, 1);
    uint32_t flags = is_2003 ? IB_IDNA2003 : 0;
    flags |=
        get_switch(L, index, "allow_unassigned", false, sound) && is_2003 ? IB_ALLOW_UNASSIGNED : 0;
    flags |= get_switch(L, index, "std3", true, sound) ? 0 : IB_NO_STD3;
    flags |= get_switch(L, index, "exact", false, sound) ? IB_LUA_EXACT : 0;
    flags |= get_switch(L, index, "lookup", false, sound) ? IB_LOOKUP : 0;
    return flags;
}

/* flags(options) -> the number that stands for them in other calls. They have been checked. */
static int flags_of(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    lua_pushinteger(L, read_options(L, 1, &(int){0}));
    return 1;
}

static int count_fields(lua_State *L, int index) {
    int count = 0;
    for (lua_pushnil(L); lua_next(L, index); lua_pop(L, 1)) {
        count++;
    }
    return count;
}

/* The arguments are some names and then the options. Returns the flags. */
static uint32_t check_arguments(lua_State *L, int names) {
    bool is_sound = lua_type(L, 1) == LUA_TSTRING && (names == 1 || lua_type(L, 2) == LUA_TSTRING);
    int type = lua_type(L, names + 1);
    uint32_t flags = 0;
    if (type == LUA_TTABLE) {
        int sound;
        flags = read_options(L, names + 1, &sound);
        is_sound &=
            sound == count_fields(L, names + 1) && !(flags & IB_LOOKUP && flags & IB_IDNA2003);
    }
    if (!is_sound || (type != LUA_TTABLE && type != LUA_TNONE && type != LUA_TNIL)) {
        lua_settop(L, names + 1);
        lua_pushvalue(L, CHECK_ARGUMENTS);
        lua_pushvalue(L, 1);
        lua_pushvalue(L, names);
        lua_pushvalue(L, names + 1);
        lua_call(L, 3, 0);
    }
    return flags;
}

static ib_scan name_at(lua_State *L, int index) {
    size_t size;
    const char *text = lua_tolstring(L, index, &size);
    return (ib_scan){text, text + size};
}

static bool convert(lua_State *L, ib_scan text, uint32_t flags, ib_form form, ib_name *name,
                    ib_error *error) {
    ib_conversion conversion = {flags & ~(uint32_t)IB_LUA_EXACT, flags & IB_LUA_EXACT, form};
    return ib_convert_name(&ib_lua_workspace(L)->unicode, conversion, text, name, error);
}

static int return_converted(lua_State *L, uint32_t flags, ib_form form) {
    ib_scan text = name_at(L, 1);
    if (ib_is_plain_ascii_name(text)) {
        lua_pushvalue(L, 1);
        return 1;
    }
    ib_name name;
    ib_error error;
    if (!convert(L, text, flags, form, &name, &error)) {
        return ib_lua_fail(L, &error);
    }
    lua_pushlstring(L, name.text, name.size + name.has_root);
    return 1;
}

/* to_ascii(name, options) -> name */
static int to_ascii(lua_State *L) {
    return return_converted(L, check_arguments(L, 1), IB_FORM_ASCII);
}

/* RFC 3490 4.2: a label that is not a valid ACE label comes back as it went in. */
static int to_unicode_2003(lua_State *L, uint32_t flags) {
    ib_scan rest = name_at(L, 1);
    if (ib_scan_size(rest) > IB_MAX_NAME_BYTES) {
        lua_pushvalue(L, 1);
        return 1;
    }
    luaL_Buffer name;
    luaL_buffinit(L, &name);
    for (bool has_more = true; has_more;) {
        ib_unicode *unicode = &ib_lua_workspace(L)->unicode;
        ib_scan text;
        ib_text read;
        ib_error error;
        bool is_alabel;
        has_more = ib_take_label(&rest, &text);
        bool is_decoded =
            ib_read_label(unicode, flags & IB_PROFILE_BITS, flags & IB_LUA_EXACT, text.at,
                          ib_scan_size(text), &read, &is_alabel, &error) &&
            is_alabel &&
            ib_validate(unicode, flags & IB_PROFILE_BITS, read.cps, read.length, &error);
        if (!ib_unicode_ok(unicode, &error)) {
            return ib_lua_fail(L, &error);
        }
        char ulabel[IB_LABEL_BYTES];
        if (is_decoded) {
            luaL_addlstring(&name, ulabel, ib_utf8_encode(ulabel, read.cps, read.length));
        } else {
            luaL_addlstring(&name, text.at, ib_scan_size(text));
        }
        if (text.end < rest.end) {
            luaL_addchar(&name, '.');
        }
    }
    luaL_pushresult(&name);
    return 1;
}

/* to_unicode(name, options) -> name */
static int to_unicode(lua_State *L) {
    uint32_t flags = check_arguments(L, 1);
    return flags & IB_IDNA2003 ? to_unicode_2003(L, flags)
                               : return_converted(L, flags, IB_FORM_UNICODE);
}

/* equal(a, b, options) -> boolean */
static int equal(lua_State *L) {
    uint32_t flags = check_arguments(L, 2);
    ib_name a;
    ib_name b;
    ib_error error;
    if (!convert(L, name_at(L, 1), flags, IB_FORM_ASCII, &a, &error) ||
        !convert(L, name_at(L, 2), flags, IB_FORM_ASCII, &b, &error)) {
        return ib_lua_fail(L, &error);
    }
    lua_pushboolean(L, a.size == b.size && memcmp(a.text, b.text, a.size) == 0);
    return 1;
}

/* check_bidi(name, options) -> true */
static int check_bidi(lua_State *L) {
    ib_profile profile = check_arguments(L, 1) & IB_LOOKUP;
    ib_error error;
    if (!ib_is_plain_ascii_name(name_at(L, 1)) &&
        !ib_check_name_bidi(&ib_lua_workspace(L)->unicode, profile, name_at(L, 1), &error)) {
        return ib_lua_fail(L, &error);
    }
    lua_pushboolean(L, true);
    return 1;
}

/* name_functions(check) -> a table of those four; see CHECK_ARGUMENTS */
static int name_functions(lua_State *L) {
    static const luaL_Reg functions[] = {{"to_ascii", to_ascii},
                                         {"to_unicode", to_unicode},
                                         {"equal", equal},
                                         {"check_bidi", check_bidi},
                                         {NULL, NULL}};
    luaL_checktype(L, 1, LUA_TFUNCTION);
    lua_newtable(L);
    lua_pushvalue(L, lua_upvalueindex(1));
    lua_pushvalue(L, 1);
    luaL_setfuncs(L, functions, 2);
    return 1;
}

/* Adds to the list at the top, which has `count` labels. */
static void add_labels(lua_State *L, ib_scan rest, int count) {
    for (bool has_more = true; has_more;) {
        ib_scan label;
        has_more = ib_take_label(&rest, &label);
        ib_lua_push_scan(L, label);
        lua_rawseti(L, -2, ++count);
    }
}

/* split_name(text) -> its labels */
static int split_name(lua_State *L) {
    ib_scan text = ib_lua_check_scan(L, 1);
    lua_createtable(L, 2, 0);
    add_labels(L, text, 0);
    return 1;
}

/* first_label(text) -> that, and the text after its dot if it has one */
static int first_label(lua_State *L) {
    ib_scan rest = ib_lua_check_scan(L, 1);
    ib_scan label;
    ib_take_label(&rest, &label);
    if (label.end == rest.end) {
        lua_settop(L, 1);
        return 1;
    }
    ib_lua_push_scan(L, label);
    ib_lua_push_scan(L, rest);
    return 2;
}

/* trim_typed(text) -> text; see idna/typed.h */
static int trim_typed(lua_State *L) {
    char room[IB_MAX_TYPED_BYTES];
    ib_lua_push_like(L, 1, ib_trim_typed(ib_lua_check_scan(L, 1), room));
    return 1;
}

static bool is_in_second_argument(void *context, ib_scan origin) {
    lua_State *L = context;
    ib_lua_push_scan(L, origin);
    lua_rawget(L, 2);
    bool is_known = !lua_isnil(L, -1);
    lua_pop(L, 1);
    return is_known;
}

/* read_typed(text, known) -> as typed.read in search/typed.lua */
static int read_typed(lua_State *L) {
    ib_scan text = ib_lua_check_scan(L, 1);
    ib_typed typed;
    typed.is_known = lua_istable(L, 2) ? is_in_second_argument : NULL;
    typed.context = L;
    ib_read_typed(&ib_lua_workspace(L)->unicode, text, &typed);
    ib_lua_push_like(L, 1, typed.label);
    if (!typed.rest.at) {
        return 1;
    }
    if (typed.is_origin_known) {
        ib_lua_push_scan(L, typed.origin);
        return 2;
    }
    lua_pushnil(L);
    ib_lua_push_scan(L, ib_scan_size(typed.origin) > 0 ? typed.origin : typed.rest);
    lua_newtable(L);
    ib_lua_push_scan(L, typed.label);
    lua_rawseti(L, -2, 1);
    add_labels(L, typed.rest, 1);
    return 4;
}

/* typed_host(text) -> the host of a URL, or else the text, trimmed */
static int typed_host(lua_State *L) {
    char room[IB_MAX_TYPED_BYTES];
    ib_lua_push_like(L, 1, ib_typed_host(ib_lua_check_scan(L, 1), room));
    return 1;
}

void ib_lua_open_name(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"flags", flags_of},        {"name_functions", name_functions},
        {"split_name", split_name}, {"first_label", first_label},
        {"trim_typed", trim_typed}, {"typed_host", typed_host},
        {"read_typed", read_typed}, {NULL, NULL},
    };
    ib_lua_add_functions(L, functions);
}
