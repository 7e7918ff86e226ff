#include "formats/roles.h"

#include <unistr.h>

#include "sheet/notation.h"

typedef struct {
    ib_rows *rows;
    const ib_line *line;
    const ib_layout *layout;
    const ib_cell *source;
} reader;

static const ib_cell *cell_of(const reader *r, size_t column) {
    return ib_cell_at(r->rows->sheet, r->line, column);
}

static bool warn_unread(const reader *r, ib_scan cell, const char *doubt) {
    return ib_table_note(r->rows->table, IB_WARNING, "unread", r->rows->line, r->rows->error,
                         "\"%.*s\" %s, and is not read", IB_QUOTE(cell), doubt);
}

bool ib_refuse_number(const ib_rows *rows, ib_scan cell) {
    return ib_fail_line(
        rows->error, rows->line,
        "\"%.*s\" is not a code point: a spreadsheet may have taken it for a number "
        "and dropped its leading zeros; write code points with U+",
        IB_QUOTE(cell));
}

/* "ä, æ". Only a heading or the option makes characters into mappings. */
static bool read_characters(const reader *r, ib_scan cell) {
    for (ib_scan rest = cell; rest.at < rest.end;) {
        ib_label target = {.length = 1};
        int size = u8_mbtoucr(target.cps, (const uint8_t *)rest.at, ib_scan_size(rest));
        rest.at += size > 0 ? size : 0;
        bool is_character =
            size > 1 || (size == 1 && (ib_is_letter(rest.at[-1]) || ib_is_digit(rest.at[-1])));
        bool is_alone = ib_skip_among(&rest, " \t,;|") || rest.at == rest.end;
        if (r->layout->origin == IB_FROM_CONTENT || !is_character || !is_alone) {
            return ib_fail_line(r->rows->error, r->rows->line,
                                "cannot read \"%.*s\" as a code point", IB_QUOTE(cell));
        }
        if (!ib_add_target(r->rows, &target, 0)) {
            return false;
        }
    }
    return true;
}

static bool read_targets(const reader *r, const ib_cell *cell) {
    if (cell->kind == IB_CELL_CODEPOINTS) {
        return ib_read_targets(r->rows, cell->text);
    }
    if (cell->kind == IB_CELL_EMPTY || cell->kind == IB_CELL_REFERENCES) {
        return true;
    }
    if (cell->kind == IB_CELL_NUMBER) {
        return ib_refuse_number(r->rows, cell->text);
    }
    if (cell->kind == IB_CELL_WORDS && r->layout->origin == IB_FROM_CONTENT) {
        return warn_unread(r, cell->text, "is in a column of variants");
    }
    return read_characters(r, cell->text);
}

/* Makes the cells of one role into the row's next column. */
static bool add_column(const reader *r, ib_role role) {
    r->rows->row.columns++;
    for (size_t i = 0; i < r->layout->count; i++) {
        if (r->layout->roles[i] == role && !read_targets(r, cell_of(r, i))) {
            return false;
        }
    }
    return true;
}

static bool add_row(const reader *r) {
    bool has[IB_ROLE_COUNT] = {false};
    for (size_t i = 0; i < r->layout->count; i++) {
        has[r->layout->roles[i]] = true;
    }
    ib_row *row = &r->rows->row;
    bool ok = ib_begin_row(r->rows, r->source->text);
    if (r->line->cell_count == 1) {
        row->is_padded = true; /* so it is not taken for a row that was cut short */
    } else if (has[IB_ROLE_SIMPLIFIED]) {
        ok = ok && add_column(r, IB_ROLE_SIMPLIFIED) && add_column(r, IB_ROLE_TRADITIONAL) &&
             add_column(r, IB_ROLE_VARIANTS);
        row->has_two_preferences = row->item_count > 0;
    } else if (has[IB_ROLE_VARIANTS] && !has[IB_ROLE_PREFERRED] && r->line->separator == '|') {
        row->has_bar = true;
        ok = ok && add_column(r, IB_ROLE_VARIANTS);
    } else if (has[IB_ROLE_VARIANTS] || has[IB_ROLE_PREFERRED]) {
        ok = ok && add_column(r, IB_ROLE_PREFERRED) && add_column(r, IB_ROLE_VARIANTS);
    }
    return ok && ib_end_row(r->rows);
}

