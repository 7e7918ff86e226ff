#include "sheet/line.h"

#include <unistr.h>

#include "sheet/splitter.h"

/* A byte of the text is copied at most once without its marks, and twice as a cell: a comment may
 * be split again as a header. */
enum { SPARE_COPIES = 3 };

static char *take_spare(ib_sheet *sheet, size_t size) {
    if (!sheet->spare) {
        sheet->spare = sheet->spare_end = malloc(SPARE_COPIES * sheet->text_size);
    }
    char *taken = sheet->spare_end;
    if (taken) {
        sheet->spare_end += size;
    }
    return taken;
}

/* Marks of direction, zero-width spaces and byte-order marks come with copied text. The joiners are
 * not among them, since a table may list those. */
static bool take_invisible_mark(ib_scan *text) {
    int first = ib_peek(*text, 0);
    if (first != 0xD8 && first != 0xE2 && first != 0xEF) {
        return false;
    }
    ucs4_t cp;
    int size = u8_mbtouc(&cp, (const uint8_t *)text->at, ib_scan_size(*text));
    bool is_mark = cp == 0x061C || cp == 0x200B || cp == 0x200E || cp == 0x200F || cp == 0x2060 ||
                   cp == 0xFEFF || (cp >= 0x202A && cp <= 0x202E) || (cp >= 0x2066 && cp <= 0x2069);
    if (is_mark) {
        text->at += size;
    }
    return is_mark;
}

/* No word has only the letters of hexadecimal digits and of U+. */
static bool is_only_notation(ib_scan text) {
    static const bool is_notation[UINT8_MAX + 1] = {
        ['0'] = 1, ['1'] = 1, ['2'] = 1, ['3'] = 1, ['4'] = 1, ['5'] = 1, ['6'] = 1,
        ['7'] = 1, ['8'] = 1, ['9'] = 1, ['A'] = 1, ['B'] = 1, ['C'] = 1, ['D'] = 1,
        ['E'] = 1, ['F'] = 1, ['U'] = 1, ['+'] = 1, ['('] = 1, [')'] = 1, [','] = 1,
        [';'] = 1, ['|'] = 1, [':'] = 1, ['-'] = 1, ['.'] = 1, [' '] = 1, ['\t'] = 1,
    };
    while (text.at < text.end && is_notation[(uint8_t)*text.at]) {
        text.at++;
    }
    return text.at == text.end || *text.at == '#';
}

static bool drop_invisible_marks(ib_sheet *sheet, ib_scan *text) {
    ib_scan rest = *text;
    while (rest.at < rest.end && *rest.at != '#' &&
           !take_invisible_mark(&(ib_scan){rest.at, rest.end})) {
        rest.at++;
    }
    if (rest.at == rest.end || *rest.at == '#') {
        return true;
    }
    char *copy = take_spare(sheet, ib_scan_size(*text));
    if (!copy) {
        return false;
    }
    char *end = copy;
    for (rest = *text; rest.at < rest.end;) {
        if (!take_invisible_mark(&rest)) {
            *end++ = *rest.at++;
        }
    }
    *text = (ib_scan){copy, end};
    return true;
}

/* A spreadsheet that was given whole rows as cells writes "row",, and some tables are drawn between
 * bars. */
static ib_scan unwrap(ib_scan text) {
    ib_scan inside = ib_trim(text);
    if (ib_take(&inside, "|") && ib_take_last(&inside, "|")) {
        return inside;
    }
    if (ib_peek(inside, 0) != '"') {
        return text;
    }
    ib_raw_cell cell;
    ib_take_cell(&inside, (ib_dialect){.separator = ','}, &cell);
    bool is_alone = cell.quoting == IB_QUOTED && ib_is_only(cell.trailer, "; \t") &&
                    ib_is_only(inside, ",; \t");
    return is_alone && ib_has_any(cell.text, ";|#") ? cell.text : text;
}

/* Leaves `text` at the first separator outside quotes and parentheses, or else at its end. */
static void skip_to_separator(ib_scan *text) {
    bool may_be_closed = true;
    for (; text->at < text->end; text->at++) {
        char c = *text->at;
        if (c == ';' || c == '|' || c == ',' || c == '\t' || c == '#') {
            return;
        }
        if ((c == '"' || c == '(') && may_be_closed) {
            const char *closing = memchr(text->at + 1, c == '(' ? ')' : c, ib_scan_size(*text) - 1);
            may_be_closed = closing != NULL;
            text->at = closing ? closing : text->at;
        }
    }
}

