/* What one cell of a text table looks like. formats/row.h reads the code points in it; this only
 * has to tell one kind of cell from another. */
#ifndef IB_SHEET_CELL_H
#define IB_SHEET_CELL_H

#include "base/scan.h"

typedef enum {
    IB_CELL_EMPTY,      /* or with a word such as "none" */
    IB_CELL_CODEPOINTS, /* it starts with one */
    IB_CELL_NUMBER,     /* too short to be one, or in a spreadsheet's scientific notation */
    IB_CELL_REFERENCES, /* such as (1,3) */
    IB_CELL_STATUS,
    IB_CELL_WORDS,
    IB_CELL_OTHER,
    IB_CELL_KINDS,
} ib_cell_kind;

typedef struct {
    ib_scan text;
    uint32_t codepoint; /* the first, in a cell of code points */
    uint8_t kind;
    uint8_t codepoint_size; /* the bytes in which that is written */
    bool is_prefixed;       /* by U+ or the like */
    bool was_shown;         /* as a character, before the code point */
} ib_cell;

/* "ä U+00E4" and "ä (U+00E4)" become just that code point. */
void ib_classify_cell(ib_scan text, ib_cell *cell);

/* What follows the first code point. */
static inline ib_scan ib_cell_rest(const ib_cell *cell) {
    return (ib_scan){cell->text.at + cell->codepoint_size, cell->text.end};
}

/* The code points that a cell names outside parentheses, as far as a label has room. */
void ib_cell_codepoints(const ib_cell *cell, ib_label *out);

/* Whether a text is the characters of those code points, but for punctuation. */
bool ib_shows_cell(ib_scan text, const ib_cell *cell);

/* The value of the digits that a text starts with, which are taken. Large values are clipped. */
bool ib_take_decimal(ib_scan *text, uint32_t *value);

typedef enum { IB_NO_STATUS, IB_ALLOWS, IB_REFUSES } ib_status;

/* Words such as "yes" are a status only in a column that `is_expected` to hold one. */
ib_status ib_read_status(ib_scan text, bool is_expected);

/* Whether a refusing status is among the words of a text. */
bool ib_mentions_refusal(ib_scan text);

#endif
