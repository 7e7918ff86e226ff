/* Cuts a master file into entries. ldns can do that too, but only by pulling from a FILE, with no
 * bound on an entry's size, and without the line on which the entry began. */
#include "registry/master.h"

#include "registry/master_entry.h"

/* Room for the 65,535 octets of a record's data, each written as \DDD. */
enum { MAX_ENTRY_BYTES = 300000 };

struct ib_master {
    ib_master_context context;
    ib_bytes entry;
    uint32_t line, entry_line;
    bool in_comment, in_quotes, in_parentheses, after_backslash, after_return, after_space;
};

ib_master *ib_master_new(const char *origin, ib_error *error) {
    ib_master *reader = calloc(1, sizeof *reader);
    if (!reader) {
        (void)ib_fail_memory(error);
        return NULL;
    }
    reader->line = reader->entry_line = 1;
    if (origin) {
        reader->context.origin = ldns_dname_new_frm_str(origin);
        if (!reader->context.origin) {
            (void)ib_fail_line(error, 0, "the origin is not a domain name");
            free(reader);
            return NULL;
        }
    }
    return reader;
}

void ib_master_free(ib_master *reader) {
    if (reader) {
        ldns_rdf_deep_free(reader->context.origin);
        ldns_rdf_deep_free(reader->context.owner);
        ib_release(&reader->entry);
        free(reader);
    }
}

/* Space is written only once a word follows it, so none is doubled and none trails. */
static bool keep(ib_master *reader, char byte, ib_error *error) {
    if (reader->entry.count >= MAX_ENTRY_BYTES) {
        return ib_fail_line(error, reader->entry_line, "the record is over the limit of %d bytes",
                            MAX_ENTRY_BYTES);
    }
    if ((reader->after_space && !ib_push(&reader->entry, ' ')) || !ib_push(&reader->entry, byte)) {
        return ib_fail_memory(error);
    }
    reader->after_space = false;
    return true;
}

static bool end_line(ib_master *reader, ib_items *items, ib_error *error) {
    if (reader->in_quotes) {
        return ib_fail_line(error, reader->line, "a quotation mark is not closed");
    }
    if (reader->after_backslash) {
        return ib_fail_line(error, reader->line, "the line ends in a backslash");
    }
    reader->line++;
    reader->in_comment = false;
    reader->after_space = reader->in_parentheses;
    if (reader->in_parentheses) {
        return true;
    }
    uint32_t line = reader->entry_line;
    reader->entry_line = reader->line;
    if (reader->entry.count == 0) {
        return true;
    }
    if (!ib_push(&reader->entry, '\0')) {
        return ib_fail_memory(error);
    }
    reader->entry.count = 0;
    return ib_master_read_entry(&reader->context, reader->entry.items, line, items, error);
}

static bool read_parenthesis(ib_master *reader, bool opens, ib_error *error) {
    if (opens == reader->in_parentheses) {
        return ib_fail_line(error, reader->entry_line, "the parentheses do not match");
    }
    reader->in_parentheses = opens;
    reader->after_space = true;
    return true;
}

static bool read_byte(ib_master *reader, char byte, ib_items *items, ib_error *error) {
    bool ends_crlf = reader->after_return && byte == '\n';
    reader->after_return = byte == '\r';
    if (byte == '\0') {
        return ib_fail_line(error, reader->line, "there is a NUL byte, so the file is damaged");
    }
    if (byte == '\r' || byte == '\n') {
        return ends_crlf || end_line(reader, items, error);
    }
    if (reader->in_comment) {
        return true;
    }
    if (reader->after_backslash) {
        reader->after_backslash = false;
    } else if (byte == '\\') {
        reader->after_backslash = true;
    } else if (byte == '"') {
        reader->in_quotes = !reader->in_quotes;
    } else if (!reader->in_quotes) {
        switch (byte) {
        case ';':
            reader->in_comment = true;
            return true;
        case '(':
        case ')':
            return read_parenthesis(reader, byte == '(', error);
        case ' ':
        case '\t':
        case '\x1A': /* DOS programs end a file with Ctrl-Z */
            reader->after_space = true;
            return true;
        default:
            break;
        }
    }
    return keep(reader, byte, error);
}

bool ib_master_feed(ib_master *reader, const char *bytes, size_t size, bool is_last,
                    ib_items *items, ib_error *error) {
    for (size_t i = 0; i < size; i++) {
        if (!read_byte(reader, bytes[i], items, error)) {
            return false;
        }
    }
    if (is_last && reader->in_parentheses) {
        return ib_fail_line(error, reader->entry_line, "a parenthesis is not closed");
    }
    return !is_last || end_line(reader, items, error);
}