/* Tabs are only padding before ; or |, and at the start of a row that has another separator. */
static char find_separator(const ib_line *line, ib_scan text) {
    if (line->is_in_page_table && ib_has_any(text, "\t")) {
        return '\t';
    }
    ib_scan rest = text;
    ib_skip_spaces(&rest);
    bool has_tab = ib_has_any((ib_scan){text.at, rest.at}, "\t");
    skip_to_separator(&rest);
    if (ib_peek(rest, 0) == ',' && !(has_tab && ib_has_any(rest, "\t"))) {
        return ',';
    }
    if (ib_peek(rest, 0) == '\t') {
        has_tab = true;
        ib_skip_spaces(&rest);
    }
    char next = (char)ib_peek(rest, 0);
    if (next == ';' || next == '|') {
        return next;
    }
    return has_tab ? '\t' : 0;
}

static bool add_cell(ib_sheet *sheet, ib_line *line, ib_scan text, ib_error *error) {
    if (sheet->cells.count == IB_MAX_TABLE_CELLS) {
        return ib_fail_limit(error, IB_MAX_TABLE_CELLS, "cells in a text table");
    }
    if (!ib_reserve(&sheet->cells, 1)) {
        return ib_fail_memory(error);
    }
    ib_cell *cell = &sheet->cells.items[sheet->cells.count];
    ib_classify_cell(text, cell);
    if (line->cell_count == IB_MAX_TABLE_COLUMNS) {
        line->is_too_wide |= cell->kind != IB_CELL_EMPTY;
        return true;
    }
    sheet->cells.count++;
    line->cell_count++;
    line->has_codepoints |= cell->kind == IB_CELL_CODEPOINTS;
    line->is_blank = line->is_blank && !line->has_codepoints && ib_is_only(text, "-=_*:+ ");
    return true;
}

/* Spaces alone set apart only a status, as in "00DF DISALLOWED". */
static bool split_off_status(ib_sheet *sheet, ib_line *line, ib_error *error) {
    ib_cell *cell = &sheet->cells.items[line->first_cell];
    ib_scan rest = cell->text;
    ib_scan codepoints;
    if (cell->kind != IB_CELL_CODEPOINTS || !ib_take_word(&rest, &codepoints) ||
        !ib_skip_spaces(&rest) || ib_read_status(rest, false) == IB_NO_STATUS) {
        return true;
    }
    cell->text = codepoints;
    return add_cell(sheet, line, rest, error);
}

bool ib_split_line(ib_sheet *sheet, ib_line *line, ib_error *error) {
    line->is_only_notation = is_only_notation(line->text);
    if (!line->is_only_notation && !drop_invisible_marks(sheet, &line->text)) {
        return ib_fail_memory(error);
    }
    ib_scan rest = line->text = unwrap(line->text);
    line->first_cell = (uint32_t)sheet->cells.count;
    line->is_blank = true;
    ib_scan lead = rest;
    ib_skip_spaces(&lead);
    if (ib_peek(lead, 0) == '"' && ib_peek(lead, 1) == '#' && ib_peek(lead, 2) != '"') {
        lead.at++; /* a spreadsheet has quoted the start of a comment */
    }
    bool has_cells = lead.at < lead.end && *lead.at != '#';
    if (has_cells) {
        line->separator = find_separator(line, rest);
    } else {
        rest = lead;
    }
    for (bool has_more = has_cells; has_more;) {
        ib_raw_cell cell;
        ib_take_cell(&rest, (ib_dialect){line->separator, .is_table = true}, &cell);
        size_t spare_size = ib_cell_spare_size(&cell);
        char *spare = NULL;
        if (spare_size > 0 && !(spare = take_spare(sheet, spare_size))) {
            return ib_fail_memory(error);
        }
        if (!add_cell(sheet, line, ib_cell_text(&cell, spare), error)) {
            return false;
        }
        line->is_unclosed = cell.quoting == IB_UNCLOSED;
        has_more = !cell.ends_row;
    }
    line->comment = rest;
    line->text.end = rest.at;
    return !has_cells || line->separator || split_off_status(sheet, line, error);
}
