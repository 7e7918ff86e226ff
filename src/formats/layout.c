#include "formats/layout.h"

#include <stdio.h>

#include "formats/counts.h"

enum { NO_COLUMN = IB_MAX_TABLE_COLUMNS };

static size_t count_role(const ib_layout *layout, ib_role role) {
    size_t count = 0;
    for (size_t i = 0; i < layout->count; i++) {
        count += layout->roles[i] == role;
    }
    return count;
}

ib_layout_text ib_describe_layout(const ib_layout *layout) {
    ib_layout_text out = {{0}};
    for (size_t i = 0, size = 0; i < layout->count; i++) {
        size += (size_t)snprintf(out.text + size, sizeof out.text - size, "%s%s", i ? "," : "",
                                 ib_role_names[layout->roles[i]]);
    }
    return out;
}

static ib_role role_named(ib_scan word) {
    for (ib_role role = IB_ROLE_CODEPOINT; role < IB_ROLE_COUNT; role++) {
        const char *synonym = NULL;
        if (role == IB_ROLE_CODEPOINT) {
            synonym = "code point";
        } else if (role == IB_ROLE_VARIANTS) {
            synonym = "variant";
        }
        if (ib_is_any_word(word, (const char *const[]){ib_role_names[role], synonym, NULL})) {
            return role;
        }
    }
    return IB_NO_ROLE;
}

static bool refuse_role(ib_scan word, ib_error *error) {
    ib_layout all = {0};
    for (ib_role role = IB_ROLE_CODEPOINT; role < IB_ROLE_COUNT; role++) {
        all.roles[all.count++] = role;
    }
    ib_layout_text known = ib_describe_layout(&all);
    return ib_fail_line(error, 0, "the columns option has \"%.*s\"; a column is one of: %s",
                        IB_QUOTE(word), known.text);
}

bool ib_state_layout(const char *columns, ib_layout *out, ib_error *error) {
    *out = (ib_layout){.origin = IB_FROM_OPTION};
    for (const char *at = columns, *end = NULL; !end || *end; at = end + 1) {
        end = at + strcspn(at, ",");
        ib_scan word = ib_trim((ib_scan){at, end});
        ib_role role = role_named(word);
        if (role == IB_NO_ROLE) {
            return refuse_role(word, error);
        }
        if (out->count == IB_MAX_TABLE_COLUMNS) {
            return ib_fail_limit(error, IB_MAX_TABLE_COLUMNS, "columns in a table");
        }
        if (role == IB_ROLE_CODEPOINT) {
            out->source = out->count;
        }
        out->roles[out->count++] = role;
    }
    bool has_simplified = count_role(out, IB_ROLE_SIMPLIFIED) > 0;
    if (count_role(out, IB_ROLE_CODEPOINT) != 1) {
        return ib_fail_line(error, 0, "the columns option must have codepoint exactly once");
    }
    if (has_simplified != (count_role(out, IB_ROLE_TRADITIONAL) > 0) ||
        (has_simplified && count_role(out, IB_ROLE_PREFERRED) > 0)) {
        return ib_fail_line(
            error, 0,
            "the columns option may have preferred, or else both simplified and traditional");
    }
    return true;
}

typedef struct {
    const ib_section *section;
    ib_cell_counts counts;
    ib_role headed[IB_MAX_TABLE_COLUMNS];
    bool is_unknown[IB_MAX_TABLE_COLUMNS]; /* neither its heading nor its cells say anything */
    bool is_guessed[IB_MAX_TABLE_COLUMNS]; /* they say only that it has code points */
    ib_layout *layout;
    ib_table *table;
    ib_error *error;
} detector;

/* Whether a column is only the decimal value of a later one, or a count of the rows. */
static bool only_looks_like_codepoints(const detector *d, size_t column, size_t later) {
    const ib_column_counts *of_later = &d->counts.columns[later];
    if (d->counts.columns[column].prefixed) {
        return false;
    }
    if (ib_is_decimal_column(d->section, column, later)) {
        return true;
    }
    if (of_later->prefixed && d->section->row_count > 1) {
        return ib_is_counting_column(d->section, column, true);
    }
    return !of_later->of_kind[IB_CELL_NUMBER] && ib_is_counting_column(d->section, column, false);
}