static bool cites_other_codepoint(const reader *r, const ib_cell *cell, ib_role role) {
    ib_scan rest = cell->text;
    uint32_t cited;
    bool cites = ib_find_codepoint(&rest, &cited);
    if (!cites && role == IB_ROLE_NAME) {
        rest = cell->text;
        cites = ib_scan_size(rest) <= 5 && ib_take_hex(&rest, &cited) && rest.at == rest.end;
    }
    return cites && cited != r->source->codepoint;
}

static bool is_own_decimal(const reader *r, ib_scan text) {
    while (text.at < text.end && !ib_is_digit(*text.at)) {
        text.at++;
    }
    uint32_t value;
    return ib_take_decimal(&text, &value) && value == r->source->codepoint;
}

static bool is_one_codepoint(const ib_cell *cell) {
    ib_label named;
    ib_cell_codepoints(cell, &named);
    return named.length == 1;
}

/* What is doubtful about a cell that is passed over, if anything. */
static const char *find_doubt(const reader *r, const ib_cell *cell, ib_role role) {
    if (role == IB_NO_ROLE) {
        return "is beyond the last column";
    }
    if (role == IB_ROLE_DECIMAL && !is_own_decimal(r, cell->text)) {
        return "is not the row's code point in decimal";
    }
    if (role == IB_ROLE_CHARACTER && !ib_shows_codepoints(r->rows->sheet, r->line, cell->text) &&
        is_one_codepoint(r->source)) {
        return "is not the row's character";
    }
    if ((role == IB_ROLE_NAME || role == IB_ROLE_NUMBER) && cites_other_codepoint(r, cell, role)) {
        return "has a code point";
    }
    return NULL;
}

static bool check_other_cells(const reader *r) {
    const ib_line *line = r->line;
    for (size_t i = 0; i < line->cell_count; i++) {
        const ib_cell *cell = cell_of(r, i);
        ib_role role = i < r->layout->count ? r->layout->roles[i] : IB_NO_ROLE;
        if (role == IB_NO_ROLE &&
            (cell->kind == IB_CELL_CODEPOINTS || cell->kind == IB_CELL_STATUS)) {
            return ib_fail_line(
                r->rows->error, line->number,
                "the row has \"%.*s\" in column %zu, which the columns option lacks",
                IB_QUOTE(cell->text), i + 1);
        }
        const char *doubt = cell->kind == IB_CELL_EMPTY ? NULL : find_doubt(r, cell, role);
        if (doubt && !warn_unread(r, cell->text, doubt)) {
            return false;
        }
    }
    return true;
}

/* Whether the source is a list: it has a separator outside its references. */
static bool has_several_entries(ib_scan source) {
    for (int depth = 0; source.at < source.end; source.at++) {
        depth += (*source.at == '(') - (*source.at == ')');
        if (depth <= 0 && ib_is_among(*source.at, ";|,\t#")) {
            return true;
        }
    }
    return false;
}

static bool check_shape(const reader *r) {
    const ib_line *line = r->line;
    ib_error *error = r->rows->error;
    if (has_several_entries(r->source->text)) {
        return ib_fail_line(error, line->number,
                            "cannot read \"%.*s\" as one entry; give each a row of its own",
                            IB_QUOTE(r->source->text));
    }
    bool may_hide_cells = ib_has_any(line->comment, (const char[]){line->separator, '\0'});
    for (size_t i = line->cell_count; may_hide_cells && i < r->layout->count; i++) {
        if (ib_is_mapping_role(r->layout->roles[i]) || r->layout->roles[i] == IB_ROLE_STATUS) {
            return ib_fail_line(error, line->number,
                                "a # hides column %zu; quote the cell that has it", i + 1);
        }
    }
    return true;
}

