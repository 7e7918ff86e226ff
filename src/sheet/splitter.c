#include "sheet/splitter.h"

/* CR CR LF is what Windows makes of a CR LF that is written in text mode. */
bool ib_take_line_break(ib_scan *text) {
    return ib_take(text, "\n") || ib_take(text, "\r\n") || ib_take(text, "\r\r\n") ||
           ib_take(text, "\r");
}

static void skip_references(ib_scan *text) {
    if (!ib_is_digit(ib_peek(*text, 1))) {
        return;
    }
    size_t size = 1;
    for (int c; ib_is_digit(c = ib_peek(*text, size)) || c == ',' || c == ' ';) {
        size++;
    }
    if (ib_peek(*text, size) == ')') {
        text->at += size;
    }
}

/* Takes all up to a separator, a line break or a table's comment. */
static ib_scan take_bare(ib_scan *text, ib_dialect dialect) {
    ib_scan rest = *text;
    for (; rest.at < rest.end; rest.at++) {
        char c = *rest.at;
        if ((uint8_t)c > '(' && c != dialect.separator) { /* as nearly all are */
            continue;
        }
        if (c == dialect.separator || c == '\n' || c == '\r' || (c == '#' && dialect.is_table)) {
            break;
        }
        if (c == '(' && dialect.is_table && dialect.separator == ',') {
            skip_references(&rest);
        }
    }
    ib_scan taken = {text->at, rest.at};
    text->at = rest.at;
    return taken;
}

/* Leaves `text` after the closing quote. False if there is none. */
static bool take_to_closing_quote(ib_scan *text, ib_raw_cell *cell) {
    cell->text = *text;
    while (text->at < text->end) {
        if (ib_take_line_break(text)) {
            cell->line_breaks++;
        } else if (!ib_take(text, "\"\"") && *text->at++ == '"') {
            cell->text.end = text->at - 1;
            return true;
        }
    }
    return false;
}

/* `text` starts after the opening quote. */
static void take_quoted(ib_scan *text, ib_dialect dialect, ib_raw_cell *cell) {
    cell->quoting = take_to_closing_quote(text, cell) ? IB_QUOTED : IB_UNCLOSED;
    cell->trailer = take_bare(text, dialect);
    if (ib_scan_size(ib_trim(cell->trailer)) == 0) {
        cell->trailer.end = cell->trailer.at;
    } else if (cell->line_breaks > 0) {
        *cell = (ib_raw_cell){.quoting = IB_STRAY_QUOTE};
    }
}

void ib_take_cell(ib_scan *text, ib_dialect dialect, ib_raw_cell *cell) {
    *cell = (ib_raw_cell){.quoting = IB_BARE};
    ib_scan rest = *text;
    while (ib_peek(rest, 0) == ' ' || (ib_peek(rest, 0) == '\t' && dialect.separator != '\t')) {
        rest.at++;
    }
    if (ib_take(&rest, "\"")) {
        take_quoted(&rest, dialect, cell);
    }
    if (cell->quoting == IB_BARE || cell->quoting == IB_STRAY_QUOTE) {
        cell->text = take_bare(text, dialect);
    } else {
        text->at = rest.at;
    }
    cell->ends_row = text->at == text->end || *text->at != dialect.separator;
    text->at += !cell->ends_row;
}

size_t ib_cell_spare_size(const ib_raw_cell *cell) {
    if (cell->quoting != IB_QUOTED) {
        return 0;
    }
    size_t size = ib_scan_size(cell->text);
    size_t trailer_size = ib_scan_size(cell->trailer);
    return trailer_size > 0 || memchr(cell->text.at, '"', size) ? size + trailer_size : 0;
}

static ib_scan unquote(const ib_raw_cell *cell, char *spare) {
    char *end = spare;
    for (const char *at = cell->text.at; at < cell->text.end; at += *at == '"' ? 2 : 1) {
        *end++ = *at;
    }
    size_t trailer_size = ib_scan_size(cell->trailer);
    memcpy(end, cell->trailer.at, trailer_size);
    return (ib_scan){spare, end + trailer_size};
}

bool ib_needs_apostrophe(ib_scan text) {
    return ib_is_among(ib_peek(text, 0), "=+@'-") ||
           ib_scan_size(ib_trim(text)) < ib_scan_size(text);
}

ib_scan ib_cell_text(const ib_raw_cell *cell, char *spare) {
    ib_scan text = cell->text;
    if (ib_cell_spare_size(cell) > 0) {
        text = unquote(cell, spare);
    }
    ib_scan guarded = text;
    if (ib_take(&guarded, "'") && ib_needs_apostrophe(guarded)) {
        return guarded;
    }
    return ib_trim(text);
}
