/* The master file reader. The input's size picks whether an origin is given, and the size of the
 * pieces. */
#include "registry/master.h"
#include "pieces.h"

static bool read_master(const char *bytes, size_t size, size_t piece, ib_items *items) {
    ib_error error;
    ib_master *reader = ib_master_new(size % 2 ? "example" : NULL, &error);
    REQUIRE(reader);
    bool succeeded = true;
    for (size_t at = 0; succeeded && at <= size; at += piece) {
        bool is_last = size - at < piece;
        succeeded =
            ib_master_feed(reader, bytes + at, is_last ? size - at : piece, is_last, items, &error);
    }
    REQUIRE(succeeded || (error.line > 0 && error.message[0]));
    ib_master_free(reader);
    return succeeded;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    compare_cuts(read_master, data, size);
    return 0;
}
