#include "sheet/headings.h"

#include "base/vector.h"
#include "sheet/notation.h"

enum { MAX_HEADING_BYTES = 100, MAX_HEADING_WORDS = 6, MAX_REMARK_BYTES = 400 };

const char *const ib_role_names[IB_ROLE_COUNT] = {
    NULL,     "codepoint", "variants", "preferred", "simplified", "traditional",
    "status", "character", "name",     "decimal",   "number",     "ignore",
};

/* A text's words in lower case, with one space around each: "CodePoint #1" is " code point ". */
typedef struct {
    char text[2 * MAX_REMARK_BYTES + 2];
} words;

static void find_words(ib_scan text, words *out) {
    if (ib_scan_size(text) > MAX_REMARK_BYTES) {
        text.end = text.at + MAX_REMARK_BYTES;
    }
    char *end = out->text;
    *end++ = ' ';
    for (ib_scan word; ib_take_letters(&text, &word);) {
        for (const char *at = word.at; at < word.end; at++) {
            if (at > word.at && ib_is_lower_case(at[-1]) && !ib_is_lower_case(*at)) {
                *end++ = ' ';
            }
            *end++ = (char)(*at | 0x20);
        }
        *end++ = ' ';
    }
    *end = '\0';
}

/* A phrase that starts with = must be all that there is. */
static bool has_any(const words *found, const char *const *phrases) {
    for (; *phrases; phrases++) {
        if (**phrases == '=' ? strcmp(found->text, *phrases + 1) == 0
                             : strstr(found->text, *phrases) != NULL) {
            return true;
        }
    }
    return false;
}

#define PHRASES(...) ((const char *const[]){__VA_ARGS__, NULL})

/* The first rule that fits wins, so "Variant name" is a name and "Character variant" is not a
 * character. A rule with no role leaves the column to be known by its content. */
static const struct {
    ib_role role;
    const char *const *phrases;
} rules[] = {
    {IB_ROLE_NAME, PHRASES(" name ", " names ", " description", " comment ", " comments ", " note ",
                           " notes ", " remark ", " remarks ")},
    {IB_ROLE_DECIMAL, PHRASES(" dec ", " decimal ")},
    {IB_ROLE_IGNORE, PHRASES(" utf ", " script ", " reference ", " references ", " ref ", " refs ",
                             " category ", " block ", " combining class ")},
    {IB_NO_ROLE, PHRASES(" variant type ", " variants type ", " variant status ",
                         " variants status ", " version ", " decomposition ")},
    {IB_ROLE_VARIANTS,
     PHRASES(" canonical ", " nonpreferred ", " non preferred ", " not preferred ")},
    {IB_ROLE_PREFERRED, PHRASES(" preferred ", " pref ")},
    {IB_ROLE_VARIANTS, PHRASES(" variant", " simplified ", " traditional ")},
    {IB_ROLE_STATUS, PHRASES(" status ", "= allowed ", "= permitted ")},
    {IB_ROLE_CODEPOINT, PHRASES(" codepoint ", " codepoints ", " code ", " codes ", " unicode ",
                                " cp ", " hex", " ucs ", "= valid ")},
    {IB_ROLE_CHARACTER,
     PHRASES(" char ", " character ", " characters ", " glyph ", " letter ", " symbol ")},
    {IB_ROLE_NUMBER, PHRASES("= no ", "= nr ", "= number ", "= row ", "= index ", "= id ")},
};

static ib_role role_of(const words *heading) {
    size_t i = 0;
    while (i < IB_COUNT(rules) && !has_any(heading, rules[i].phrases)) {
        i++;
    }
    ib_role role = i < IB_COUNT(rules) ? rules[i].role : IB_NO_ROLE;
    if (role == IB_ROLE_PREFERRED && strstr(heading->text, " simplified ")) {
        return IB_ROLE_SIMPLIFIED;
    }
    if (role == IB_ROLE_PREFERRED && strstr(heading->text, " traditional ")) {
        return IB_ROLE_TRADITIONAL;
    }
    return role;
}

ib_role ib_role_of_heading(ib_scan heading) {
    words found;
    find_words(heading, &found);
    return role_of(&found);
}

/* Commas also part the clauses of a sentence. */
static bool may_be_heading(const ib_cell *cell, const words *found) {
    size_t count = 0;
    for (ib_scan rest = cell->text, word; ib_take_word(&rest, &word);) {
        count++;
    }
    bool is_of_sentence = (count >= 3 && cell->text.end[-1] == '.') ||
                          has_any(found, PHRASES(" this ", " these ", " its ", " their ", " are ",
                                                 " have ", " lists ", " each "));
    ib_scan rest = cell->text;
    return cell->kind != IB_CELL_CODEPOINTS && cell->kind != IB_CELL_NUMBER &&
           ib_scan_size(cell->text) <= MAX_HEADING_BYTES && count <= MAX_HEADING_WORDS &&
           !is_of_sentence && !ib_find_codepoint(&rest, &(uint32_t){0});
}

/* "Status,Final" and "Variants,none" are facts about the table, so those words do not count first.
 */
bool ib_are_headings(const ib_cell *cells, size_t count, bool must_know_all) {
    size_t filled = 0;
    bool matters = false;
    for (size_t i = 0; i < count; i++) {
        if (cells[i].kind == IB_CELL_EMPTY) {
            continue;
        }
        words found;
        find_words(cells[i].text, &found);
        ib_role role = role_of(&found);
        if (!may_be_heading(&cells[i], &found) || (must_know_all && role == IB_NO_ROLE)) {
            return false;
        }
        filled++;
        matters |= role == IB_ROLE_CODEPOINT ||
                   (i > 0 && (ib_is_mapping_role(role) || role == IB_ROLE_STATUS));
    }
    return filled >= 2 && matters;
}

bool ib_calls_column_canonical(ib_scan remark) {
    words found;
    find_words(remark, &found);
    if (!strstr(found.text, " canonical ")) {
        return false;
    }
    bool is_of_unicode = has_any(&found, PHRASES(" canonical equivalen", " canonical decomposition",
                                                 " canonical composition", " canonical combining ",
                                                 " canonical order", " normaliz", " normalis",
                                                 " nfc ", " nfkc ", " nfd "));
    return !is_of_unicode &&
           has_any(&found, PHRASES(" column", " field", " code", " character", " map", " variant"));
}
