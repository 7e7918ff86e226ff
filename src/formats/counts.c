#include "formats/counts.h"

/* Enough to know a column by. formats/roles.c still checks every cell that it passes over. */
enum { CELLS_JUDGED = 200 };

static void count_row(const ib_sheet *sheet, const ib_line *row, ib_cell_counts *counts) {
    const ib_cell *cells = ib_cell_at(sheet, row, 0);
    for (size_t i = 0; i < row->cell_count; i++) {
        ib_column_counts *column = &counts->columns[i];
        if (cells[i].kind == IB_CELL_EMPTY) {
            continue;
        }
        column->of_kind[cells[i].kind]++;
        column->prefixed += cells[i].is_prefixed;
        if (column->filled++ == 0) {
            column->first = row;
        }
    }
    if (row->cell_count > counts->width) {
        counts->width = row->cell_count;
    }
    counts->has_semicolons |= row->separator == ';';
    counts->has_bars |= row->separator == '|';
    counts->is_padded |= row->separator == ',' || row->separator == '\t';
    counts->has_own_preference |=
        cells[0].codepoint && cells[0].codepoint == ib_cell_at(sheet, row, 1)->codepoint;
}

bool ib_count_cells(const ib_section *section, ib_cell_counts *out, ib_error *error) {
    if (section->header) {
        out->width = section->header->cell_count;
    }
    for (const ib_line *row = section->first_row; row < section->end;
         row = ib_next_row(section, row)) {
        if (row->is_too_wide) {
            return ib_fail_line(error, row->number, "the row has more than %d columns",
                                IB_MAX_TABLE_COLUMNS);
        }
        count_row(section->sheet, row, out);
    }
    return true;
}

/* Goes through the first filled cells of a column, and keeps the score of a test. */
typedef struct {
    const ib_section *section;
    size_t column;
    const ib_line *row;
    ib_scan text;
    size_t seen, passed;
} poll;

static bool next_cell(poll *p) {
    const ib_section *section = p->section;
    p->row = p->row ? ib_next_row(section, p->row) : section->first_row;
    for (; p->row < section->end && p->seen < CELLS_JUDGED; p->row = ib_next_row(section, p->row)) {
        p->text = ib_cell_at(section->sheet, p->row, p->column)->text;
        if (p->text.at < p->text.end) {
            p->seen++;
            return true;
        }
    }
    return false;
}

static bool has_majority(const poll *p) {
    return 2 * p->passed > p->seen;
}

bool ib_is_decimal_column(const ib_section *section, size_t column, size_t source) {
    poll p = {.section = section, .column = column};
    while (next_cell(&p)) {
        const ib_cell *own = ib_cell_at(section->sheet, p.row, source);
        uint32_t value;
        p.passed += ib_take_decimal(&p.text, &value) && p.text.at == p.text.end &&
                    own->kind == IB_CELL_CODEPOINTS && value == own->codepoint;
    }
    return has_majority(&p);
}

bool ib_is_counting_column(const ib_section *section, size_t column, bool may_start_late) {
    poll p = {.section = section, .column = column};
    uint32_t previous = 0;
    while (next_cell(&p)) {
        uint32_t number;
        ib_take_last(&p.text, ".");
        if (ib_peek(p.text, 0) != '0' && ib_take_decimal(&p.text, &number) &&
            p.text.at == p.text.end) {
            p.passed += number == previous + 1 || (may_start_late && previous == 0);
            previous = number;
        }
    }
    return has_majority(&p);
}

bool ib_is_character_column(const ib_section *section, size_t column) {
    poll p = {.section = section, .column = column};
    while (next_cell(&p)) {
        p.passed += ib_shows_codepoints(section->sheet, p.row, p.text);
    }
    return has_majority(&p);
}