/* A row with no status is allowed. */
static bool read_status(const reader *r, bool *is_allowed) {
    bool is_expected = false;
    bool is_given = false;
    *is_allowed = true;
    for (size_t i = 0; i < r->layout->count; i++) {
        ib_scan text = cell_of(r, i)->text;
        is_expected |= r->layout->roles[i] == IB_ROLE_STATUS;
        if (r->layout->roles[i] != IB_ROLE_STATUS || text.at == text.end) {
            continue;
        }
        ib_status status = ib_read_status(text, r->layout->origin != IB_FROM_CONTENT);
        if (status == IB_NO_STATUS) {
            return ib_fail_line(
                r->rows->error, r->rows->line,
                "cannot tell whether the status \"%.*s\" allows the code point; write PVALID or "
                "DISALLOWED, or ignore the column with the columns option",
                IB_QUOTE(text));
        }
        is_given = true;
        *is_allowed &= status == IB_ALLOWS;
    }
    return is_given || !is_expected ||
           ib_table_note(r->rows->table, IB_WARNING, "guess", r->rows->line, r->rows->error,
                         "the row has no status, and is read as allowed");
}

/* A refused sequence is at odds with no entry of one code point, so it is not kept. */
static bool add_refusal(const reader *r) {
    ib_label named;
    ib_cell_codepoints(r->source, &named);
    bool is_range = named.length == 2 && named.cps[0] < named.cps[1] &&
                    ib_has_any(ib_cell_rest(r->source), "-.~t\xE2");
    ib_refusal refusal = {r->source->codepoint, named.cps[is_range], r->rows->line};
    if ((named.length == 1 || is_range) && !ib_push(&r->rows->refusals, refusal)) {
        return ib_fail_memory(r->rows->error);
    }
    for (size_t i = 0; i < r->layout->count; i++) {
        ib_cell_kind kind = cell_of(r, i)->kind;
        if (ib_is_mapping_role(r->layout->roles[i]) && kind != IB_CELL_EMPTY &&
            kind != IB_CELL_REFERENCES) {
            return ib_table_note(r->rows->table, IB_WARNING, "unread", r->rows->line,
                                 r->rows->error,
                                 "the row's status refuses it, so its variants are not read");
        }
    }
    return true;
}

bool ib_read_row_by_roles(ib_rows *rows, const ib_line *line, const ib_layout *layout,
                          bool *is_allowed) {
    reader r = {rows, line, layout, ib_cell_at(rows->sheet, line, layout->source)};
    if (!check_shape(&r) || !read_status(&r, is_allowed) || !check_other_cells(&r)) {
        return false;
    }
    return *is_allowed ? add_row(&r) : add_refusal(&r);
}

static int compare_refusals(const void *left, const void *right) {
    return ib_compare(&((const ib_refusal *)left)->first, 1, &((const ib_refusal *)right)->first,
                      1);
}

/* Of refusals that are in order and do not overlap. */
static int compare_with_refusal(const void *key, const void *item) {
    uint32_t cp = *(const uint32_t *)key;
    const ib_refusal *refusal = item;
    return (cp > refusal->last) - (cp < refusal->first);
}

/* Sorts them and cuts off what overlaps. Returns how many are left. */
static size_t make_disjoint(ib_refusal *refusals, size_t count) {
    qsort(refusals, count, sizeof *refusals, compare_refusals);
    size_t kept = 1;
    for (size_t i = 1; i < count; i++) {
        uint32_t covered = refusals[kept - 1].last;
        if (refusals[i].last > covered) {
            refusals[kept] = refusals[i];
            refusals[kept++].first = refusals[i].first > covered ? refusals[i].first : covered + 1;
        }
    }
    return kept;
}

bool ib_check_refusals(const ib_rows *rows) {
    if (rows->refusals.count == 0) {
        return true;
    }
    ib_refusal *refusals = rows->refusals.items;
    size_t count = make_disjoint(refusals, rows->refusals.count);
    for (size_t i = 0; i < rows->table->entries.count; i++) {
        const ib_entry *entry = &rows->table->entries.items[i];
        const uint32_t *cp = ib_table_cps(rows->table, entry->source);
        const ib_refusal *refusal =
            bsearch(cp, refusals, count, sizeof *refusals, compare_with_refusal);
        if (refusal && entry->source.length == 1) {
            bool is_later = refusal->line > entry->line;
            return ib_fail_line(rows->error, is_later ? refusal->line : entry->line,
                                "this row and line %u disagree on whether U+%04X is allowed",
                                is_later ? entry->line : refusal->line, *cp);
        }
    }
    return true;
}
