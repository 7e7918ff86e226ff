#include "formats/plain.h"

#include "formats/row.h"

static bool ends_line(int c) {
    return c == '\n' || c == '\r' || c == '\f';
}

/* Such as (1,3). */
static void skip_references(ib_scan *text) {
    ib_scan rest = *text;
    ib_take(&rest, " ");
    if (ib_take(&rest, "(")) {
        while (ib_is_digit(ib_peek(rest, 0)) || ib_peek(rest, 0) == ',') {
            rest.at++;
        }
        if (ib_take(&rest, ")")) {
            *text = rest;
        }
    }
}

/* Leaves `text` at the line's comment or ending. */
static size_t take_plain_columns(ib_scan *text) {
    size_t columns = 1;
    bool after_codepoint = false;
    bool after_tab = false;
    for (int c; (c = ib_peek(*text, 0)) != 0 && c != '#' && !ends_line(c);) {
        uint32_t cp;
        bool prefixed;
        bool splits_first_column = columns == 1 && (after_tab || c == ',');
        if (c == ' ' || c == '\t') {
            after_tab |= c == '\t';
            text->at++;
        } else if (c == ';' || c == '|') {
            columns++;
            after_codepoint = false;
            text->at++;
        } else if (!splits_first_column && ib_take_codepoint(text, &cp, &prefixed)) {
            skip_references(text);
            after_codepoint = true;
        } else if (!splits_first_column && after_codepoint &&
                   (ib_take(text, "..") || ib_take(text, "-") || ib_take(text, ",") ||
                    ib_take(text, ":"))) {
            after_codepoint = false;
            ib_scan next = *text;
            while (ib_take(&next, " ")) {
            }
            if (!ib_take_codepoint(&next, &cp, &prefixed)) {
                return 0;
            }
        } else {
            return 0;
        }
    }
    return columns;
}

size_t ib_plain_width(ib_scan text) {
    size_t widest = 1;
    while (text.at < text.end) {
        size_t columns = take_plain_columns(&text);
        if (columns == 0) {
            return 0;
        }
        widest = columns > widest ? columns : widest;
        while (text.at < text.end && !ends_line(*text.at++)) {
        }
    }
    return widest;
}
