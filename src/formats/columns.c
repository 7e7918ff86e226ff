#include "formats/columns.h"

#include <unictype.h>

/* Of the whole file. */
typedef struct {
    bool has_third; /* some row has code points after its second column */
    bool four_columns;
    bool marked;
} layout;

static const ib_row_item *items_of(const ib_rows *rows, const ib_row *row) {
    return row->item_count ? rows->items.items + row->first_item : NULL;
}

static uint8_t last_filled_column(const ib_rows *rows, const ib_row *row) {
    return row->item_count ? items_of(rows, row)[row->item_count - 1].column : 1;
}

/* One damaged row must not make a third column of variants into preferred ones. Spreadsheets may
 * drop an empty last cell, so there a table of three columns must also show an empty third. */
static bool find_layout(const ib_rows *rows, layout *out) {
    const ib_row *fourth = NULL;
    size_t wide = 0;
    size_t narrow = 0;
    bool has_third = false;
    bool has_empty_third = false;
    for (size_t i = 0; i < rows->rows.count; i++) {
        const ib_row *row = &rows->rows.items[i];
        uint8_t filled = last_filled_column(rows, row);
        if (!fourth && (filled == 4 || row->has_two_preferences)) {
            fourth = row;
        }
        wide += row->columns >= 4;
        narrow += row->columns == 3;
        has_third |= filled >= 3;
        has_empty_third |= row->columns >= 3 && filled == 2;
    }
    uint8_t marks = 0;
    for (size_t i = 0; i < rows->items.count; i++) {
        if (rows->items.items[i].column == 2) {
            marks |= rows->items.items[i].marks;
        }
    }
    *out = (layout){has_third, fourth != NULL, !fourth && marks == (IB_MARK_86 | IB_MARK_886)};
    const ib_row *last = &rows->rows.items[rows->rows.count - 1];
    if (rows->ends_in_row && last->columns < 3 && !last->is_padded && wide + narrow > 1 &&
        wide + narrow == rows->rows.count - 1) {
        return ib_fail_line(rows->error, last->line, "the file ends in the middle of a row");
    }
    if (!fourth || narrow <= wide) {
        return true;
    }
    if (fourth->is_padded && !has_empty_third) {
        return ib_table_note(rows->table, IB_WARNING, "guess", fourth->line, rows->error,
                             "the row has four columns, so the whole table is read as having four");
    }
    return ib_fail_line(rows->error, fourth->line,
                        "the row has four columns, in a table that has three");
}

static bool has_two_columns(layout shape, const ib_row *row) {
    return !row->has_bar && !shape.marked &&
           (row->columns == 2 || (row->is_padded && !shape.has_third));
}

static bool find_format(const ib_rows *rows, const ib_format *required, ib_format *format) {
    *format = IB_FORMAT_LIST;
    for (size_t i = 0; i < rows->rows.count; i++) {
        const ib_row *row = &rows->rows.items[i];
        if (row->columns == 1 || (row->item_count == 0 && row->columns != 3 && !row->has_bar)) {
            continue;
        }
        ib_format own = row->has_bar ? IB_FORMAT_RFC4290 : IB_FORMAT_RFC3743;
        if (required && own != *required) {
            return ib_fail_line(rows->error, row->line,
                                "this is an RFC %d row, and another format was asked for",
                                row->has_bar ? 4290 : 3743);
        }
        if (*format != IB_FORMAT_RFC3743) {
            *format = own;
        }
    }
    if (required) {
        *format = *required;
    }
    return true;
}

static ib_type_bits type_bits_of(layout shape, const ib_row *row, const ib_row_item *item) {
    if (row->has_bar || has_two_columns(shape, row) ||
        item->column == (shape.four_columns ? 4 : 3)) {
        return IB_NOT_PREFERRED;
    }
    if (shape.four_columns) {
        return item->column == 2 ? IB_NOT_TRADITIONAL : IB_NOT_SIMPLIFIED;
    }
    if (!shape.marked) {
        return IB_NOT_VARIANT;
    }
    if (item->marks == IB_MARK_86) {
        return IB_NOT_TRADITIONAL;
    }
    if (item->marks == IB_MARK_886) {
        return IB_NOT_SIMPLIFIED;
    }
    return 0;
}

