#include "table/ascii.h"

#include <unictype.h>

enum { ASCII_SIZE = 128 };

static bool lacks_only_ascii(const ib_table *table, bool is_listed[ASCII_SIZE]) {
    const uc_script_t *latin = uc_script_byname("Latin");
    bool has_letters = false;
    for (size_t i = 0; i < table->entries.count; i++) {
        ib_span source = table->entries.items[i].source;
        uint32_t cp = ib_table_cps(table, source)[0];
        if (uc_is_general_category_withtable(cp, UC_CATEGORY_MASK_LC | UC_CATEGORY_MASK_Lo)) {
            if (!uc_is_script(cp, latin) || (source.length == 1 && cp >= 'a' && cp <= 'z')) {
                return false;
            }
            has_letters = true;
        }
        if (source.length == 1 && cp < ASCII_SIZE) {
            is_listed[cp] = true;
        }
    }
    return has_letters;
}

bool ib_table_add_ascii(ib_table *table, ib_error *error) {
    bool is_listed[ASCII_SIZE] = {false};
    if (table->rules || !lacks_only_ascii(table, is_listed)) {
        return true;
    }
    for (const char *at = "-0123456789abcdefghijklmnopqrstuvwxyz"; *at; at++) {
        uint32_t cp = (uint32_t)*at;
        ib_entry entry = {.line = table->entries.items[0].line};
        if (!is_listed[cp] && !(ib_table_add_cps(table, &cp, 1, &entry.source, error) &&
                                ib_table_add_entry(table, entry, error))) {
            return false;
        }
    }
    return true;
}
