/* For readers that take a file in pieces: where it is cut must make no difference. */
#ifndef IB_FUZZ_PIECES_H
#define IB_FUZZ_PIECES_H

#include "exercise.h"
#include "registry/items.h"

typedef bool read_in_pieces(const char *bytes, size_t size, size_t piece, ib_items *items);

static inline void compare_cuts(read_in_pieces *read, const uint8_t *data, size_t size) {
    ib_items whole = {0};
    ib_items cut = {0};
    bool succeeded = read((const char *)data, size, size + 1, &whole);
    REQUIRE(read((const char *)data, size, size % 13 + 1, &cut) == succeeded);
    if (succeeded && whole.list.count + cut.list.count > 0) {
        REQUIRE(whole.list.count == cut.list.count && whole.text.count == cut.text.count);
        REQUIRE(memcmp(whole.text.items, cut.text.items, whole.text.count) == 0);
        for (size_t i = 0; i < whole.list.count; i++) {
            REQUIRE(whole.list.items[i].line == cut.list.items[i].line);
        }
    }
    ib_items_free(&whole);
    ib_items_free(&cut);
}

#endif
