/* Splits the file once, finds the layout of each section, and gives each line to what reads its
 * kind. docs/tables.md has the rules in words, under "Rows and prose". */
#include "formats/text_reader.h"

#include "formats/columns.h"
#include "formats/grammar.h"
#include "formats/prose.h"
#include "formats/roles.h"

enum {
    HEAD_BYTES = 16384,  /* of remarks, among which the table's language and version are sought */
    ONE_ALPHABET = 0x80, /* how far apart two of its code points may be */
};

typedef struct {
    ib_sheet sheet;
    ib_rows rows;
    ib_section section;
    ib_layout layout; /* the section's */
    size_t most_rows; /* in any section so far */
    const char *end;
    ib_grammar grammar;
    ib_cpmap declared; /* reference numbers, plus one */
    ib_bytes head;
    uint32_t head_line;
} reader;

/* Keeps a line that is no row for the table's `head`, with its line number. */
static bool keep_in_head(reader *r, const ib_line *line) {
    size_t size = (size_t)(line->comment.end - line->text.at);
    if (r->head.count + (line->number - r->head_line) + size >= HEAD_BYTES) {
        return true;
    }
    bool fits = ib_push(&r->head, '\f');
    for (; fits && r->head_line < line->number; r->head_line++) {
        fits = ib_push(&r->head, '\n');
    }
    return fits && ib_append(&r->head, line->text.at, size);
}

/* A remark is a line of comment or prose. */
static bool note_remark(reader *r, const ib_line *line) {
    ib_scan text = {line->text.at, line->comment.end};
    while (ib_skip_spaces(&text) || ib_take(&text, "#")) {
    }
    uint32_t number;
    bool declares = ib_take_any_case(&text, "reference") && ib_skip_spaces(&text) &&
                    ib_take_decimal(&text, &number) && number < IB_LAST_CODEPOINT;
    return (keep_in_head(r, line) && (!declares || ib_cpmap_set(&r->declared, number + 1, 1))) ||
           ib_fail_memory(r->rows.error);
}

static bool is_like_a_year(const ib_cell *cell) {
    uint32_t year;
    ib_scan text = cell->text;
    return cell->codepoint_size == 4 && ib_take_decimal(&text, &year) &&
           text.at == cell->text.at + 4 && year >= 1900 && year <= 2099;
}

/* First lines such as "1950" are rows if their alphabet goes on after them, or if they are all that
 * the table has. */
static bool starts_rows_like_years(const reader *r, const ib_line *line) {
    const ib_section *section = &r->section;
    const ib_cell *first = ib_cell_at(&r->sheet, line, 0);
    if (line != section->first_row || section->row_count == 1 || !is_like_a_year(first)) {
        return false;
    }
    const ib_cell *later = first;
    for (; line < section->end && is_like_a_year(later); line = ib_next_row(section, line)) {
        later = ib_cell_at(&r->sheet, line, 0);
    }
    return later->kind == IB_CELL_CODEPOINTS && !later->is_prefixed &&
           labs((long)later->codepoint - (long)first->codepoint) < ONE_ALPHABET;
}

/* "430", or "430 CYRILLIC SMALL A". In a table that is written with U+, such a line is more likely
 * to start a numbered paragraph. */
