#include "formats/row.h"

#include "sheet/notation.h"

static bool unreadable(const ib_rows *rows, ib_scan text) {
    return ib_fail_line(rows->error, rows->line, "cannot read \"%.*s\" as a code point",
                        IB_QUOTE(text));
}

/* (1,3): numbers only, so that a name in parentheses is left alone. */
static bool take_references(ib_rows *rows, ib_scan *scan, uint8_t *marks) {
    ib_scan s = *scan;
    ib_skip_spaces(&s);
    if (!ib_take(&s, "(") || !ib_is_digit(ib_peek(s, 0))) {
        return true;
    }
    do {
        ib_skip_spaces(&s);
        uint32_t number = 0;
        for (; ib_is_digit(ib_peek(s, 0)) && number < IB_LAST_CODEPOINT / 10; s.at++) {
            number = number * 10 + (uint32_t)(*s.at - '0');
        }
        if (number == 86) {
            *marks |= IB_MARK_86;
        } else if (number == 886) {
            *marks |= IB_MARK_886;
        }
        ib_cpmap *cited = &rows->references;
        if (!ib_cpmap_get(cited, number + 1) && !ib_cpmap_set(cited, number + 1, rows->line)) {
            return ib_fail_memory(rows->error);
        }
        ib_skip_spaces(&s);
    } while (ib_take(&s, ","));
    if (!ib_take(&s, ")")) {
        return ib_fail_line(rows->error, rows->line, "cannot read the references \"%.*s\"",
                            IB_QUOTE(*scan));
    }
    *scan = s;
    return true;
}

static bool check_codepoint(const ib_rows *rows, uint32_t cp) {
    return ib_is_character(cp) ||
           ib_fail_line(rows->error, rows->line, "U+%04X is not a Unicode character", cp);
}

/* Code points that are joined, or set apart by spaces or hyphens. Empty if there is none. */
static bool take_sequence(ib_rows *rows, ib_scan *scan, ib_label *sequence, uint8_t *marks,
                          bool *hyphenated) {
    bool first_prefixed = false;
    sequence->length = 0;
    for (;;) {
        ib_scan s = *scan;
        ib_skip_spaces(&s);
        bool hyphen = sequence->length > 0 && ib_take(&s, "-");
        if (!hyphen && ib_has_any((ib_scan){scan->at, s.at}, "\t")) { /* it may end a column */
            return true;
        }
        ib_skip_spaces(&s);
        bool may_be_bare = !first_prefixed || (hyphen && ib_resembles_codepoint(s));
        uint32_t cp;
        bool prefixed;
        if (!ib_take_codepoint(&s, &cp, &prefixed) || !(prefixed || may_be_bare)) {
            return true;
        }
        if (sequence->length == IB_MAX_LABEL) {
            return ib_fail_line(rows->error, rows->line, "a sequence is longer than a label");
        }
        if (!check_codepoint(rows, cp) || !take_references(rows, &s, marks)) {
            return false;
        }
        first_prefixed |= prefixed;
        *hyphenated |= hyphen;
        sequence->cps[sequence->length++] = cp;
        *scan = s;
    }
}

/* Hexadecimal digits, at least one of them decimal: a code point, or what is left of one. */
static bool is_hex_number(ib_scan token) {
    bool has_digit = false;
    for (const char *at = token.at; at < token.end; at++) {
        if (ib_hex_value(*at) < 0) {
            return false;
        }
        has_digit |= ib_is_digit(*at);
    }
    return has_digit && ib_scan_size(token) >= 2;
}

/* A name or remark may follow the code points, but nothing that could be a lost one. A number in
 * the middle of its words, as in "see RFC 5892", is only doubtful. */
