#include "sheet/cell.h"

#include <unistr.h>

#include "sheet/notation.h"

static const char *const nothing[] = {"-",    "--",  "\xE2\x80\x93", "\xE2\x80\x94",
                                      "none", "n/a", "(none)",       NULL};
static const char *const allowing[] = {"pvalid",  "contextj",  "contexto", "valid",
                                       "allowed", "permitted", "included", NULL};
static const char *const refusing[] = {
    "disallowed",    "unassigned", "invalid",   "not valid", "not allowed",
    "not permitted", "prohibited", "forbidden", "excluded",  NULL};
static const char *const yes[] = {"yes", "y", "true", "ok", NULL};
static const char *const no[] = {"no", "n", "false", NULL};

ib_status ib_read_status(ib_scan text, bool is_expected) {
    ib_take(&text, "(");
    ib_take_last(&text, ")");
    if (ib_is_any_word(text, allowing) || (is_expected && ib_is_any_word(text, yes))) {
        return IB_ALLOWS;
    }
    if (ib_is_any_word(text, refusing) || (is_expected && ib_is_any_word(text, no))) {
        return IB_REFUSES;
    }
    return IB_NO_STATUS;
}

bool ib_mentions_refusal(ib_scan text) {
    for (ib_scan word; ib_take_letters(&text, &word);) {
        for (size_t i = 0; ib_scan_size(word) >= 3 && refusing[i]; i++) {
            if (ib_take_any_case(&(ib_scan){word.at, text.end}, refusing[i])) {
                return true;
            }
        }
    }
    return false;
}

bool ib_take_decimal(ib_scan *text, uint32_t *value) {
    const char *start = text->at;
    for (*value = 0; ib_is_digit(ib_peek(*text, 0)); text->at++) {
        if (*value < UINT32_MAX / 100) {
            *value = *value * 10 + (uint32_t)(*text->at - '0');
        }
    }
    return text->at != start;
}

/* "Face values" starts with hexadecimal digits too. */
static bool is_word(ib_scan digits, ib_scan rest) {
    bool has_lower_case = false;
    for (const char *at = digits.at; at < digits.end; at++) {
        if (ib_is_digit(*at)) {
            return false;
        }
        has_lower_case |= ib_is_lower_case(*at);
    }
    return has_lower_case && ib_skip_among(&rest, " ") && ib_is_lower_case(ib_peek(rest, 0));
}

/* What follows the year of 2026-1-31, or the whole part of 1234.5. */
static bool continues_number(ib_scan rest) {
    if (!ib_is_among(ib_peek(rest, 0), "-/.") || !ib_is_digit(ib_peek(rest, 1))) {
        return false;
    }
    size_t after_month = ib_is_digit(ib_peek(rest, 2)) ? 3 : 2;
    return *rest.at == '.' || (ib_is_among(ib_peek(rest, after_month), "-/.") &&
                               ib_is_digit(ib_peek(rest, after_month + 1)));
}

/* Makes it a cell of code points, if this text starts with one. */
static bool take_as_codepoints(ib_cell *cell, ib_scan text) {
    ib_scan rest = text;
    uint32_t cp;
    bool is_prefixed;
    if (!ib_take_codepoint(&rest, &cp, &is_prefixed)) {
        return false;
    }
    if (!is_prefixed && (is_word((ib_scan){text.at, rest.at}, rest) || continues_number(rest))) {
        return false;
    }
    *cell =
        (ib_cell){text, cp, IB_CELL_CODEPOINTS, (uint8_t)(rest.at - text.at), is_prefixed, false};
    return true;
}

static bool take_after_shown_character(ib_cell *cell, ib_scan text) {
    ucs4_t shown;
    int size = u8_mbtoucr(&shown, (const uint8_t *)text.at, ib_scan_size(text));
    if (size < 0) {
        return false;
    }
    text.at += size;
    if (!ib_skip_spaces(&text)) {
        return false;
    }
    const char *closing = memchr(text.at, ')', ib_scan_size(text));
    if (closing && ib_take(&text, "(")) {
        text.end = closing;
    }
    ib_cell found;
    if (!take_as_codepoints(&found, text) || found.codepoint != shown) {
        return false;
    }
    *cell = found;
    cell->was_shown = true;
    return true;
}

