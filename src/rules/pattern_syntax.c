/* Recursive descent. After a failure the parser is at the end of its text, so every loop ends. */
#include "rules/pattern_syntax.h"

#include <uninorm.h>

#include "base/scan.h"
#include "base/utf8.h"

typedef struct {
    ib_terms *terms;
    ib_classes *classes;
    const uint32_t *cps; /* with a 0 after the last */
    size_t length, at;
    size_t depth;
} parser;

/* One character, or one property, inside brackets or outside them. */
typedef struct {
    uint32_t cp; /* 0 for a property */
    uint32_t class_id;
} item;

static bool stop(parser *p) {
    p->terms->failed = true;
    p->at = p->length;
    return false;
}

static bool refuse(parser *p, size_t index, const char *problem) {
    if (!p->terms->failed) {
        ib_error_set_at(p->terms->error, IB_ERROR_BAD_PATTERN, p->cps, index, "of the pattern %s",
                        problem);
    }
    return stop(p);
}

static uint32_t peek(const parser *p) {
    return p->cps[p->at];
}

static bool take(parser *p, uint32_t cp) {
    bool is_there = peek(p) == cp;
    p->at += is_there;
    return is_there;
}

static bool is_among(uint32_t cp, const char *characters) {
    return cp != 0 && cp < 0x80 && strchr(characters, (int)cp);
}

static bool add_class(parser *p, ib_class class, uint32_t *id) {
    return !p->terms->failed && (ib_classes_add(p->classes, class, id, p->terms->error) || stop(p));
}

/* The ASCII between braces. */
static bool take_braced(parser *p, char *text, size_t room) {
    size_t size = 0;
    if (!take(p, '{')) {
        return false;
    }
    for (; peek(p) != '}' && peek(p) != 0 && peek(p) < 0x80 && size + 1 < room; p->at++) {
        text[size++] = (char)peek(p);
    }
    text[size] = '\0';
    return size > 0 && take(p, '}');
}

static bool read_property(parser *p, size_t start, bool is_negated, item *read) {
    char property[64] = "sc:";
    ib_class class;
    if (!take_braced(p, property + 3, sizeof property - 3)) {
        return refuse(p, start, "needs a name in braces, as in \\p{Greek}");
    }
    if (!ib_class_of_property(property, &class)) {
        property[0] = 'g';
        if (!ib_class_of_property(property, &class)) {
            return refuse(p, start, "names no script and no general category");
        }
    }
    read->cp = 0;
    return add_class(p, class, &read->class_id) &&
           (!is_negated ||
            add_class(p, (ib_class){IB_CLASS_COMPLEMENT, read->class_id, 0}, &read->class_id));
}

static bool read_hexadecimal(parser *p, size_t start, item *read) {
    char digits[sizeof "0010FFFF"];
    if (take_braced(p, digits, sizeof digits) &&
        !digits[strspn(digits, "0123456789abcdefABCDEF")]) {
        read->cp = (uint32_t)strtoul(digits, NULL, 16);
        if (ib_is_character(read->cp)) {
            return true;
        }
    }
    return refuse(p, start, "needs the code point of a character in braces, as in \\x{3C2}");
}

/* There is at least one code point left. */
static bool read_item(parser *p, item *read) {
    size_t start = p->at++;
    *read = (item){p->cps[start], 0};
    if (read->cp != '\\') {
        /* As an editor may save an accent. No label has the two apart. */
        bool is_split = start > 0 && uc_composition(p->cps[start - 1], read->cp);
        return !is_split ||
               refuse(p, start, "belongs to the character before it; save the text in NFC");
    }
    if (peek(p) == 0) {
        return refuse(p, start, "ends it, with nothing to escape");
    }
    read->cp = p->cps[p->at++];
    if (read->cp == 'p' || read->cp == 'P') {
        return read_property(p, start, read->cp == 'P', read);
    }
    if (read->cp == 'x') {
        return read_hexadecimal(p, start, read);
    }
    if (read->cp < 0x80 && ib_is_digit((int)read->cp)) {
        return refuse(p, start, "starts a back-reference, which no automaton can match");
    }
    return read->cp >= 0x80 || !ib_is_letter((int)read->cp) ||
           refuse(p, start,
                  "starts an escape that is not supported; use a class such as [0-9] or \\p{L}");
}

/* Reads a character or a range into the classes' `ranges`, or adds a property to `*united`, which
 * is a class's id plus one. */
static bool read_member(parser *p, uint32_t *united) {
    size_t start = p->at;
    item first;
    if (peek(p) == '[' && is_among(p->cps[start + 1], ":.=")) {
        return refuse(p, start, "starts a POSIX class; use one such as \\p{L}");
    }
    if (!read_item(p, &first)) {
        return false;
    }
    item last = first;
    if (peek(p) == '-' && p->cps[p->at + 1] != ']' && p->cps[p->at + 1] != 0) {
        p->at++;
        if (!read_item(p, &last) || first.cp == 0 || last.cp < first.cp) {
            return refuse(p, start,
                          "starts a range that does not go up from one character to another");
        }
    }
    if (first.cp != 0) {
        uint32_t range[] = {first.cp, last.cp};
        return ib_append(&p->classes->ranges, range, IB_COUNT(range)) ||
               (ib_fail_memory(p->terms->error) || stop(p));
    }
    if (*united &&
        !add_class(p, (ib_class){IB_CLASS_UNION, *united - 1, first.class_id}, &first.class_id)) {
        return false;
    }
    *united = first.class_id + 1;
    return true;
}

