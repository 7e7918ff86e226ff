/* Sorts the lines of a file into rows, comments and prose. A line that may be a damaged row is
 * treated as a row, so that it fails; prose is never dropped silently once rows have begun. */
#include "formats/text_reader.h"

#include <unistr.h>

#include "formats/columns.h"
#include "formats/grammar.h"

typedef struct {
    ib_rows rows;
    bool uses_prefix; /* some line starts with U+, so a bare number is more likely prose */
    const char *end;
    ib_grammar grammar;
    ib_cpmap declared; /* reference numbers, plus one */
} reader;

/* A form feed ends a row without starting a new line, so that rows cut from one line of a web page
 * keep its number. */
static ib_scan take_line(ib_scan *file) {
    ib_scan line = *file;
    while (file->at < file->end && *file->at != '\n' && *file->at != '\r' && *file->at != '\f') {
        file->at++;
    }
    line.end = file->at;
    if (!ib_take(file, "\f")) {
        ib_take(file, "\r");
        ib_take(file, "\n");
    }
    return line;
}

static ib_scan skip_lead(ib_scan text) {
    /* A byte-order mark turns up inside a file when files are joined. */
    while (ib_skip_spaces(&text) || ib_take(&text, "\"") || ib_take(&text, "\xEF\xBB\xBF") ||
           ib_take(&text, IB_CELL_MARK)) {
    }
    return text;
}

static bool uses_prefix(ib_scan file) {
    while (file.at < file.end) {
        ib_scan text = skip_lead(take_line(&file));
        uint32_t cp;
        bool prefixed;
        if (ib_take_codepoint(&text, &cp, &prefixed) && prefixed) {
            return true;
        }
    }
    return false;
}

static size_t count_lower_case_words(ib_scan text) {
    size_t count = 0;
    for (ib_scan word; ib_take_word(&text, &word);) {
        count += ib_peek(word, 1) >= 'a' && ib_peek(word, 1) <= 'z';
    }
    return count;
}

static bool is_sentence(ib_scan text) {
    static const char *const verbs[] = {"is", "are", "was", "not", "must", "may", "cannot"};
    for (ib_scan word; ib_take_word(&text, &word);) {
        if (ib_peek(word, 0) < 'a') {
            continue;
        }
        for (size_t i = 0; i < IB_COUNT(verbs); i++) {
            ib_scan rest = word;
            if (ib_take(&rest, verbs[i]) && rest.at == rest.end) {
                return true;
            }
        }
    }
    return false;
}

/* Whether a code point stands beside a column separator anywhere on the line. */
static bool has_columns(ib_scan text) {
    while (text.at < text.end) {
        char separator = *text.at++;
        if (strchr(";|\t,", separator)) {
            text = skip_lead(text);
            uint32_t cp;
            bool prefixed;
            if (ib_take_codepoint(&text, &cp, &prefixed) && (prefixed || separator == ';')) {
                ib_scan rest = skip_lead(text);
                if (rest.at == rest.end || strchr(";|,:(", *rest.at)) {
                    return true;
                }
            }
        }
    }
    return false;
}

