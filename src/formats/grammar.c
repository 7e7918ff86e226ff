#include "formats/grammar.h"

static size_t take_digits(ib_scan *s) {
    size_t count = 0;
    for (; ib_is_digit(ib_peek(*s, 0)); count++) {
        s->at++;
    }
    return count;
}

static bool take_rfc3743_codepoint(ib_scan *s) {
    if (!ib_take_hex(s, &(uint32_t){0})) {
        return false;
    }
    if (!ib_take(s, "(")) {
        return true;
    }
    do {
        if (!take_digits(s)) {
            return false;
        }
    } while (ib_take(s, ","));
    return ib_take(s, ")");
}

/* The ABNF has no empty column, but section 5.2 and the examples do. */
static bool take_rfc3743_column(ib_scan *s) {
    if (!ib_take(s, ";")) {
        return false;
    }
    if (s->at == s->end || *s->at == ';') {
        return true;
    }
    while (take_rfc3743_codepoint(s)) {
        if (!ib_take(s, ",") && !ib_take(s, " ")) {
            return true;
        }
    }
    return false;
}

static bool is_rfc3743_row(ib_scan s) {
    bool has_preferred = take_rfc3743_codepoint(&s) && take_rfc3743_column(&s);
    return has_preferred && take_rfc3743_column(&s) && s.at == s.end;
}

static bool take_rfc4290_codepoint(ib_scan *s) {
    return ib_take(s, "U+") && ib_take_hex(s, &(uint32_t){0});
}

static bool is_rfc4290_row(ib_scan s) {
    bool valid = take_rfc4290_codepoint(&s);
    for (bool more = valid && ib_take(&s, "|"); more;) {
        valid = take_rfc4290_codepoint(&s);
        more = valid && (ib_take(&s, ":") || ib_take(&s, "-"));
    }
    return valid && s.at == s.end;
}

static bool is_reference(ib_scan s) {
    return ib_take(&s, "Reference ") && take_digits(&s) && (s.at == s.end || *s.at == ' ');
}

static bool is_version(ib_scan s) {
    return ib_take(&s, "Version ") && take_digits(&s) && ib_take(&s, " ") && take_digits(&s) == 8 &&
           s.at == s.end;
}

bool ib_grammar_check(ib_grammar *grammar, ib_scan text, uint32_t line, ib_error *error) {
    static const char *const expected[] = {
        [IB_GRAMMAR_START] = "an RFC 3743 Reference line or an RFC 4290 row",
        [IB_GRAMMAR_REFERENCES] = "an RFC 3743 Reference or Version line",
        [IB_GRAMMAR_RFC3743_ROWS] = "an RFC 3743 row",
        [IB_GRAMMAR_RFC4290_ROWS] = "an RFC 4290 row",
    };
    while (text.end > text.at && ib_is_space(text.end[-1])) {
        text.end--;
    }
    ib_grammar at = *grammar;
    if (at <= IB_GRAMMAR_REFERENCES && is_reference(text)) {
        *grammar = IB_GRAMMAR_REFERENCES;
    } else if ((at == IB_GRAMMAR_REFERENCES && is_version(text)) ||
               (at == IB_GRAMMAR_RFC3743_ROWS && is_rfc3743_row(text))) {
        *grammar = IB_GRAMMAR_RFC3743_ROWS;
    } else if ((at == IB_GRAMMAR_START || at == IB_GRAMMAR_RFC4290_ROWS) && is_rfc4290_row(text)) {
        *grammar = IB_GRAMMAR_RFC4290_ROWS;
    } else {
        return ib_fail_line(error, line, "strict mode expects %s, not \"%.*s\"", expected[at],
                            IB_QUOTE(text));
    }
    return true;
}
