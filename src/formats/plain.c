#include "formats/plain.h"

static bool ends_line(int c) {
    return c == '\n' || c == '\r' || c == '\f';
}

static bool spells_codepoints(int c) {
    return ib_hex_value(c) >= 0 || (c != 0 && strchr("U+() -.:u", c));
}

/* Leaves `text` at the line's comment or ending. */
static size_t take_plain_columns(ib_scan *text) {
    size_t columns = 1;
    bool in_references = false;
    bool after_tab = false;
    for (; text->at < text->end && *text->at != '#' && !ends_line(*text->at); text->at++) {
        int c = (unsigned char)*text->at;
        bool splits_first_column =
            columns == 1 && ((c == ',' && !in_references) || (after_tab && c != ' '));
        if (c == '\t') {
            after_tab = true;
        } else if (c == ';' || c == '|') {
            columns++;
        } else if (splits_first_column || !(c == ',' || spells_codepoints(c))) {
            return 0;
        }
        if (c == '(' || c == ')') {
            in_references = c == '(';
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
