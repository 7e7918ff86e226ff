#include "formats/prose.h"

#include "sheet/notation.h"

static ib_scan skip_lead(ib_scan text) {
    while (ib_skip_spaces(&text) || ib_take(&text, "\"")) {
    }
    return text;
}

static size_t count_lower_case_words(ib_scan text) {
    size_t count = 0;
    for (ib_scan word; ib_take_word(&text, &word);) {
        count += ib_peek(word, 1) >= 'a' && ib_peek(word, 1) <= 'z';
    }
    return count;
}

static bool is_sentence(ib_scan text) {
    static const char *const verbs[] = {"is", "are", "was", "not", "must", "may", "cannot", NULL};
    for (ib_scan word; ib_take_word(&text, &word);) {
        if (ib_is_lower_case(*word.at) && ib_is_any_word(word, verbs)) {
            return true;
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

bool ib_is_row(const ib_rows *rows, ib_scan text) {
    text = skip_lead(text);
    ib_scan rest = text;
    uint32_t cp;
    bool prefixed;
    bool whole = ib_take_codepoint(&rest, &cp, &prefixed);
    if (prefixed && (whole || ib_peek(text, 1) == '+')) {
        return true;
    }
    bool begun = rows->rows.count > 0;
    if (!whole && !ib_resembles_codepoint(text)) {
        bool only_digits = true; /* a spreadsheet takes 0031 for a number and writes 31 */
        for (rest = text; rest.at < rest.end && only_digits; rest.at++) {
            only_digits = ib_is_digit(*rest.at) || strchr(" \t;,\"", *rest.at);
        }
        return (has_columns(text) && (begun || count_lower_case_words(text) < 2)) ||
               (only_digits && ib_is_digit(ib_peek(text, 0)) && (begun || !rows->uses_prefix));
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
    if (rows->uses_prefix) {
        return (begun || (whole && *text.at == '0')) && count_lower_case_words(rest) == 0;
    }
    /* Nor is it like a street number, if it has a letter or a leading zero, or starts a range. */
    bool is_hex = *text.at == '0' || ib_peek(rest, 0) == '-' || ib_peek(rest, 0) == '.';
    for (size_t i = 0; i < 4; i++) {
        is_hex |= ib_is_letter(ib_peek(text, i));
    }
    return begun || (whole && (is_hex || (unlike_a_year && count_lower_case_words(rest) == 0)));
}

static bool warn(ib_rows *rows, const char *kind, const char *what, ib_scan text) {
    return ib_table_note(rows->table, IB_WARNING, kind, rows->line, rows->error, "%s: \"%.*s\"",
                         what, IB_QUOTE(text));
}

/* A lost line break leaves the next row, with its own comment or columns, in a comment. A comment
 * that starts with a row has been made of it on purpose. */
bool ib_check_comment(ib_rows *rows, ib_scan comment, bool is_whole_line) {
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
            return warn(rows, "lost_row",
                        "a row seems to be inside this line's comment, and is not read",
                        (ib_scan){token.at, comment.end});
        }
    }
    return true;
}

bool ib_warn_of_prose(ib_rows *rows, ib_scan text) {
    return warn(rows, "prose", "not read as a row", skip_lead(text));
}

bool ib_check_prose(ib_rows *rows, ib_scan text) {
    text = skip_lead(text);
    /* Before the first row, a sentence may cite a code point; a line that is little else may be
     * a row in a layout that we do not know. */
    ib_scan search = text;
    bool cites = ib_find_codepoint(&search, &(uint32_t){0});
    bool suspect =
        rows->rows.count > 0 || (cites && count_lower_case_words(text) < 3) ||
        (ib_resembles_codepoint(text) && (!rows->uses_prefix || count_lower_case_words(text) == 0));
    return !suspect || ib_warn_of_prose(rows, text);
}

bool ib_check_row_words(ib_rows *rows, ib_scan text, ib_scan entry) {
    if (is_sentence(entry)) {
        return warn(rows, "guess", "read as a row, though it may be a sentence", text);
    }
    return !ib_mentions_refusal(text) ||
           ib_table_note(rows->table, IB_WARNING, "guess", rows->line, rows->error,
                         "read as allowed, though it has words that may say otherwise");
}

typedef struct {
    bool is_page;           /* with a table */
    uint32_t first_header;  /* its index; past the end if there is none */
    size_t inside, outside; /* counts of rows */
} extent;

static bool is_inside(const extent *table, const ib_sheet *sheet, size_t index) {
    return table->is_page ? sheet->lines.items[index].is_in_page_table
                          : index > table->first_header;
}

static extent find_extent(const ib_sheet *sheet) {
    extent found = {.first_header = (uint32_t)sheet->lines.count};
    for (uint32_t i = found.first_header; i-- > 0;) {
        found.is_page |= sheet->lines.items[i].is_in_page_table;
        if (sheet->lines.items[i].is_header) {
            found.first_header = i;
        }
    }
    for (size_t i = 0; i < sheet->lines.count; i++) {
        const ib_line *line = &sheet->lines.items[i];
        if (is_inside(&found, sheet, i)) {
            found.inside += line->may_be_row && line->has_codepoints;
        } else {
            found.outside += line->may_be_row;
        }
    }
    return found;
}

bool ib_find_outside_prose(ib_sheet *sheet, ib_table *table, ib_error *error) {
    /* The last bytes are those of the dashes and the ellipsis. */
    static const char of_codepoints[] = "0123456789ABCDEFabcdefUuXxto+(), .:~-\xE2\x80\x93\x94\xA6";
    extent found = find_extent(sheet);
    for (size_t i = 0; i < sheet->lines.count && found.inside > 0; i++) {
        ib_line *line = &sheet->lines.items[i];
        if (!line->may_be_row || is_inside(&found, sheet, i)) {
            continue;
        }
        if (found.inside < found.outside) {
            return !found.is_page ||
                   ib_table_note(table, IB_WARNING, "guess", line->number, error,
                                 "the lines outside the page's table are read as rows too");
        }
        if (!line->separator && !ib_is_only(line->text, of_codepoints)) {
            line->may_be_row = false;
            line->is_outside = true;
        } else if (found.is_page && line->has_codepoints &&
                   !ib_table_note(table, IB_WARNING, "guess", line->number, error,
                                  "read as a row, though it is outside the page's table")) {
            return false;
        }
    }
    return true;
}
