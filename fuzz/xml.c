/* The RFC 7940 reader, with bundle generation. The input's size picks strict and closure. */
#include "exercise.h"
#include "formats/xml_leaves.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static ib_workspace workspace;
    ib_error error;
    exercise_table(&workspace, (const char *)data, size, true, size % 8 < 4 ? size % 4 : 0, &error);
    ib_bytes leaves = {0};
    ib_error refusal;
    REQUIRE(ib_xml_leaves((const char *)data, size, &leaves, &refusal) || refusal.message[0]);
    ib_release(&leaves);
    return 0;
}