static bool has_lost_its_zeros(const reader *r, const ib_line *line, const ib_cell *source) {
    if (source->kind == IB_CELL_CODEPOINTS ||
        (r->rows.uses_prefix && !(r->section.header && line->may_be_row))) {
        return false;
    }
    static const char capitals[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";
    ib_scan rest = source->text;
    bool has_name = ib_take_decimal(&rest, &(uint32_t){0}) && rest.at - source->text.at < 4 &&
                    ib_skip_among(&rest, " ") && ib_skip_among(&rest, capitals) &&
                    ib_take(&rest, " ") && ib_is_among(ib_peek(rest, 0), capitals) &&
                    ib_is_among(ib_peek(rest, 1), capitals);
    return source->kind == IB_CELL_NUMBER || has_name;
}

typedef enum { PROSE, DOUBTFUL_PROSE, ROW_BY_PLACE, ROW_BY_ROLES, NUMBER, DAMAGED_ROW } line_kind;

static line_kind find_kind(const reader *r, const ib_line *line) {
    const ib_layout *layout = &r->layout;
    const ib_cell *source = ib_cell_at(&r->sheet, line, layout->source);
    bool has_roles = layout->count > 0 && !layout->is_by_place;
    bool has_columns = line->cell_count > 1;
    if (line->is_outside) {
        return DOUBTFUL_PROSE;
    }
    if (layout->count > 0 && has_lost_its_zeros(r, line, source)) {
        return NUMBER;
    }
    if (has_roles && source->kind == IB_CELL_CODEPOINTS) {
        if (source->is_prefixed || (line->may_be_row && has_columns)) {
            return ROW_BY_ROLES;
        }
    } else if (has_roles) {
        bool is_begun = ib_take_any_case(&(ib_scan){source->text.at, source->text.end}, "u+");
        if ((line->may_be_row && line->has_codepoints) || (has_columns && is_begun)) {
            return DAMAGED_ROW;
        }
        if (line->may_be_row || (r->section.header && line < r->section.first_row)) {
            return DOUBTFUL_PROSE;
        }
    }
    size_t column = ib_first_column(&r->sheet, line);
    const ib_cell *first = ib_cell_at(&r->sheet, line, column);
    bool is_shown = first->was_shown || (column > 0 && ib_scan_size(first[-1].text) > 0);
    bool is_row = first->is_prefixed || is_shown || ib_is_row(&r->rows, line->text) ||
                  starts_rows_like_years(r, line);
    return is_row ? ROW_BY_PLACE : PROSE;
}

static bool read_row(reader *r, const ib_line *line, bool is_by_place) {
    ib_rows *rows = &r->rows;
    bool has_comment = line->comment.at < line->comment.end;
    bool is_allowed = true;
    ib_scan entry = line->text;
    /* A stray quote in the last cell of a plain row has taken in nothing. */
    ib_scan last = ib_cell_at(&r->sheet, line, line->cell_count - 1U)->text;
    if (line->is_unclosed && (!is_by_place || ib_has_any(last, ";|,\t"))) {
        return ib_fail_line(rows->error, line->number,
                            "a quote is never closed; a cell must be on one line");
    }
    rows->ends_in_row = line->text.end == r->end;
    if (is_by_place) {
        if (!ib_read_row_by_place(rows, line)) {
            return false;
        }
    } else {
        entry = ib_cell_at(&r->sheet, line, r->layout.source)->text;
        if (!ib_read_row_by_roles(rows, line, &r->layout, &is_allowed)) {
            return false;
        }
    }
    return (!has_comment || ib_check_comment(rows, line->comment, false)) &&
           (!is_allowed || line->is_only_notation || ib_check_row_words(rows, line->text, entry));
}

static bool read_line(reader *r, const ib_line *line) {
    ib_rows *rows = &r->rows;
    rows->line = line->number;
    if (rows->table->strict && line->cell_count > 0 &&
        !ib_grammar_check(&r->grammar, line->text, line->number, rows->error)) {
        return false;
    }
    if (line->is_blank) {
        return note_remark(r, line) && ib_check_comment(rows, line->comment, true);
    }
    ib_scan source = ib_cell_at(&r->sheet, line, r->layout.source)->text;
    switch (find_kind(r, line)) {
    case PROSE:
        return note_remark(r, line) && ib_check_prose(rows, line->text);
    case DOUBTFUL_PROSE:
        return ib_warn_of_prose(rows, line->text);
    case ROW_BY_PLACE:
        return read_row(r, line, true);
    case ROW_BY_ROLES:
        return read_row(r, line, false);
    case NUMBER:
        return ib_refuse_number(rows, source);
    default:
        return ib_fail_line(rows->error, line->number,
                            "cannot read \"%.*s\" in column %zu as a code point", IB_QUOTE(source),
                            r->layout.source + 1);
    }
}

/* The table reports the layout that most of its rows have. */
static bool report_layout(reader *r) {
    static const char *const origins[] = {"content", "header", "option"};
    if (r->layout.count == 0 || r->section.row_count <= r->most_rows) {
        return true;
    }
    r->most_rows = r->section.row_count;
    ib_table *table = r->rows.table;
    ib_layout_text columns = ib_describe_layout(&r->layout);
    const char *origin = origins[r->layout.origin];
    table->columns =
        ib_intern_text(&table->names, columns.text, strlen(columns.text), r->rows.error);
    table->columns_from = ib_intern_text(&table->names, origin, strlen(origin), r->rows.error);
    return table->columns && table->columns_from;
}

/* Reads from `start` to the next header, where the section's `end` is left. */
static bool read_section(reader *r, const ib_line *start, const ib_layout *stated) {
    const ib_line *last = r->sheet.lines.items + r->sheet.lines.count;
    ib_section *section = &r->section;
    section->header = start->is_header ? start++ : NULL;
    section->row_count = 0;
    for (section->end = start; section->end < last && !section->end->is_header; section->end++) {
        if (section->end->may_be_row && section->row_count++ == 0) {
            section->first_row = section->end;
        }
    }
    r->layout = (ib_layout){0};
    if (section->row_count > 0 && stated) {
        r->layout = *stated;
    } else if (section->row_count > 0 &&
               !ib_detect_layout(section, r->rows.table, &r->layout, r->rows.error)) {
        return false;
    }
    for (const ib_line *line = start; line < section->end; line++) {
        if (!read_line(r, line)) {
            return false;
        }
    }
    return report_layout(r);
}

/* Notes what bears on every section. */
static void look_over(reader *r) {
    for (size_t i = 0; i < r->sheet.lines.count; i++) {
        const ib_line *line = &r->sheet.lines.items[i];
        if (line->may_be_row) {
            const ib_cell *cell = ib_cell_at(&r->sheet, line, 0);
            for (size_t j = 1; j < line->cell_count && cell->kind != IB_CELL_CODEPOINTS; j++) {
                cell++;
            }
            r->rows.uses_prefix |= cell->is_prefixed;
        } else if (!line->is_header && !r->section.canonical_line &&
                   ib_calls_column_canonical((ib_scan){line->text.at, line->comment.end})) {
            r->section.canonical_line = line->number;
        }
    }
}

static bool note_undeclared(reader *r) {
    const ib_cpmap *cited = &r->rows.references;
    for (uint32_t key = ib_cpmap_next(cited, 0); key; key = ib_cpmap_next(cited, key)) {
        bool is_mark = r->rows.table->has_two_preferences && (key - 1 == 86 || key - 1 == 886);
        if (!is_mark && !ib_cpmap_get(&r->declared, key) &&
            !ib_table_note(r->rows.table, IB_FINDING, "undeclared_reference",
                           ib_cpmap_get(cited, key), r->rows.error,
                           "reference %u is cited but never declared", key - 1)) {
            return false;
        }
    }
    return true;
}

static bool read_file(reader *r, ib_scan file, const ib_text_options *options) {
    ib_table *table = r->rows.table;
    ib_error *error = r->rows.error;
    ib_layout stated;
    if (options->columns && table->strict) {
        return ib_fail_line(error, 0, "the columns option cannot be used with strict");
    }
    if (options->columns && !ib_state_layout(options->columns, &stated, error)) {
        return false;
    }
    if (memchr(file.at, 0, ib_scan_size(file))) {
        return ib_fail_line(error, 0,
                            "the file has NUL bytes: it is binary, or UTF-16 with no byte-order "
                            "mark; save it as UTF-8");
    }
    if (!ib_split_sheet(&r->sheet, file, options->is_page, error) ||
        !ib_find_outside_prose(&r->sheet, table, error)) {
        return false;
    }
    look_over(r);
    for (size_t at = 0; at < r->sheet.lines.count;
         at = (size_t)(r->section.end - r->sheet.lines.items)) {
        if (!read_section(r, &r->sheet.lines.items[at], options->columns ? &stated : NULL)) {
            return false;
        }
    }
    if (r->rows.rows.count == 0) {
        return ib_fail_line(error, 0, "the file has no rows; a row starts with a code point");
    }
    if (r->head.count > 0) {
        table->head = ib_intern_text(&table->names, r->head.items, r->head.count, error);
    }
    return (table->head || r->head.count == 0) && ib_interpret_rows(&r->rows, options->format) &&
           ib_check_refusals(&r->rows) && note_undeclared(r);
}

bool ib_read_text(ib_table *table, const char *text, size_t size, const ib_text_options *options,
                  ib_error *error) {
    reader *r = calloc(1, sizeof *r);
    if (!r) {
        return ib_fail_memory(error);
    }
    r->rows.sheet = r->section.sheet = &r->sheet;
    r->rows.table = table;
    r->rows.error = error;
    r->end = text + size;
    r->head_line = 1;
    bool done = read_file(r, (ib_scan){text, text + size}, options);
    ib_sheet_release(&r->sheet);
    ib_release(&r->rows.rows);
    ib_release(&r->rows.items);
    ib_release(&r->rows.refusals);
    ib_cpmap_release(&r->rows.references);
    ib_cpmap_release(&r->declared);
    ib_release(&r->head);
    free(r);
    return done;
}
