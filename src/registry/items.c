#include "registry/items.h"

static bool add_string(ib_bytes *text, const char *string, size_t *start) {
    size_t size = strlen(string) + 1;
    *start = text->count;
    return ib_append(text, string, size);
}

bool ib_items_add(ib_items *items, uint32_t line, const char *kind, const char *name,
                  const char *value, ib_error *error) {
    ib_item item = {.line = line};
    if (!add_string(&items->text, kind, &item.kind) ||
        !add_string(&items->text, name, &item.name) ||
        !add_string(&items->text, value, &item.value) || !ib_push(&items->list, item)) {
        return ib_fail_memory(error);
    }
    return true;
}

void ib_items_clear(ib_items *items) {
    items->list.count = 0;
    items->text.count = 0;
}

void ib_items_free(ib_items *items) {
    ib_release(&items->list);
    ib_release(&items->text);
}
