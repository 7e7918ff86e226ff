/* Label preparation, under every profile. */
#include "exercise.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static ib_workspace workspace;
    for (ib_profile profile = 0; profile < IB_ALLOW_UNASSIGNED * 2; profile++) {
        ib_error error;
        exercise_label(&workspace, (const char *)data, size, profile, &error);
    }
    return 0;
}
