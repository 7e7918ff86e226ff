/* What lua/idnbundle/lookalike/ needs. */
#include "binding/core.h"
#include "binding/failure.h"
#include "binding/label.h"
#include "binding/raise.h"
#include "binding/set.h"
#include "binding/state.h"
#include "binding/table.h"
#include "lookalike/display.h"
#include "lookalike/kin.h"
#include "lookalike/lookalikes.h"
#include "lookalike/restriction.h"

static ib_level check_level(lua_State *L, int index) {
    static const char *const levels[] = {"unicode", "loose", NULL};
    return (ib_level)luaL_checkoption(L, index, "loose", levels);
}

static ib_skeletons *skeletons_of(lua_State *L) {
    ib_lua_state *state = lua_touserdata(L, lua_upvalueindex(1));
    return &state->skeletons;
}

/* The first argument, as it stands. */
static bool read_text(lua_State *L, ib_text *text, ib_error *error) {
    size_t size;
    const char *input = ib_lua_check_text(L, 1, &size);
    if (size > IB_MAX_NAME_BYTES) {
        ib_error_set_limit(error, IB_ERROR_INPUT_TOO_LONG, IB_MAX_NAME_BYTES, "bytes in a name");
        return false;
    }
    return ib_utf8_decode(input, size, text->cps, &text->length) ||
           ib_fail(error, IB_ERROR_BAD_UTF8, "the label is not valid UTF-8");
}

/* skeleton(text, level) -> text */
static int skeleton(lua_State *L) {
    ib_level level = check_level(L, 2);
    ib_text text;
    ib_error error;
    if (!read_text(L, &text, &error)) {
        return ib_lua_fail(L, &error);
    }
    ib_workspace *workspace = ib_lua_workspace(L);
    ib_words *cps = &workspace->codepoints;
    workspace->output.count = 0;
    if (!ib_skeleton(skeletons_of(L), level, text.cps, text.length, cps, &error) ||
        !(ib_reserve(&workspace->output, cps->count * IB_UTF8_MAX) || ib_fail_memory(&error))) {
        return ib_lua_fail(L, &error);
    }
    workspace->output.count = ib_utf8_encode(workspace->output.items, cps->items, cps->count);
    ib_lua_push_bytes(L);
    return 1;
}

/* looks(ulabel) -> is in UTS 39's profile, is Highly Restrictive, is not Latin and yet reads as
 * Latin */
static int looks(lua_State *L) {
    ib_text text;
    ib_error error;
    bool reads_as_latin;
    if (!read_text(L, &text, &error) ||
        !ib_reads_as_latin(skeletons_of(L), text.cps, text.length, &ib_lua_workspace(L)->codepoints,
                           &reads_as_latin, &error)) {
        return ib_lua_fail(L, &error);
    }
    ib_restriction found = ib_restriction_of(text.cps, text.length);
    lua_pushboolean(L, found.is_in_profile);
    lua_pushboolean(L, found.is_highly_restrictive);
    lua_pushboolean(L, reads_as_latin);
    return 3;
}

/* display(name, flags) -> the text, why a label is left in ASCII, whether it is right-to-left */
static int display(lua_State *L) {
    static const char *const reasons[] = {NULL, "invalid", "restricted_character", "mixed_scripts",
                                          "latin_lookalike"};
    ib_workspace *workspace = ib_lua_workspace(L);
    ib_display shown = {.unicode = &workspace->unicode,
                        .skeletons = skeletons_of(L),
                        .scratch = &workspace->codepoints,
                        .profile = (ib_profile)luaL_checkinteger(L, 2) & IB_LOOKUP,
                        .out = &workspace->output};
    ib_error error;
    if (!ib_display_name(&shown, ib_lua_check_scan(L, 1), &error)) {
        return ib_lua_raise(L, &error);
    }
    ib_lua_push_bytes(L);
    lua_pushstring(L, reasons[shown.objection]);
    lua_pushboolean(L, shown.is_right_to_left);
    return 3;
}

/* lookalikes(table, label, level, flags) -> set */
static int lookalikes(lua_State *L) {
    ib_level level = check_level(L, 3);
    uint32_t flags = ib_lua_opt_flags(L, 4);
    ib_label label;
    ib_error error;
    if (!ib_lua_label(L, 2, flags, &label, &error)) {
        return ib_lua_fail(L, &error);
    }
    ib_set **box = ib_lua_new_set(L);
    *box = ib_lookalikes(ib_lua_workspace(L), skeletons_of(L), ib_lua_check_table(L, 1),
                         flags & IB_PROFILE_BITS, level, &label, &error);
    if (!*box) {
        return ib_lua_fail(L, &error);
    }
    ib_lua_report_memory(L, ib_set_bytes(*box));
    return 1;
}

/* kin(table, labels, others, from_others) -> two sets, as lookalike/kin.h says */
static int kin(lua_State *L) {
    lua_settop(L, 4);
    ib_set **boxes[IB_KIN_SETS];
    for (size_t i = 0; i < IB_KIN_SETS; i++) {
        boxes[i] = ib_lua_new_set(L);
    }
    ib_kin_request request = {ib_lua_check_table(L, 1), ib_lua_check_set(L, 2),
                              ib_lua_check_set(L, 3), lua_toboolean(L, 4)};
    ib_error error;
    ib_workspace *workspace = ib_lua_workspace(L);
    if (!ib_kin(&workspace->builder, &workspace->meter, &request, boxes, &error)) {
        return ib_lua_fail(L, &error);
    }
    ib_lua_report_memory(L, ib_set_bytes(*boxes[0]) + ib_set_bytes(*boxes[1]));
    return IB_KIN_SETS;
}

void ib_lua_open_lookalike(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"skeleton", skeleton}, {"looks", looks},     {"lookalikes", lookalikes},
        {"kin", kin},           {"display", display}, {NULL, NULL},
    };
    ib_lua_add_functions(L, functions);
}
