/* The reader of web pages, and then that of text tables. */
#include "page/page.h"

#include "exercise.h"
#include "formats/load.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static ib_workspace workspace;
    ib_error error;
    ib_page page = {0};
    if (ib_read_page(&page, (const char *)data, size, &error) && page.text.count > 0) {
        ib_load_options options = {.source = IB_SOURCE_PAGE};
        ib_table_free(
            ib_table_load(&workspace.unicode, page.text.items, page.text.count, &options, &error));
    }
    ib_page_release(&page);
    return 0;
}
