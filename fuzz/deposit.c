/* The escrow deposit reader. The input's size picks the size of the pieces. */
#include "registry/deposit.h"
#include "pieces.h"

static bool read_deposit(const char *bytes, size_t size, size_t piece, ib_items *items) {
    ib_error error;
    ib_deposit *reader = ib_deposit_new(&error);
    REQUIRE(reader);
    bool succeeded = true;
    for (size_t at = 0; succeeded && at <= size; at += piece) {
        bool is_last = size - at < piece;
        succeeded = ib_deposit_feed(reader, bytes + at, is_last ? size - at : piece, is_last, items,
                                    &error);
    }
    REQUIRE(succeeded || (error.line > 0 && error.message[0]));
    ib_deposit_free(reader);
    return succeeded;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    compare_cuts(read_deposit, data, size);
    return 0;
}
