/* Patterns. One that compiles must narrow a set to just the labels that it matches. */
#include "exercise.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static ib_workspace workspace;
    ib_error error;
    (void)exercise_pattern(&workspace, (const char *)data, size, &error);
    return 0;
}