static bool is_row(const reader *r, ib_scan text) {
    ib_scan rest = text;
    uint32_t cp;
    bool prefixed;
    bool whole = ib_take_codepoint(&rest, &cp, &prefixed);
    if (prefixed && (whole || ib_peek(text, 1) == '+')) {
        return true;
    }
    bool begun = r->rows.rows.count > 0;
    if (!whole && !ib_resembles_codepoint(text)) {
        bool only_digits = true; /* a spreadsheet takes 0031 for a number and writes 31 */
        for (rest = text; rest.at < rest.end && only_digits; rest.at++) {
            only_digits = ib_is_digit(*rest.at) || strchr(" \t;,\"" IB_CELL_MARK, *rest.at);
        }
        return (has_columns(text) && (begun || count_lower_case_words(text) < 2)) ||
               (only_digits && ib_is_digit(*text.at) && (begun || !r->uses_prefix));
    }
    while (!whole && rest.at < rest.end && !ib_is_space(*rest.at) && !strchr(";|", *rest.at)) {
        rest.at++;
    }
    rest = skip_lead(rest);
    if (ib_peek(rest, 0) == ';' || ib_peek(rest, 0) == '|' || has_columns(text)) {
        return true;
    }
    /* "2026 edition" and "Face values" start with hexadecimal digits too. */
    bool is_date = whole && ib_peek(rest, 0) == '-' && ib_hex_value(ib_peek(rest, 3)) < 0;
    bool is_word = !ib_resembles_codepoint(text) && count_lower_case_words(text) > 0;
    if (is_date || (is_word && rest.at != rest.end)) {
        return false;
    }
    bool unlike_a_year = whole && (cp < 0x1900 || cp > 0x2099);
    if (r->uses_prefix) {
        return (begun || (whole && *text.at == '0')) && count_lower_case_words(rest) == 0;
    }
    /* Nor is it like a street number, if it has a letter or a leading zero, or starts a range. */
    bool is_hex = *text.at == '0' || ib_peek(rest, 0) == '-' || ib_peek(rest, 0) == '.';
    for (size_t i = 0; i < 4; i++) {
        is_hex |= ib_is_letter(ib_peek(text, i));
    }
    return begun || (whole && (is_hex || (unlike_a_year && count_lower_case_words(rest) == 0)));
}

/* "ä U+00E4", or "ä (U+00E4)": the character is shown before its code point. */
static bool skip_own_character(ib_scan *text) {
    ucs4_t shown;
    int size = u8_mbtoucr(&shown, (const uint8_t *)text->at, ib_scan_size(*text));
    if (size < 0) {
        return false;
    }
    ib_scan rest = {text->at + size, text->end};
    while (ib_skip_spaces(&rest) || ib_take(&rest, ",") || ib_take(&rest, ";")) {
    }
    bool wrapped = ib_take(&rest, "(");
    ib_scan after = rest;
    uint32_t cp;
    bool prefixed;
    if (rest.at == text->at + size || !ib_take_codepoint(&after, &cp, &prefixed) || cp != shown) {
        return false;
    }
    *text = (ib_scan){rest.at, wrapped && ib_peek(after, 0) == ')' ? after.at : rest.end};
    return true;
}

static bool warn(reader *r, const char *kind, const char *what, ib_scan text) {
    return ib_table_note(r->rows.table, IB_WARNING, kind, r->rows.line, r->rows.error,
                         "%s: \"%.*s\"", what, IB_QUOTE(text));
}

/* A lost line break leaves the next row, with its own comment or columns, in a comment. A comment
 * that starts with a row has been made of it on purpose. */
static bool check_comment(reader *r, ib_scan comment, bool is_whole_line) {
    while (ib_take(&comment, "#") || ib_skip_spaces(&comment)) {
    }
    if (is_whole_line && ib_resembles_codepoint(comment)) {
        return true;
    }
    for (ib_scan token; ib_take_token(&comment, &token);) {
        /* The row may be joined to the comment's last word. */
        ib_scan rest = {ib_scan_size(token) > 4 ? token.end - 4 : token.at, comment.end};
        bool prefixed = ib_peek(token, 1) == '+' || (token.at[-1] == '+');
        uint32_t cp;
        if (!ib_take_hex(&rest, &cp)) {
            continue;
        }
        bool cites = ib_peek(rest, 0) == '(' && ib_is_digit(ib_peek(rest, 1));
        ib_skip_spaces(&rest);
        ib_scan after = skip_lead((ib_scan){rest.at + (rest.at < rest.end), rest.end});
        bool has_more = ib_peek(rest, 0) == ';' &&
                        (prefixed || ib_peek(after, 0) == ';' || ib_resembles_codepoint(after));
        if (cites || has_more ||
            (prefixed && (ib_peek(rest, 0) == '#' || ib_peek(rest, 0) == '|'))) {
            return warn(r, "lost_row",
                        "a row seems to be inside this line's comment, and is not read",
                        (ib_scan){token.at, comment.end});
        }
    }
    return true;
}

