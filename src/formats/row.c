#include "formats/row.h"

bool ib_take_codepoint(ib_scan *scan, uint32_t *cp, bool *prefixed) {
    ib_scan s = *scan;
    int first = ib_peek(s, 0);
    int second = ib_peek(s, 1);
    *prefixed = ((first | 0x20) == 'u' && second == '+') ||
                (first == '0' && (second | 0x20) == 'x') || (first == '\\' && second == 'u');
    if (*prefixed) {
        s.at += 2;
    }
    if (!ib_take_hex(&s, cp)) {
        return false;
    }
    bool joined = (ib_peek(s, 0) | 0x20) == 'u' && ib_peek(s, 1) == '+';
    if (ib_is_letter(ib_peek(s, 0)) && !joined) {
        return false;
    }
    *scan = s;
    return true;
}

bool ib_find_codepoint(ib_scan *scan, uint32_t *cp) {
    for (const char *plus; (plus = memchr(scan->at, '+', ib_scan_size(*scan))) != NULL;) {
        bool after_u = plus > scan->at && (plus[-1] | 0x20) == 'u';
        scan->at = plus + 1;
        if (after_u && ib_take_hex(scan, cp)) {
            return true;
        }
    }
    return false;
}

bool ib_take_token(ib_scan *scan, ib_scan *token) {
    while (scan->at < scan->end && !ib_is_digit(*scan->at) && !ib_is_letter(*scan->at)) {
        scan->at++;
    }
    token->at = scan->at;
    if (ib_peek(*scan, 1) == '+') {
        scan->at += 2;
    }
    while (ib_is_digit(ib_peek(*scan, 0)) || ib_is_letter(ib_peek(*scan, 0))) {
        scan->at++;
    }
    token->end = scan->at;
    return token->at != token->end;
}

bool ib_resembles_codepoint(ib_scan scan) {
    int first = ib_peek(scan, 0);
    if ((first | 0x20) == 'u' && ib_peek(scan, 1) == '+') {
        return true;
    }
    size_t start = first == '+' ? 1 : 0;
    if (ib_is_letter(first) && (ib_peek(scan, 1) == '+' || ib_peek(scan, 1) == '-')) {
        start = 2;
    }
    size_t size = 0;
    size_t digits = 0;
    size_t non_hex = 0;
    for (int c; ib_is_digit(c = ib_peek(scan, start + size)) || ib_is_letter(c); size++) {
        digits += ib_is_digit(c);
        non_hex += ib_hex_value(c) < 0;
    }
    return size >= 4 && size <= 9 && digits > 0 && non_hex <= (digits > 1 ? 2U : 1U);
}

typedef struct {
    ib_rows *rows;
    ib_row row;
    bool prefixed; /* the first code point had U+ or the like */
} reader;

static bool unreadable(const reader *r, ib_scan text) {
    return ib_fail_line(r->rows->error, r->rows->line, "cannot read \"%.*s\" as a code point",
                        IB_QUOTE(text));
}

/* (1,3): numbers only, so that a name in parentheses is left alone. */
static bool take_references(reader *r, ib_scan *scan, uint8_t *marks) {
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
        ib_cpmap *cited = &r->rows->references;
        if (!ib_cpmap_get(cited, number + 1) && !ib_cpmap_set(cited, number + 1, r->rows->line)) {
            return ib_fail_memory(r->rows->error);
        }
        ib_skip_spaces(&s);
    } while (ib_take(&s, ","));
    if (!ib_take(&s, ")")) {
        return ib_fail_line(r->rows->error, r->rows->line, "cannot read the references \"%.*s\"",
                            IB_QUOTE(*scan));
    }
    *scan = s;
    return true;
}

static bool check_codepoint(const reader *r, uint32_t cp) {
    return ib_is_character(cp) ||
           ib_fail_line(r->rows->error, r->rows->line, "U+%04X is not a Unicode character", cp);
}