static bool check_remark(const ib_rows *rows, ib_scan text, bool after_space) {
    if (text.at == text.end) {
        return true;
    }
    if (!after_space || ib_resembles_codepoint(text)) {
        return unreadable(rows, text);
    }
    ib_scan rest = text;
    ib_scan token;
    for (const char *word_end = NULL; ib_take_token(&rest, &token); word_end = token.end) {
        ib_scan number = token;
        uint32_t cp = 0;
        bool prefixed;
        bool whole = ib_take_codepoint(&number, &cp, &prefixed);
        bool is_own = whole && cp == ib_table_cps(rows->table, rows->row.source)[0];
        if (is_own || !((whole && prefixed) || (is_hex_number(token) && (whole || !word_end)))) {
            continue;
        }
        if (prefixed || !word_end || word_end + 1 != token.at || *word_end != ' ') {
            return ib_fail_line(rows->error, rows->line,
                                "cannot tell what %.*s means in \"%.*s\"; put remarks after #",
                                IB_QUOTE(token), IB_QUOTE(text));
        }
        if (!ib_table_note(rows->table, IB_WARNING, "guess", rows->line, rows->error,
                           "%.*s is read as part of a name, not as a code point",
                           IB_QUOTE(token))) {
            return false;
        }
    }
    return true;
}

static bool take_range_end(ib_rows *rows, ib_scan *scan) {
    ib_scan s = *scan;
    ib_skip_spaces(&s);
    bool prefixed;
    if (!(ib_take(&s, "...") || ib_take(&s, "..") || ib_take(&s, "to") || ib_take(&s, "~") ||
          ib_take(&s, "through") || ib_take(&s, "\xE2\x80\x94") || ib_take(&s, "\xE2\x80\x93") ||
          ib_take(&s, "\xE2\x80\xA6"))) {
        return true;
    }
    ib_skip_spaces(&s);
    if (!ib_take_codepoint(&s, &rows->row.range_end, &prefixed)) {
        return !ib_resembles_codepoint(s) || unreadable(rows, s);
    }
    *scan = s;
    return check_codepoint(rows, rows->row.range_end) && take_references(rows, scan, &(uint8_t){0});
}

bool ib_begin_row(ib_rows *rows, ib_scan cell) {
    ib_label source;
    uint8_t marks = 0;
    bool hyphenated = false;
    rows->row =
        (ib_row){.line = rows->line, .first_item = (uint32_t)rows->items.count, .columns = 1};
    if (!take_sequence(rows, &cell, &source, &marks, &hyphenated)) {
        return false;
    }
    if (source.length == 0) {
        return unreadable(rows, cell);
    }
    if (!ib_table_add_cps(rows->table, source.cps, source.length, &rows->row.source, rows->error) ||
        (source.length == 1 && !take_range_end(rows, &cell))) {
        return false;
    }
    rows->row.hyphen_range = hyphenated && source.length == 2;
    bool spaced = ib_skip_spaces(&cell) || ib_peek(cell, 0) == ':';
    return check_remark(rows, cell, spaced);
}

/* A cell with no code points: references, the row's own character, or its name. */
static bool read_other_cell(ib_rows *rows, ib_scan cell, bool *is_name) {
    uint8_t marks = 0;
    char own[IB_LABEL_BYTES + 1] = {0};
    ib_utf8_encode(own, ib_table_cps(rows->table, rows->row.source), rows->row.source.length);
    if (!take_references(rows, &cell, &marks)) {
        return false;
    }
    ib_scan rest = cell;
    ib_take(&rest, own);
    ib_skip_spaces(&rest);
    *is_name = true;
    if (rest.at == rest.end) {
        return true;
    }
    size_t letters = 0;
    size_t non_hex = 0;
    for (const char *at = cell.at; at < cell.end; at++) {
        letters += ib_is_letter(*at);
        non_hex += ib_is_letter(*at) && ib_hex_value(*at) < 0;
    }
    return check_remark(rows, cell, letters >= 5 && non_hex >= 2);
}