/* The column headed as code points, or else the first that has them and does not only look so. */
static size_t find_source(const detector *d) {
    for (size_t i = 0; i < d->counts.width; i++) {
        const size_t *of_kind = d->counts.columns[i].of_kind;
        if (d->headed[i] == IB_ROLE_CODEPOINT &&
            (of_kind[IB_CELL_CODEPOINTS] || of_kind[IB_CELL_NUMBER])) {
            return i;
        }
    }
    size_t source = NO_COLUMN;
    for (size_t i = 0; i < d->counts.width; i++) {
        if (!d->counts.columns[i].of_kind[IB_CELL_CODEPOINTS] ||
            (d->headed[i] != IB_NO_ROLE && d->headed[i] != IB_ROLE_CHARACTER)) {
            continue;
        }
        if (source != NO_COLUMN && !only_looks_like_codepoints(d, source, i)) {
            break;
        }
        source = i;
    }
    return source;
}

/* None if the heading says nothing, or the cells contradict it. */
static ib_role role_by_heading(const detector *d, size_t index) {
    const ib_column_counts *column = &d->counts.columns[index];
    ib_role role = d->headed[index];
    size_t codepoints = column->of_kind[IB_CELL_CODEPOINTS];
    bool has_statuses = 2 * column->of_kind[IB_CELL_STATUS] > column->filled;
    if (role == IB_ROLE_CODEPOINT || (role == IB_ROLE_CHARACTER && column->prefixed) ||
        (role == IB_ROLE_NAME && codepoints > 0 && codepoints == column->filled) ||
        ((role == IB_ROLE_NAME || role == IB_ROLE_IGNORE) && has_statuses)) {
        return IB_NO_ROLE;
    }
    /* "Variant character", beside the variant's code point. */
    if (ib_is_mapping_role(role) && !codepoints && ib_is_character_column(d->section, index)) {
        return IB_ROLE_CHARACTER;
    }
    return role;
}

static ib_role role_by_content(const detector *d, size_t index) {
    const ib_column_counts *column = &d->counts.columns[index];
    size_t source = d->layout->source;
    if (column->filled == column->of_kind[IB_CELL_REFERENCES]) {
        return IB_ROLE_IGNORE;
    }
    if (!column->prefixed && ib_is_decimal_column(d->section, index, source)) {
        return IB_ROLE_DECIMAL;
    }
    if (!column->prefixed && ib_is_counting_column(d->section, index, index < source)) {
        return IB_ROLE_NUMBER;
    }
    if (column->of_kind[IB_CELL_CODEPOINTS]) {
        return IB_ROLE_VARIANTS;
    }
    if (column->of_kind[IB_CELL_STATUS]) {
        return IB_ROLE_STATUS;
    }
    if (ib_is_character_column(d->section, index)) {
        return IB_ROLE_CHARACTER;
    }
    return 2 * column->of_kind[IB_CELL_WORDS] > column->filled ? IB_ROLE_NAME : IB_NO_ROLE;
}

static void assign_roles(detector *d) {
    ib_layout *layout = d->layout;
    layout->count = d->counts.width;
    for (size_t i = 0; i < layout->count; i++) {
        ib_role role = i == layout->source ? IB_ROLE_CODEPOINT : role_by_heading(d, i);
        if (role == IB_NO_ROLE) {
            role = role_by_content(d, i);
            d->is_guessed[i] = role == IB_ROLE_VARIANTS;
            d->is_unknown[i] = role == IB_NO_ROLE;
        }
        layout->roles[i] = role == IB_NO_ROLE ? IB_ROLE_IGNORE : role;
    }
}

static bool may_map(const detector *d, size_t index) {
    return index < d->layout->count &&
           (d->counts.columns[index].filled == 0 || d->layout->roles[index] == IB_ROLE_VARIANTS);
}

/* With no header, gives columns the roles that RFC 3743 does, if the rows have its layout. */
static bool assign_by_place(detector *d) {
    ib_layout *layout = d->layout;
    ib_role *roles = layout->roles;
    const ib_cell_counts *counts = &d->counts;
    bool has_only_mappings = layout->source == 0;
    for (size_t i = 1; i < layout->count; i++) {
        has_only_mappings &= may_map(d, i) || d->is_unknown[i];
    }
    bool has_fourth = roles[3] == IB_ROLE_VARIANTS;
    bool has_third =
        roles[2] == IB_ROLE_VARIANTS || (may_map(d, 2) && (counts->has_semicolons || has_fourth));
    if (layout->source != 0 || !may_map(d, 1) || !has_third) {
        layout->is_by_place =
            has_only_mappings && roles[2] != IB_ROLE_VARIANTS && layout->count < 4;
        return true;
    }
    if (counts->has_bars && !counts->has_semicolons) { /* RFC 4290 */
        layout->is_by_place = has_only_mappings;
        return true;
    }
    bool is_as_in_rfc = counts->has_semicolons && !has_fourth && !counts->is_padded;
    if (!is_as_in_rfc && !counts->has_own_preference) {
        return true;
    }
    roles[1] = has_fourth ? IB_ROLE_SIMPLIFIED : IB_ROLE_PREFERRED;
    roles[2] = has_fourth ? IB_ROLE_TRADITIONAL : IB_ROLE_VARIANTS;
    d->is_guessed[1] = d->is_guessed[2] = d->is_guessed[3] = false;
    layout->is_by_place = has_only_mappings;
    ib_layout_text described = ib_describe_layout(layout);
    return counts->has_semicolons ||
           ib_table_note(d->table, IB_WARNING, "guess", d->section->first_row->number, d->error,
                         "there is no header; the columns are read in RFC 3743's order, as %s",
                         described.text);
}