/* After the bracket at `start`. A closing bracket that comes first is a member. */
static ib_term read_class(parser *p, size_t start) {
    bool is_negated = take(p, '^');
    size_t first_range = p->classes->ranges.count;
    uint32_t united = 0;
    do {
        if (peek(p) == 0) {
            refuse(p, start, "is never closed");
            return IB_NOTHING;
        }
    } while (read_member(p, &united) && !take(p, ']'));
    uint32_t id;
    bool is_made =
        !p->terms->failed &&
        (ib_classes_add_ranges(p->classes, first_range, &id, p->terms->error) || stop(p)) &&
        (!united || add_class(p, (ib_class){IB_CLASS_UNION, united - 1, id}, &id)) &&
        (!is_negated || add_class(p, (ib_class){IB_CLASS_COMPLEMENT, id, 0}, &id));
    return is_made ? ib_term_class(p->terms, id) : IB_NOTHING;
}

static ib_term read_alternatives(parser *p);

/* After the parenthesis at `start`. */
static ib_term read_group(parser *p, size_t start) {
    if (take(p, '?') && !take(p, ':')) {
        refuse(p, start,
               "starts a kind of group that is not supported; there are only (...) and (?:...)");
    } else if (p->depth == IB_MAX_PATTERN_DEPTH) {
        refuse(p, start, "is nested too deeply");
    }
    if (p->terms->failed) {
        return IB_NOTHING;
    }
    p->depth++;
    ib_term group = read_alternatives(p);
    p->depth--;
    if (!take(p, ')')) {
        refuse(p, start, "is never closed");
    }
    return group;
}

static ib_term read_atom(parser *p) {
    size_t start = p->at;
    item read;
    if (take(p, '.')) {
        return IB_ANY;
    }
    if (take(p, '(')) {
        return read_group(p, start);
    }
    if (take(p, '[')) {
        return read_class(p, start);
    }
    if (is_among(peek(p), "*+?{")) {
        refuse(p, start, "has nothing to repeat; lazy and possessive forms are not supported");
        return IB_NOTHING;
    }
    if (!read_item(p, &read)) {
        return IB_NOTHING;
    }
    return read.cp ? ib_term_literal(p->terms, read.cp) : ib_term_class(p->terms, read.class_id);
}

/* Counts above a label's length are all alike, so a large one need not be exact. */
static bool take_count(parser *p, uint32_t *count) {
    size_t start = p->at;
    for (*count = 0; is_among(peek(p), "0123456789"); p->at++) {
        *count = *count >= IB_UNBOUNDED / 10 ? IB_UNBOUNDED : *count * 10 + (peek(p) - '0');
    }
    return p->at > start;
}

/* An atom, and the quantifier that it may have. */
static ib_term read_repeated(parser *p) {
    ib_term atom = read_atom(p);
    size_t start = p->at;
    uint32_t least = 0;
    uint32_t most = IB_UNBOUNDED;
    if (take(p, '+')) {
        least = 1;
    } else if (take(p, '?')) {
        most = 1;
    } else if (take(p, '{')) {
        bool has_least = take_count(p, &least);
        most = least;
        if (take(p, ',') && !take_count(p, &most)) {
            most = IB_UNBOUNDED;
        }
        if (!has_least || !take(p, '}') || most < least) {
            refuse(p, start, "starts no count such as {2}, {2,} or {2,5}");
        }
    } else if (!take(p, '*')) {
        return atom;
    }
    return ib_term_repeat(p->terms, atom, least, most);
}

/* The parts wait on the terms' stack, since a sequence is built from its end. */
static ib_term read_sequence(parser *p) {
    ib_terms *terms = p->terms;
    size_t base = terms->stack.count;
    while (peek(p) != 0 && !is_among(peek(p), "|)")) {
        if (take(p, '^')) {
            ib_term_push(terms, IB_START);
        } else if (take(p, '$')) {
            ib_term_push(terms, IB_END);
        } else {
            ib_term_push(terms, read_repeated(p));
        }
    }
    ib_term sequence = IB_EMPTY;
    while (terms->stack.count > base) {
        sequence = ib_term_then(terms, terms->stack.items[--terms->stack.count], sequence);
    }
    return sequence;
}

static ib_term read_alternatives(parser *p) {
    size_t base = p->terms->stack.count;
    do {
        ib_term_push(p->terms, read_sequence(p));
    } while (take(p, '|'));
    return ib_term_close(p->terms, IB_LIST_OR, base);
}

static bool decode(parser *p, uint32_t *cps, const char *text, size_t size) {
    bool is_text = ib_utf8_decode(text, size, cps, &p->length) && !memchr(text, 0, size);
    cps[p->length] = 0;
    p->cps = cps;
    return is_text ||
           ib_fail(p->terms->error, IB_ERROR_BAD_PATTERN, "the pattern is not UTF-8, or has a NUL");
}

ib_term ib_pattern_parse(ib_terms *terms, ib_classes *classes, const char *text, size_t size) {
    if (size > IB_MAX_PATTERN_BYTES) {
        terms->failed = true;
        (void)ib_fail_limit(terms->error, IB_MAX_PATTERN_BYTES, "bytes in a pattern");
        return IB_NOTHING;
    }
    parser p = {.terms = terms, .classes = classes};
    uint32_t *cps = malloc((size + 1) * sizeof *cps);
    ib_term expression = IB_NOTHING;
    if (cps ? decode(&p, cps, text, size) : ib_fail_memory(terms->error)) {
        expression = read_alternatives(&p);
        if (p.at < p.length) {
            refuse(&p, p.at, "closes no group");
        }
    } else {
        terms->failed = true;
    }
    free(cps);
    return expression;
}