static bool add_entry(ib_rows *rows, layout shape, const ib_row *row) {
    ib_table *table = rows->table;
    if (!ib_table_add_entry(table, (ib_entry){.source = row->source, .line = row->line},
                            rows->error)) {
        return false;
    }
    ib_entry *entry = &table->entries.items[table->entries.count - 1];
    ib_type_bits own = IB_NOT_PREFERRED;
    ib_type_bits filled = 0;
    for (uint32_t i = 0; i < row->item_count; i++) {
        const ib_row_item *item = &items_of(rows, row)[i];
        ib_variant variant = {
            .target = item->span, .type_bits = type_bits_of(shape, row, item), .line = row->line};
        filled |= ~variant.type_bits;
        if (ib_table_compare(table, item->span, row->source) == 0) {
            own &= variant.type_bits;
        } else if (!ib_table_add_variant(table, variant, rows->error)) {
            return false;
        }
    }
    /* An empty preferred column keeps the character. */
    entry->kept_type_bits = own & filled;
    bool guessed = has_two_columns(shape, row) && entry->variant_count > 0;
    return !guessed || ib_table_note(table, IB_WARNING, "guess", row->line, rows->error,
                                     "the row has two columns; the second is read as a variant, "
                                     "not as a preferred one");
}

static bool add_range(ib_rows *rows, const ib_row *row, uint32_t last) {
    ib_table *table = rows->table;
    uint32_t first = ib_table_cps(table, row->source)[0];
    if (last < first || row->item_count > 0) {
        return ib_fail_line(rows->error, row->line, "the range U+%04X..U+%04X %s", first, last,
                            last < first ? "runs backwards" : "cannot have variants");
    }
    for (uint32_t cp = first; cp <= last; cp++) {
        ib_entry entry = {.line = row->line};
        if (ib_is_character(cp) && !(ib_table_add_cps(table, &cp, 1, &entry.source, rows->error) &&
                                     ib_table_add_entry(table, entry, rows->error))) {
            return false;
        }
    }
    return true;
}

static bool is_mark(uint32_t cp) {
    return uc_is_general_category_withtable(cp, UC_CATEGORY_MASK_M);
}

/* U+0061-U+007A is a range, but RFC 4290 spells a sequence in the same way. */
static bool add_row(ib_rows *rows, layout shape, const ib_row *row) {
    ib_table *table = rows->table;
    if (row->range_end) {
        return add_range(rows, row, row->range_end);
    }
    if (row->source.length == 1 || row->item_count > 0 ||
        (!row->hyphen_range && (row->has_bar || row->columns >= 3))) {
        return add_entry(rows, shape, row);
    }
    uint32_t first = ib_table_cps(table, row->source)[0];
    uint32_t second = ib_table_cps(table, row->source)[1];
    /* Indic ranges run from letters into marks, but never out of their block. */
    bool accented = is_mark(second) && !is_mark(first) && uc_block(first) != uc_block(second);
    bool is_range = row->hyphen_range && second > first && !accented;
    bool in_doubt = !is_range || table->format == IB_FORMAT_RFC4290 || is_mark(second);
    bool added;
    if (is_range) {
        added = add_range(rows, row, second);
    } else {
        added = add_entry(rows, shape, row);
    }
    if (!added || !in_doubt) {
        return added;
    }
    return ib_table_note(table, IB_WARNING, "guess", row->line, rows->error,
                         "U+%04X and U+%04X are read as %s", first, second,
                         is_range ? "the ends of a range" : "one sequence");
}

bool ib_add_text_actions(ib_table *table, ib_error *error) {
    static const struct {
        ib_type_bits needs, forbids;
        ib_disposition disposition;
        const char *name;
    } actions[] = {
        {IB_NOT_ANYTHING, 0, IB_INVALID, "invalid"},
        {0, IB_NOT_SIMPLIFIED, IB_ACTIVE, "preferred"},
        {0, IB_NOT_TRADITIONAL, IB_ACTIVE, "preferred"},
        {0, 0, IB_RESERVED, "variant"},
    };
    for (size_t i = 0; i < IB_COUNT(actions); i++) {
        const char *name = actions[i].name;
        ib_action action = {actions[i].needs, actions[i].forbids, actions[i].disposition,
                            .name = ib_intern_text(&table->names, name, strlen(name), error)};
        if (!action.name || !(ib_push(&table->actions, action) || ib_fail_memory(error))) {
            return false;
        }
    }
    return true;
}

bool ib_interpret_rows(ib_rows *rows, const ib_format *format) {
    ib_table *table = rows->table;
    layout shape;
    if (!find_layout(rows, &shape) || !find_format(rows, format, &table->format)) {
        return false;
    }
    table->has_two_preferences = shape.four_columns || shape.marked;
    if (!ib_reserve(&table->entries, rows->rows.count)) {
        return ib_fail_memory(rows->error);
    }
    for (size_t i = 0; i < rows->rows.count; i++) {
        if (!add_row(rows, shape, &rows->rows.items[i])) {
            return false;
        }
    }
    return ib_add_text_actions(table, rows->error);
}
