#include "table/table.h"

#include <stdarg.h>
#include <stdio.h>

void ib_table_release(ib_table *table) {
    ib_release(&table->cps);
    ib_release(&table->entries);
    ib_release(&table->variants);
    ib_release(&table->actions);
    ib_release(&table->notes);
    ib_release(&table->later_cps);
    ib_cpmap_release(&table->first_entry);
    ib_interner_release(&table->names);
}

size_t ib_table_size(const ib_table *table) {
    size_t size = 0;
    for (size_t i = 0; i < table->entries.count; i++) {
        size += !table->entries.items[i].implied;
    }
    return size;
}

bool ib_table_add_cps(ib_table *table, const uint32_t *cps, size_t length, ib_span *span,
                      ib_error *error) {
    *span = (ib_span){(uint32_t)table->cps.count, (uint32_t)length};
    return ib_append(&table->cps, cps, length) || ib_fail_memory(error);
}

bool ib_table_add_entry(ib_table *table, ib_entry entry, ib_error *error) {
    if (table->entries.count == IB_MAX_TABLE_ITEMS) {
        return ib_fail_limit(error, IB_MAX_TABLE_ITEMS, "entries in a table");
    }
    entry.first_variant = (uint32_t)table->variants.count;
    entry.variant_count = 0;
    return ib_push(&table->entries, entry) || ib_fail_memory(error);
}

bool ib_table_add_variant(ib_table *table, ib_variant variant, ib_error *error) {
    if (table->variants.count == IB_MAX_TABLE_ITEMS) {
        return ib_fail_limit(error, IB_MAX_TABLE_ITEMS, "variant mappings in a table");
    }
    if (!ib_push(&table->variants, variant)) {
        return ib_fail_memory(error);
    }
    table->entries.items[table->entries.count - 1].variant_count++;
    return true;
}

bool ib_table_note(ib_table *table, bool is_warning, const char *kind, uint32_t line,
                   ib_error *error, const char *format, ...) {
    uint32_t *count = is_warning ? &table->warning_count : &table->finding_count;
    if (*count > IB_MAX_NOTES) {
        return true;
    }
    char message[sizeof error->message];
    if (++*count > IB_MAX_NOTES) {
        (void)snprintf(message, sizeof message, "more follow; only the first %d are listed",
                       IB_MAX_NOTES);
    } else {
        va_list arguments;
        va_start(arguments, format);
        (void)vsnprintf(message, sizeof message, format, arguments);
        va_end(arguments);
        ib_utf8_scrub(message);
    }
    ib_note note = {.kind = ib_intern_text(&table->names, kind, strlen(kind), error),
                    .message = ib_intern_text(&table->names, message, strlen(message), error),
                    .line = line,
                    .is_warning = is_warning};
    return note.kind && note.message && (ib_push(&table->notes, note) || ib_fail_memory(error));
}