/* 31, 31. or 1.00E+03 */
static bool is_number(ib_scan text) {
    uint32_t value;
    if (!ib_take_decimal(&text, &value)) {
        return false;
    }
    if (text.at == text.end || (ib_scan_size(text) == 1 && *text.at == '.')) {
        return true;
    }
    ib_skip_among(&text, "0123456789.,");
    return ib_take_any_case(&text, "e+") && ib_take_decimal(&text, &value) && text.at == text.end;
}

static bool is_references(ib_scan text) {
    bool is_enclosed = (ib_take(&text, "(") || ib_take(&text, "[")) &&
                       (ib_take_last(&text, ")") || ib_take_last(&text, "]"));
    return is_enclosed && ib_is_digit(ib_peek(text, 0)) && ib_is_only(text, "0123456789, []");
}

/* LATIN SMALL LETTER A, HYPHEN-MINUS or <control> */
static bool has_words(ib_scan text) {
    if (*text.at == '<' && text.end[-1] == '>') {
        return true;
    }
    for (ib_scan word; ib_take_letters(&text, &word);) {
        int next = ib_peek(text, 1);
        if (ib_scan_size(word) >= 2 && ib_is_among(ib_peek(text, 0), " -") &&
            (ib_is_letter(next) || ib_is_digit(next))) {
            return true;
        }
    }
    return false;
}

void ib_classify_cell(ib_scan text, ib_cell *cell) {
    *cell = (ib_cell){.text = text, .kind = IB_CELL_EMPTY};
    if (text.at == text.end || take_as_codepoints(cell, text) ||
        take_after_shown_character(cell, text) || ib_is_any_word(text, nothing) ||
        ib_is_only(text, ",;")) {
        return;
    }
    if (is_number(text)) {
        cell->kind = IB_CELL_NUMBER;
    } else if (is_references(text)) {
        cell->kind = IB_CELL_REFERENCES;
    } else if (ib_read_status(text, false) != IB_NO_STATUS) {
        cell->kind = IB_CELL_STATUS;
    } else {
        cell->kind = has_words(text) ? IB_CELL_WORDS : IB_CELL_OTHER;
    }
}

void ib_cell_codepoints(const ib_cell *cell, ib_label *out) {
    out->length = 0;
    ib_scan rest = cell->text;
    while (rest.at < rest.end && out->length < IB_MAX_LABEL) {
        bool is_prefixed;
        if (ib_take_codepoint(&rest, &out->cps[out->length], &is_prefixed)) {
            out->length++;
        } else if (*rest.at == '(') {
            const char *closing = memchr(rest.at, ')', ib_scan_size(rest));
            rest.at = closing ? closing : rest.end;
        } else if (ib_is_letter(*rest.at) || ib_is_digit(*rest.at)) {
            while (ib_is_letter(ib_peek(rest, 0)) || ib_is_digit(ib_peek(rest, 0))) {
                rest.at++;
            }
        } else {
            rest.at++;
        }
    }
}

/* A combining mark is often shown on a dotted circle. */
static void skip_punctuation(ib_scan *text) {
    while (ib_skip_among(text, " \t,;:()") || ib_take(text, "\xE2\x97\x8C")) {
    }
}

bool ib_shows_cell(ib_scan text, const ib_cell *cell) {
    if (cell->kind != IB_CELL_CODEPOINTS) {
        return false;
    }
    ib_label named;
    ib_cell_codepoints(cell, &named);
    for (size_t i = 0; i < named.length; i++) {
        char character[IB_UTF8_MAX + 1] = {0};
        if (!ib_is_character(named.cps[i])) {
            return false;
        }
        ib_utf8_put(character, named.cps[i]);
        skip_punctuation(&text);
        if (!ib_take(&text, character)) {
            return false;
        }
    }
    skip_punctuation(&text);
    return text.at == text.end;
}