bool ib_add_target(ib_rows *rows, const ib_label *sequence, uint8_t marks) {
    ib_row_item item = {.column = (uint8_t)rows->row.columns, .marks = marks};
    if (rows->items.count == (size_t)2 * IB_MAX_TABLE_ITEMS) {
        return ib_fail_limit(rows->error, IB_MAX_TABLE_ITEMS, "variant mappings in a table");
    }
    if (item.column > (rows->row.has_bar ? 2 : IB_MAX_COLUMNS)) {
        return ib_fail_line(rows->error, rows->line, "the row has code points in column %d",
                            item.column);
    }
    rows->row.item_count++;
    return ib_table_add_cps(rows->table, sequence->cps, sequence->length, &item.span,
                            rows->error) &&
           (ib_push(&rows->items, item) || ib_fail_memory(rows->error));
}

/* `commas` are the bytes that may part one target from the next. */
static bool read_cell(ib_rows *rows, ib_scan cell, const char *commas, bool *is_name) {
    for (bool first = true; cell.at != cell.end; first = false) {
        ib_label sequence;
        uint8_t marks = 0;
        bool hyphenated = false;
        if (!take_sequence(rows, &cell, &sequence, &marks, &hyphenated)) {
            return false;
        }
        if (sequence.length == 0) {
            if (first) {
                return read_other_cell(rows, cell, is_name);
            }
            return unreadable(rows, cell);
        }
        if (*is_name) {
            return ib_fail_line(rows->error, rows->line,
                                "a column before \"U+%04X\" holds no code points", sequence.cps[0]);
        }
        if (!ib_add_target(rows, &sequence, marks)) {
            return false;
        }
        bool spaced = ib_skip_spaces(&cell);
        if (!ib_is_among(ib_peek(cell, 0), commas)) {
            return check_remark(rows, cell, spaced && ib_scan_size(cell) > 1);
        }
        cell.at++;
        ib_skip_spaces(&cell);
        if (cell.at == cell.end) {
            return ib_table_note(rows->table, IB_WARNING, "guess", rows->line, rows->error,
                                 "a list ends in a separator; a variant may be lost");
        }
    }
    return true;
}

bool ib_read_targets(ib_rows *rows, ib_scan cell) {
    return read_cell(rows, cell, ",:;|", &(bool){false});
}

bool ib_end_row(ib_rows *rows) {
    if (rows->rows.count == IB_MAX_TABLE_ITEMS) {
        return ib_fail_limit(rows->error, IB_MAX_TABLE_ITEMS, "entries in a table");
    }
    return ib_push(&rows->rows, rows->row) || ib_fail_memory(rows->error);
}

static bool has_space_after_first_comma(ib_scan text) {
    const char *comma = memchr(text.at, ',', ib_scan_size(text));
    return comma && ib_peek((ib_scan){comma, text.end}, 1) == ' ';
}

bool ib_read_row_by_place(ib_rows *rows, const ib_line *line) {
    size_t first = ib_first_column(rows->sheet, line);
    if (!ib_begin_row(rows, ib_cell_at(rows->sheet, line, first)->text)) {
        return false;
    }
    ib_row *row = &rows->row;
    row->has_bar = line->separator == '|';
    row->is_padded = line->separator == '\t' || line->separator == ',';
    bool is_name = false;
    for (size_t i = first + 1; i < line->cell_count; i++) {
        bool was_name = is_name;
        if (!was_name && row->columns <= IB_MAX_COLUMNS) {
            row->columns++;
        }
        if (!read_cell(rows, ib_cell_at(rows->sheet, line, i)->text, ",:", &is_name)) {
            return false;
        }
        if (is_name && !was_name) {
            row->columns--;
        }
    }
    if (line->separator == ',' && row->item_count > 0 && has_space_after_first_comma(line->text) &&
        !ib_table_note(rows->table, IB_WARNING, "guess", rows->line, rows->error,
                       "the commas are read as separating columns, not a list of entries")) {
        return false;
    }
    return ib_end_row(rows);
}
