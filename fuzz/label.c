/* Label preparation, under every profile. */
#include "exercise.h"
#include "idna/alabel.h"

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

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static ib_workspace workspace;
    for (ib_profile profile = 0; profile <= (IB_PROFILE_BITS & ~IB_EXISTING); profile++) {
        ib_error error;
        exercise_label(&workspace, (const char *)data, size, profile, &error);
    }
    exercise_existing(&workspace.unicode, (const char *)data, size);
    return 0;
}
