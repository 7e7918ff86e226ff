#include "sheet/sheet.h"

#include "sheet/headings.h"
#include "sheet/line.h"
#include "sheet/splitter.h"

static bool has_lower_case_word(ib_scan text) {
    size_t run = 0;
    for (; text.at < text.end && run < 3; text.at++) {
        run = ib_is_lower_case(*text.at) ? run + 1 : 0;
    }
    return run == 3;
}

/* As in "Date,2026", which states a fact about the table. */
static bool is_key(ib_scan text) {
    for (const char *at = text.at; at < text.end; at++) {
        if (ib_is_digit(*at)) {
            return false;
        }
    }
    for (ib_scan word; ib_take_letters(&text, &word);) {
        if (ib_scan_size(word) >= 3) {
            return true;
        }
    }
    return false;
}

/* A row's code points fill their cell, or open the line. Those of a sentence do neither. */
static bool may_be_row(const ib_sheet *sheet, const ib_line *line) {
    const ib_cell *first = ib_cell_at(sheet, line, 0);
    if (first->is_prefixed) {
        return true;
    }
    for (size_t i = 0; i < line->cell_count; i++) {
        const ib_cell *cell = ib_cell_at(sheet, line, i);
        if (cell->kind == IB_CELL_CODEPOINTS && !has_lower_case_word(ib_cell_rest(cell))) {
            return cell->is_prefixed || i != 1 || !is_key(first->text);
        }
    }
    return line->cell_count > 1 && first->kind == IB_CELL_NUMBER;
}

/* A header may be in a comment. And "#" is also the heading of row numbers. */
static bool split_comment(ib_sheet *sheet, ib_line *line, bool heads_numbers, ib_error *error) {
    line->text = (ib_scan){line->comment.at + 1, line->comment.end};
    if (!heads_numbers) {
        ib_skip_among(&line->text, "# \t");
    }
    if (!ib_split_line(sheet, line, error)) {
        return false;
    }
    if (heads_numbers) {
        ib_classify_cell(ib_scan_text("No"), &sheet->cells.items[line->first_cell]);
    }
    return true;
}

/* Makes the line a header for the row, if it is one. It must have a known heading for each of the
 * row's columns if it is in a comment, is far from the row, or has another separator. */
static bool try_header(ib_sheet *sheet, ib_line *line, const ib_line *row, bool is_near,
                       ib_error *error) {
    ib_line header = *line;
    bool is_comment = line->cell_count == 0;
    bool heads_numbers = is_comment && ib_is_among(ib_peek(line->comment, 1), ",;|\t") &&
                         ib_cell_at(sheet, row, 0)->kind == IB_CELL_NUMBER;
    size_t cell_count = sheet->cells.count;
    if (is_comment && !split_comment(sheet, &header, heads_numbers, error)) {
        return false;
    }
    bool is_alike = is_near && header.separator == row->separator;
    bool is_evident = is_alike && (!is_comment || heads_numbers);
    /* With tabs, a comment may only be lined up with the comments of the rows. */
    bool fits = header.cell_count == row->cell_count &&
                (!is_comment || (is_alike && row->separator != '\t'));
    if ((is_evident || fits) &&
        ib_are_headings(ib_cell_at(sheet, &header, 0), header.cell_count, !is_evident)) {
        *line = header;
        line->is_header = true;
    } else {
        sheet->cells.count = cell_count;
    }
    return true;
}

/* Looks up from the last line, a row with columns, as far as the one before it. */
static bool find_header(ib_sheet *sheet, ib_error *error) {
    ib_line *row = &sheet->lines.items[sheet->lines.count - 1];
    size_t captions = 0;
    for (ib_line *line = row; line > sheet->lines.items && !line->is_header;) {
        line--;
        if (line->may_be_row && line->separator) {
            break;
        }
        if (!line->may_be_row && !try_header(sheet, line, row, captions <= 1, error)) {
            return false;
        }
        captions += !line->is_blank && !line->may_be_row;
    }
    return true;
}

static bool add_line(ib_sheet *sheet, ib_line line, ib_error *error) {
    if (sheet->lines.count == IB_MAX_TABLE_LINES) {
        return ib_fail_limit(error, IB_MAX_TABLE_LINES, "lines in a text table");
    }
    if (!ib_split_line(sheet, &line, error)) {
        return false;
    }
    if (line.cell_count == 0 && line.comment.at == line.comment.end) {
        return true;
    }
    line.may_be_row = may_be_row(sheet, &line);
    if (!ib_push(&sheet->lines, line)) {
        return ib_fail_memory(error);
    }
    return !line.may_be_row || !line.separator || find_header(sheet, error);
}

bool ib_split_sheet(ib_sheet *sheet, ib_scan text, bool is_page, ib_error *error) {
    sheet->text_size = ib_scan_size(text);
    for (uint32_t number = 1; text.at < text.end;) {
        ib_line line = {.number = number,
                        .is_in_page_table = is_page && ib_take(&text, IB_PAGE_ROW)};
        line.text = text;
        while (text.at < text.end &&
               ((uint8_t)*text.at > '\r' || !ib_is_among(*text.at, "\n\r\f"))) {
            text.at++;
        }
        line.text.end = text.at;
        if (!add_line(sheet, line, error)) {
            return false;
        }
        if (!ib_take(&text, "\f")) {
            number += ib_take_line_break(&text);
        }
    }
    return true;
}

void ib_sheet_release(ib_sheet *sheet) {
    ib_release(&sheet->lines);
    ib_release(&sheet->cells);
    free(sheet->spare);
}

bool ib_shows_codepoints(const ib_sheet *sheet, const ib_line *line, ib_scan text) {
    for (size_t i = 0; i < line->cell_count; i++) {
        if (ib_shows_cell(text, ib_cell_at(sheet, line, i))) {
            return true;
        }
    }
    return false;
}

size_t ib_first_column(const ib_sheet *sheet, const ib_line *line) {
    size_t column = 0;
    while (line->separator == '\t' && column + 1 < line->cell_count &&
           ib_scan_size(ib_cell_at(sheet, line, column)->text) == 0) {
        column++;
    }
    const ib_cell *first = ib_cell_at(sheet, line, column);
    const ib_cell *second = ib_cell_at(sheet, line, column + 1);
    bool is_shown = first->kind != IB_CELL_CODEPOINTS &&
                    (second->is_prefixed || line->cell_count == column + 2) &&
                    ib_shows_cell(first->text, second);
    return is_shown ? column + 1 : column;
}