static bool note_declaration(reader *r, ib_scan line) {
    while (ib_skip_spaces(&line) || ib_take(&line, "#")) {
    }
    if (!(ib_take(&line, "Reference") || ib_take(&line, "reference")) || !ib_skip_spaces(&line) ||
        !ib_is_digit(ib_peek(line, 0))) {
        return true;
    }
    uint32_t number = 0;
    for (; ib_is_digit(ib_peek(line, 0)) && number < IB_LAST_CODEPOINT / 10; line.at++) {
        number = number * 10 + (uint32_t)(*line.at - '0');
    }
    return ib_cpmap_set(&r->declared, number + 1, 1) || ib_fail_memory(r->rows.error);
}

static bool read_prose(reader *r, ib_scan text) {
    ib_scan rest = text;
    while (rest.at < rest.end && strchr(",;\"\t -=_*", *rest.at)) {
        rest.at++;
    }
    /* Before the first row, a sentence may cite a code point; a line that is little else may be
     * a row in a layout that we do not know. */
    ib_scan search = text;
    bool cites = ib_find_codepoint(&search, &(uint32_t){0});
    bool suspect =
        r->rows.rows.count > 0 || (cites && count_lower_case_words(text) < 3) ||
        (ib_resembles_codepoint(text) && (!r->uses_prefix || count_lower_case_words(text) == 0));
    return rest.at == rest.end || !suspect || warn(r, "prose", "not read as a row", text);
}

static bool read_line(reader *r, ib_scan line) {
    const char *hash = memchr(line.at, '#', ib_scan_size(line));
    ib_scan text = {line.at, hash ? hash : line.end};
    ib_scan lead = skip_lead(text);
    if (lead.at == lead.end) {
        return note_declaration(r, line) &&
               (!hash || check_comment(r, (ib_scan){hash, line.end}, true));
    }
    if (r->rows.table->strict &&
        !ib_grammar_check(&r->grammar, text, r->rows.line, r->rows.error)) {
        return false;
    }
    if (skip_own_character(&lead)) {
        text = lead;
    } else if (is_row(r, lead)) {
        bool after_quote = lead.at > text.at && lead.at[-1] == '"';
        text.at = after_quote ? lead.at - 1 : lead.at;
    } else {
        return note_declaration(r, line) && read_prose(r, lead);
    }
    r->rows.ends_in_row = line.end == r->end && !hash;
    return ib_read_row(&r->rows, text) &&
           (!hash || check_comment(r, (ib_scan){hash, line.end}, false)) &&
           (!is_sentence(text) ||
            warn(r, "guess", "read as a row, though it may be a sentence", text));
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

static bool read_file(reader *r, ib_scan file, const ib_format *format) {
    ib_error *error = r->rows.error;
    if (memchr(file.at, 0, ib_scan_size(file))) {
        return ib_fail_line(error, 0, "the file is binary, not a table: it has NUL bytes");
    }
    r->uses_prefix = uses_prefix(file);
    r->end = file.end;
    r->rows.line = 1;
    while (file.at < file.end) {
        if (!read_line(r, take_line(&file))) {
            return false;
        }
        if (file.at[-1] != '\f') {
            r->rows.line++;
        }
    }
    if (r->rows.rows.count == 0) {
        return ib_fail_line(error, 0, "the file has no rows; a row starts with a code point");
    }
    return ib_interpret_rows(&r->rows, format) && note_undeclared(r);
}

bool ib_read_text(ib_table *table, const char *text, size_t size, const ib_format *format,
                  ib_error *error) {
    reader *r = calloc(1, sizeof *r);
    if (!r) {
        return ib_fail_memory(error);
    }
    r->rows.table = table;
    r->rows.error = error;
    bool done = read_file(r, (ib_scan){text, text + size}, format);
    ib_release(&r->rows.rows);
    ib_release(&r->rows.items);
    ib_cpmap_release(&r->rows.references);
    ib_cpmap_release(&r->declared);
    free(r);
    return done;
}