/* Code points that are joined, or set apart by spaces or hyphens. Empty if there is none. */
static bool take_sequence(reader *r, ib_scan *scan, ib_label *sequence, uint8_t *marks,
                          bool *hyphenated) {
    bool first_prefixed = false;
    sequence->length = 0;
    for (;;) {
        ib_scan s = *scan;
        ib_skip_spaces(&s);
        bool hyphen = sequence->length > 0 && ib_take(&s, "-");
        ib_skip_spaces(&s);
        bool may_be_bare = !first_prefixed || (hyphen && ib_resembles_codepoint(s));
        uint32_t cp;
        bool prefixed;
        if (!ib_take_codepoint(&s, &cp, &prefixed) || !(prefixed || may_be_bare)) {
            return true;
        }
        if (sequence->length == IB_MAX_LABEL) {
            return ib_fail_line(r->rows->error, r->rows->line, "a sequence is longer than a label");
        }
        if (!check_codepoint(r, cp) || !take_references(r, &s, marks)) {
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
static bool check_remark(const reader *r, ib_scan text, bool after_space) {
    if (text.at == text.end) {
        return true;
    }
    if (!after_space || ib_resembles_codepoint(text)) {
        return unreadable(r, text);
    }
    ib_rows *rows = r->rows;
    ib_scan rest = text;
    ib_scan token;
    for (const char *word_end = NULL; ib_take_token(&rest, &token); word_end = token.end) {
        ib_scan number = token;
        uint32_t cp = 0;
        bool prefixed;
        bool whole = ib_take_codepoint(&number, &cp, &prefixed);
        bool is_own = whole && cp == ib_table_cps(rows->table, r->row.source)[0];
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

static bool take_range_end(reader *r, ib_scan *scan) {
    ib_scan s = *scan;
    ib_skip_spaces(&s);
    bool prefixed;
    if (!(ib_take(&s, "...") || ib_take(&s, "..") || ib_take(&s, "to") || ib_take(&s, "~") ||
          ib_take(&s, "through") || ib_take(&s, "\xE2\x80\x94") || ib_take(&s, "\xE2\x80\x93") ||
          ib_take(&s, "\xE2\x80\xA6"))) {
        return true;
    }
    ib_skip_spaces(&s);
    if (!ib_take_codepoint(&s, &r->row.range_end, &prefixed)) {
        return !ib_resembles_codepoint(s) || unreadable(r, s);
    }
    *scan = s;
    return check_codepoint(r, r->row.range_end);
}

static bool read_source(reader *r, ib_scan cell) {
    ib_label source;
    uint8_t marks = 0;
    bool hyphenated = false;
    ib_scan start = cell;
    uint32_t cp;
    if (!ib_take_codepoint(&start, &cp, &r->prefixed)) {
        return unreadable(r, cell);
    }
    if (!take_sequence(r, &cell, &source, &marks, &hyphenated) ||
        !ib_table_add_cps(r->rows->table, source.cps, source.length, &r->row.source,
                          r->rows->error) ||
        (source.length == 1 && !take_range_end(r, &cell))) {
        return false;
    }
    r->row.hyphen_range = hyphenated && source.length == 2;
    bool spaced = ib_skip_spaces(&cell) || ib_peek(cell, 0) == ':';
    return check_remark(r, cell, spaced);
}

/* A cell with no code points: references, the row's own character, or its name. */
static bool read_other_cell(reader *r, ib_scan cell, bool *is_name) {
    uint8_t marks = 0;
    char own[IB_LABEL_BYTES + 1] = {0};
    ib_utf8_encode(own, ib_table_cps(r->rows->table, r->row.source), r->row.source.length);
    if (!take_references(r, &cell, &marks)) {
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
    return check_remark(r, cell, letters >= 5 && non_hex >= 2);
}

static bool add_item(reader *r, const ib_label *sequence, uint8_t marks) {
    ib_rows *rows = r->rows;
    ib_row_item item = {.column = (uint8_t)r->row.columns, .marks = marks};
    if (rows->items.count == (size_t)2 * IB_MAX_TABLE_ITEMS) {
        return ib_fail_limit(rows->error, IB_MAX_TABLE_ITEMS, "variant mappings in a table");
    }
    if (item.column > (r->row.has_bar ? 2 : IB_MAX_COLUMNS)) {
        return ib_fail_line(rows->error, rows->line, "the row has code points in column %d",
                            item.column);
    }
    r->row.item_count++;
    return ib_table_add_cps(rows->table, sequence->cps, sequence->length, &item.span,
                            rows->error) &&
           (ib_push(&rows->items, item) || ib_fail_memory(rows->error));
}

static bool read_cell(reader *r, ib_scan cell, bool *is_name) {
    ib_skip_spaces(&cell);
    for (bool first = true; cell.at != cell.end; first = false) {
        ib_label sequence;
        uint8_t marks = 0;
        bool hyphenated = false;
        if (!take_sequence(r, &cell, &sequence, &marks, &hyphenated)) {
            return false;
        }
        if (sequence.length == 0) {
            if (first) {
                return read_other_cell(r, cell, is_name);
            }
            return unreadable(r, cell);
        }
        if (*is_name) {
            return ib_fail_line(r->rows->error, r->rows->line,
                                "a column before \"U+%04X\" holds no code points", sequence.cps[0]);
        }
        if (!add_item(r, &sequence, marks)) {
            return false;
        }
        bool spaced = ib_skip_spaces(&cell);
        if (!ib_take(&cell, ",") && !ib_take(&cell, ":")) {
            return check_remark(r, cell, spaced && ib_scan_size(cell) > 1);
        }
        ib_skip_spaces(&cell);
        if (cell.at == cell.end) {
            return ib_table_note(r->rows->table, IB_WARNING, "guess", r->rows->line, r->rows->error,
                                 "a list ends in a separator; a variant may be lost");
        }
    }
    return true;
}

/* Tabs and commas also pad rows and punctuate names, so they separate columns only when a code
 * point, a quote or another of their kind comes next. */
static bool separates(ib_scan rest, int separator) {
    rest.at++;
    while (ib_peek(rest, 0) == ' ') {
        rest.at++;
    }
    int next = ib_peek(rest, 0);
    return next == 0 || next == '"' || next == separator || ib_resembles_codepoint(rest) ||
           ib_take_hex(&rest, &(uint32_t){0});
}

static int find_separator(ib_scan text) {
    int tab_or_comma = 0;
    bool quoted = false;
    for (int depth = 0; text.at < text.end; text.at++) {
        char c = *text.at;
        quoted ^= c == '"';
        depth += (c == '(') - (c == ')');
        if (quoted || depth > 0) {
            continue;
        }
        if (c == ';' || c == '|') {
            return c;
        }
        if (!tab_or_comma && (c == '\t' || c == ',') && (c == ',' || separates(text, c))) {
            tab_or_comma = (unsigned char)c;
        }
    }
    return tab_or_comma;
}

/* Takes one cell and its separator, and drops the cell's quotes. False after the last cell. */
static bool take_cell(ib_scan *text, int separator, ib_scan *cell) {
    while (ib_peek(*text, 0) == ' ') {
        text->at++;
    }
    bool quoted = ib_take(text, "\"");
    *cell = *text;
    const char *quote = NULL;
    if (quoted) {
        quote = memchr(text->at, '"', ib_scan_size(*text));
        text->at = quote ? quote : text->end;
    }
    for (int depth = 0; text->at < text->end && (*text->at != separator || depth > 0); text->at++) {
        if (separator == ',') {
            depth += (*text->at == '(') - (*text->at == ')');
        }
    }
    cell->end = text->at;
    ib_scan after = {quote ? quote + 1 : text->at, text->at};
    ib_skip_spaces(&after);
    if (quote && after.at == after.end) {
        cell->end = quote;
    }
    if (text->at == text->end) {
        return false;
    }
    text->at++;
    return true;
}

/* The same, in a line whose cells are marked. */
static bool take_marked_cell(ib_scan *text, int separator, ib_scan *cell) {
    (void)separator;
    const char *mark = memchr(text->at, *IB_CELL_MARK, ib_scan_size(*text));
    *cell = *text;
    if (!mark) {
        return false;
    }
    cell->end = mark > text->at ? mark - 1 : mark;
    text->at = mark + 1;
    return true;
}

static bool is_only(ib_scan text, const char *bytes) {
    while (text.at < text.end && strchr(bytes, *text.at)) {
        text.at++;
    }
    return text.at == text.end;
}

/* A spreadsheet that was given whole rows as cells writes "row",, */
static ib_scan unwrap(ib_scan text) {
    if (ib_peek(text, 0) != '"') {
        return text;
    }
    const char *quote = memchr(text.at + 1, '"', ib_scan_size(text) - 1);
    if (quote && is_only((ib_scan){quote + 1, text.end}, ",; \t")) {
        ib_scan inside = {text.at + 1, quote};
        int separator = find_separator(inside);
        return separator == ';' || separator == '|' ? inside : text;
    }
    return text;
}

bool ib_read_row(ib_rows *rows, ib_scan text) {
    const char *mark = memchr(text.at, *IB_CELL_MARK, ib_scan_size(text));
    bool (*take)(ib_scan *, int, ib_scan *) = take_marked_cell;
    int separator;
    if (mark && mark > text.at) {
        separator = (unsigned char)mark[-1];
    } else {
        text = unwrap(text);
        separator = find_separator(text);
        take = take_cell;
    }
    reader r = {.rows = rows,
                .row = {.line = rows->line,
                        .first_item = (uint32_t)rows->items.count,
                        .columns = 1,
                        .has_bar = separator == '|',
                        .is_padded = separator == '\t' || separator == ','}};
    ib_scan cell;
    bool more = take(&text, separator, &cell);
    const char *first_end = cell.end;
    if (!read_source(&r, cell)) {
        return false;
    }
    for (bool is_name = false; more;) {
        more = take(&text, separator, &cell);
        bool was_name = is_name;
        if (!was_name && r.row.columns <= IB_MAX_COLUMNS) {
            r.row.columns++;
        }
        if (!read_cell(&r, cell, &is_name)) {
            return false;
        }
        if (is_name && !was_name) {
            r.row.columns--;
        }
    }
    if (separator == ',' && r.row.item_count > 0 &&
        ib_peek((ib_scan){first_end, text.end}, 1) == ' ' &&
        !ib_table_note(rows->table, IB_WARNING, "guess", rows->line, rows->error,
                       "the commas are read as separating columns, not a list of entries")) {
        return false;
    }
    if (rows->rows.count == IB_MAX_TABLE_ITEMS) {
        return ib_fail_limit(rows->error, IB_MAX_TABLE_ITEMS, "entries in a table");
    }
    return ib_push(&rows->rows, r.row) || ib_fail_memory(rows->error);
}
