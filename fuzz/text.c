/* The text table reader, with bundle generation. The input's size picks strict and closure. */
#include "exercise.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static ib_workspace workspace;
    ib_error error;
    exercise_table(&workspace, (const char *)data, size, false, size % 8 < 4 ? size % 4 : 0,
                   &error);
    return 0;
}
