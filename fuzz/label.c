/* Labels and whole names, under every profile. */
#include <punycode.h>

#include "exercise.h"
#include "idna/alabel.h"
#include "idna/punycode.h"
#include "idna/typed.h"
#include "lookalike/display.h"

/* Both forms of an existing label are read as that label again. */
static void exercise_existing(ib_unicode *unicode, const char *text, size_t size) {
    ib_error error;
    ib_label label;
    if (!ib_prepare(unicode, IB_EXISTING, false, text, size, &label, &error)) {
        return;
    }
    char forms[2][IB_LABEL_BYTES];
    size_t sizes[2] = {ib_utf8_encode(forms[0], label.cps, label.length),
                       ib_alabel_encode(label.cps, label.length, forms[1])};
    for (size_t i = 0; i < 2; i++) {
        ib_label again;
        REQUIRE(ib_prepare(unicode, IB_EXISTING, false, forms[i], sizes[i], &again, &error));
        REQUIRE(ib_compare(label.cps, label.length, again.cps, again.length) == 0);
    }
}

/* Our decoder takes just what libidn's decodes and its encoder then gives back. */
static void exercise_punycode(const char *text, size_t size) {
    ib_label ours;
    ib_label theirs = {.length = IB_MAX_LABEL};
    char again[IB_MAX_LABEL];
    size_t again_size = sizeof again;
    bool is_sound =
        punycode_decode(size, text, &theirs.length, theirs.cps, NULL) == PUNYCODE_SUCCESS &&
        punycode_encode(theirs.length, theirs.cps, NULL, &again_size, again) == PUNYCODE_SUCCESS &&
        again_size == size && memcmp(again, text, size) == 0 && text[size - 1] != '-';
    for (size_t i = 0; is_sound && i < theirs.length; i++) {
        is_sound = ib_is_character(theirs.cps[i]);
    }
    REQUIRE(ib_punycode_decode(text, size, &ours) == is_sound);
    REQUIRE(!is_sound || (ib_compare(ours.cps, ours.length, theirs.cps, theirs.length) == 0 &&
                          ib_punycode_encode(ours.cps, ours.length, again, sizeof again) == size &&
                          memcmp(again, text, size) == 0));
}

/* A converted name converts to itself, and any bytes can be shown or read as typed. */
static void exercise_name(ib_workspace *workspace, ib_scan text, ib_profile profile) {
    static ib_skeletons skeletons;
    ib_error error;
    ib_name name;
    ib_name again;
    ib_conversion conversion = {profile, false, IB_FORM_ASCII};
    if (ib_convert_name(&workspace->unicode, conversion, text, &name, &error)) {
        REQUIRE(ib_convert_name(&workspace->unicode, conversion,
                                (ib_scan){name.text, name.text + name.size}, &again, &error));
        REQUIRE(name.size == again.size && memcmp(name.text, again.text, name.size) == 0);
    } else {
        REQUIRE(!ib_is_plain_ascii_name(text));
    }
    ib_display display = {&workspace->unicode, &skeletons, &workspace->codepoints, profile,
                          .out = &workspace->output};
    REQUIRE(ib_display_name(&display, text, &error));
    ib_read_typed(&workspace->unicode, text, &(ib_typed){0});
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static ib_workspace workspace;
    for (ib_profile profile = 0; profile <= (IB_PROFILE_BITS & ~IB_EXISTING); profile++) {
        ib_error error;
        exercise_label(&workspace, (const char *)data, size, profile, &error);
    }
    exercise_existing(&workspace.unicode, (const char *)data, size);
    ib_scan text = {(const char *)data, (const char *)data + size};
    exercise_name(&workspace, text, 0);
    exercise_name(&workspace, text, IB_LOOKUP);
    if (size > 0 && size <= IB_MAX_LABEL) {
        exercise_punycode(text.at, size);
    }
    return 0;
}
