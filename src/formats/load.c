#include "formats/load.h"

#include "formats/stored.h"
#include "formats/text_reader.h"
#include "formats/xml_reader.h"
#include "rules/rules.h"
#include "table/ascii.h"
#include "table/closure.h"
#include "table/normalize.h"
#include "table/sort.h"

static bool read_table(ib_table *table, const char *text, size_t size,
                       const ib_load_options *options, ib_error *error) {
    if (options->source == IB_SOURCE_XML) {
        return ib_read_xml(table, text, size, error);
    }
    ib_text_options of_text = {.format = options->has_format ? &options->format : NULL,
                               .columns = options->columns,
                               .is_page = options->source == IB_SOURCE_PAGE};
    return ib_read_text(table, text, size, &of_text, error);
}

static bool compile(ib_unicode *unicode, ib_table *table, const char *text, size_t size,
                    const ib_load_options *options, ib_error *error) {
    table->strict = options->strict;
    if (options->source == IB_SOURCE_STORED) { /* which has been through the steps below */
        return ib_read_stored(table, text, size, error) && ib_table_sort(table, error);
    }
    if (size > IB_MAX_TABLE_BYTES) {
        return ib_fail_limit(error, IB_MAX_TABLE_BYTES, "bytes in a table");
    }
    if (!read_table(table, text, size, options, error) ||
        (options->adds_ascii && !ib_table_add_ascii(table, error)) ||
        !ib_table_normalize(unicode, table, error) || !ib_table_sort(table, error)) {
        return false;
    }
    if (options->closure && !(ib_table_close(table, error) && ib_table_sort(table, error))) {
        return false;
    }
    return !table->rules || ib_rules_finish(table, error);
}

ib_table *ib_table_load(ib_unicode *unicode, const char *text, size_t size,
                        const ib_load_options *options, ib_error *error) {
    ib_table *table = calloc(1, sizeof *table);
    bool compiled;
    if (table) {
        compiled = compile(unicode, table, text, size, options, error);
    } else {
        compiled = ib_fail_memory(error);
    }
    if (!ib_unicode_ok(unicode, error) || !compiled) {
        ib_table_free(table);
        return NULL;
    }
    return table;
}

void ib_table_free(ib_table *table) {
    if (table) {
        ib_rules_free(table->rules);
        ib_table_release(table);
    }
    free(table);
}