/* Gives another role to the preferred columns, of whichever script. False if there are none. */
static bool recast_preferences(ib_layout *layout, ib_role role) {
    bool has_any = false;
    for (size_t i = 0; i < layout->count; i++) {
        if (ib_is_mapping_role(layout->roles[i]) && layout->roles[i] != IB_ROLE_VARIANTS) {
            layout->roles[i] = role;
            has_any = true;
        }
    }
    return has_any;
}

/* One column of preferences is simply that, whatever script it is for. */
static bool settle_preferences(const detector *d) {
    bool has_simplified = count_role(d->layout, IB_ROLE_SIMPLIFIED) > 0;
    bool has_traditional = count_role(d->layout, IB_ROLE_TRADITIONAL) > 0;
    if (count_role(d->layout, IB_ROLE_PREFERRED) > 0 && (has_simplified || has_traditional)) {
        return ib_fail_line(
            d->error, d->section->header->number,
            "cannot tell the preferred columns apart; state them with the columns option");
    }
    if (has_simplified != has_traditional) {
        recast_preferences(d->layout, IB_ROLE_PREFERRED);
    }
    return true;
}

static bool mind_canonical(const detector *d) {
    uint32_t line = d->section->canonical_line;
    if (!line || !recast_preferences(d->layout, IB_ROLE_VARIANTS)) {
        return true;
    }
    d->layout->is_by_place = false;
    return ib_table_note(d->table, IB_WARNING, "guess", line, d->error,
                         "this calls a column canonical, so no variant is read as preferred; "
                         "the columns option can say otherwise");
}

static bool warn_of_columns(const detector *d) {
    bool ok = true;
    for (size_t i = 0; ok && i < d->layout->count; i++) {
        const ib_line *first = d->counts.columns[i].first;
        if (d->is_unknown[i]) {
            ib_scan text = ib_cell_at(d->section->sheet, first, i)->text;
            ok = ib_table_note(
                d->table, IB_WARNING, "unread", first->number, d->error,
                "column %zu is not read: \"%.*s\"; say what it holds with the columns option",
                i + 1, IB_QUOTE(text));
        }
    }
    char unheaded[IB_MAX_TABLE_COLUMNS * sizeof " and 64"];
    size_t size = 0;
    const ib_line *first = NULL;
    for (size_t i = 0; i < d->layout->count && !d->layout->is_by_place; i++) {
        if (d->is_guessed[i]) {
            size += (size_t)snprintf(unheaded + size, sizeof unheaded - size, "%s%zu",
                                     first ? " and " : "", i + 1);
            first = first ? first : d->counts.columns[i].first;
        }
    }
    return ok && (!first || ib_table_note(d->table, IB_WARNING, "guess", first->number, d->error,
                                          "no heading says what the code points in column %s are; "
                                          "they are read as variants, not as preferred ones or as "
                                          "entries",
                                          unheaded));
}

bool ib_detect_layout(const ib_section *section, ib_table *table, ib_layout *out, ib_error *error) {
    const ib_line *header = section->header;
    detector d = {.section = section, .layout = out, .table = table, .error = error};
    *out = (ib_layout){.origin = header ? IB_FROM_HEADER : IB_FROM_CONTENT};
    for (size_t i = 0; header && i < header->cell_count; i++) {
        d.headed[i] = ib_role_of_heading(ib_cell_at(section->sheet, header, i)->text);
    }
    if (!ib_count_cells(section, &d.counts, error)) {
        return false;
    }
    size_t source = find_source(&d);
    if (source == NO_COLUMN) {
        return !header ||
               ib_fail_line(
                   error, header->number,
                   "the header leaves no column for the code points; use the columns option");
    }
    out->source = source;
    assign_roles(&d);
    bool is_assigned = header ? settle_preferences(&d) : assign_by_place(&d);
    if (!is_assigned || !mind_canonical(&d) || !warn_of_columns(&d)) {
        return false;
    }
    while (out->roles[out->count - 1] == IB_ROLE_IGNORE &&
           d.counts.columns[out->count - 1].filled == 0) {
        out->count--;
    }
    return true;
}
