#include "idna/typed.h"

#include "base/vector.h"

static bool take_direction_mark(ib_scan *text) {
    int second = ib_peek(*text, 1);
    int third = ib_peek(*text, 2);
    bool is_embedding =
        second == 0x80 && (third == 0x8E || third == 0x8F || (third >= 0xAA && third <= 0xAE));
    bool is_isolate = second == 0x81 && third >= 0xA6 && third <= 0xA9;
    if (ib_peek(*text, 0) != 0xE2 || !(is_embedding || is_isolate)) {
        return false;
    }
    text->at += 3;
    return true;
}

ib_scan ib_trim_typed(ib_scan text, char room[IB_MAX_TYPED_BYTES]) {
    if (ib_scan_size(text) > IB_MAX_TYPED_BYTES) {
        text.end = text.at + IB_MAX_TYPED_BYTES;
    }
    char *end = room;
    while (text.at < text.end) {
        if ((uint8_t)*text.at != 0xE2 || !take_direction_mark(&text)) {
            *end++ = *text.at++;
        }
    }
    return ib_trim((ib_scan){room, end});
}

static bool take_quotation_mark(ib_scan *text, bool (*take)(ib_scan *, const char *)) {
    static const char *const marks[] = {"\"", "'", "`", "<", ">", "“",  "”",  "„",  "‘",  "’",
                                        "‚",  "«", "»", "‹", "›", "「", "」", "『", "』", "＂"};
    for (size_t i = 0; i < IB_COUNT(marks); i++) {
        if (take(text, marks[i])) {
            return true;
        }
    }
    return false;
}

/* A name that is copied from a sentence may have a mark on either side. Languages pair them in
 * different ways, so any two will do. */
static ib_scan without_quotation_marks(ib_scan text) {
    ib_scan inside = text;
    int first = ib_peek(text, 0);
    bool is_quoted = !ib_is_letter(first) && take_quotation_mark(&inside, ib_take) &&
                     take_quotation_mark(&inside, ib_take_last);
    return is_quoted ? ib_trim(inside) : text;
}

/* Takes "https://", or "//" alone. */
static bool take_scheme(ib_scan *text) {
    ib_scan rest = *text;
    if (ib_is_letter(ib_peek(rest, 0))) {
        for (int c;
             ib_is_letter(c = ib_peek(rest, 0)) || ib_is_digit(c) || ib_is_among(c, "+.-");) {
            rest.at++;
        }
        if (!ib_take(&rest, ":")) {
            return false;
        }
    }
    if (!ib_take(&rest, "//")) {
        return false;
    }
    *text = rest;
    return true;
}

/* Drops any user, and undoes percent-encoding. `room` is where the text lies. */
static ib_scan decode_authority(ib_scan text, char *room) {
    for (const char *at = text.at; at < text.end; at++) {
        if (*at == '@') {
            text.at = at + 1;
        }
    }
    char *end = room;
    while (text.at < text.end) {
        int high = ib_hex_value(ib_peek(text, 1));
        int low = ib_hex_value(ib_peek(text, 2));
        if (*text.at == '%' && high >= 0 && low >= 0) {
            *end++ = (char)(high * 16 + low);
            text.at += 3;
        } else {
            *end++ = *text.at++;
        }
    }
    return (ib_scan){room, end};
}

/* Without a scheme, a slash ends the name only after a dot: "ac/dc" is no URL. */
ib_scan ib_typed_host(ib_scan text, char room[IB_MAX_TYPED_BYTES]) {
    text = without_quotation_marks(ib_trim_typed(text, room));
    if (!ib_has_any(text, "/:?#")) {
        return text;
    }
    ib_scan host = text;
    bool is_url = take_scheme(&host);
    host.end = host.at;
    while (host.end < text.end && !ib_is_among(*host.end, "/?#")) {
        host.end++;
    }
    if (is_url) {
        host = decode_authority(host, room);
    } else if (!ib_take_label(&(ib_scan){host.at, host.end}, &(ib_scan){0})) {
        return text;
    }
    ib_scan without_port = host;
    while (without_port.end > host.at && ib_is_digit(without_port.end[-1])) {
        without_port.end--;
    }
    return without_port.end < host.end && ib_take_last(&without_port, ":") ? without_port : host;
}

/* Sets the origin from some labels, and says whether it is valid and known. */
static bool try_origin(ib_unicode *unicode, ib_scan labels, ib_typed *typed) {
    char *start = typed->origin_room;
    char *end = start;
    typed->origin = (ib_scan){start, start};
    for (bool has_more = true; has_more;) {
        ib_scan text;
        ib_label label;
        ib_alabel alabel;
        has_more = ib_take_label(&labels, &text);
        if (end - start > IB_MAX_NAME ||
            !ib_prepare_forms(unicode, 0, false, text.at, ib_scan_size(text), &label, &alabel,
                              &(ib_error){0})) {
            return false;
        }
        memcpy(end, alabel.text, alabel.size);
        end += alabel.size;
        *end++ = '.';
    }
    typed->origin.end = end - 1;
    return !typed->is_known || typed->is_known(typed->context, typed->origin);
}

/* A dot with a space after it is punctuation, as in "St. Pauli", and stays in its label. Before a
 * known origin it is a dot all the same, since a phone's keyboard adds that space by itself. */
static void take_first_label(ib_unicode *unicode, ib_scan text, ib_typed *typed) {
    const char *start = text.at;
    typed->rest.at = NULL;
    typed->is_origin_known = false;
    while (ib_take_label(&text, &typed->label)) {
        ib_scan rest = text;
        bool has_space = ib_skip_spaces(&rest);
        typed->is_origin_known =
            (!has_space || typed->is_known) && try_origin(unicode, rest, typed);
        if (!has_space || typed->is_origin_known) {
            typed->rest = rest;
            break;
        }
    }
    typed->label.at = start;
}

static bool is_www(ib_unicode *unicode, ib_scan text) {
    ib_label label;
    return ib_prepare(unicode, 0, false, text.at, ib_scan_size(text), &label, &(ib_error){0}) &&
           ib_compare(label.cps, label.length, (const uint32_t[]){'w', 'w', 'w'}, 3) == 0;
}

void ib_read_typed(ib_unicode *unicode, ib_scan text, ib_typed *typed) {
    take_first_label(unicode, ib_typed_host(text, typed->room), typed);
    /* Where every origin is known, one of several labels is more likely a host's. */
    bool is_settled =
        typed->is_origin_known && (typed->is_known || !ib_has_any(typed->origin, "."));
    if (typed->rest.at && !is_settled && is_www(unicode, typed->label)) {
        take_first_label(unicode, typed->rest, typed);
    }
}
