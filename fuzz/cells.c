/* The splitter, as lists of names and imports use it. It must always move on, and a cell must fit
 * the room that it asks for. */
#include "exercise.h"
#include "sheet/splitter.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char separators[] = {',', ';', '\t', '\0'};
    ib_dialect dialect = {.separator = separators[size % sizeof separators]};
    for (ib_scan text = {(const char *)data, (const char *)data + size}; text.at < text.end;) {
        const char *start = text.at;
        ib_raw_cell cell;
        ib_take_cell(&text, dialect, &cell);
        char *spare = malloc(ib_cell_spare_size(&cell) + 1);
        REQUIRE(spare && ib_scan_size(ib_cell_text(&cell, spare)) <= (size_t)(text.at - start));
        free(spare);
        REQUIRE(!cell.ends_row || ib_take_line_break(&text) || text.at == text.end);
        REQUIRE(text.at > start);
    }
    return 0;
}
