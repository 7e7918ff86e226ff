#include "registry/deposit.h"

#include <expat.h>

#include "formats/xml_line.h"
#include "registry/deposit_elements.h"

enum {
    MAX_DEPTH = 32,
    MAX_TEXT_BYTES = 4096,
    MAX_ATTRIBUTE_BYTES = 128,
    /* expat holds a tag or a comment until it has all of it. */
    MAX_MARKUP_BYTES = 4 * 1024 * 1024,
    PIECE_BYTES = 64 * 1024,
};

typedef struct {
    const ib_element *element; /* NULL if it is unknown, or inside one that is not read */
    uint32_t line;
    char attribute[MAX_ATTRIBUTE_BYTES];
} open_element;

struct ib_deposit {
    XML_Parser parser;
    open_element open[MAX_DEPTH + 1];
    size_t depth;
    char text[MAX_TEXT_BYTES + 1];
    size_t text_size;
    bool after_space, has_failed;
    size_t bytes_since_event;
    ib_items *items; /* these two are those of the call in progress */
    ib_error *error;
};

/* expat may still call a handler after this. */
static void stop_unless(ib_deposit *reader, bool succeeded) {
    if (!succeeded) {
        reader->has_failed = true;
        XML_StopParser(reader->parser, XML_FALSE);
    }
}

static bool keep_attribute(ib_deposit *reader, open_element *open, const XML_Char **attributes) {
    const char *wanted = open->element->attribute;
    for (; wanted && attributes[0]; attributes += 2) {
        if (strcmp(attributes[0], wanted) != 0) {
            continue;
        }
        size_t size = strlen(attributes[1]) + 1;
        if (size > sizeof open->attribute) {
            return ib_fail_line(reader->error, open->line,
                                "the attribute %s is over the limit of %d bytes", wanted,
                                MAX_ATTRIBUTE_BYTES - 1);
        }
        memcpy(open->attribute, attributes[1], size);
    }
    return true;
}

static bool holds_text(const ib_element *element) {
    return element && element->kind && !element->children;
}

static bool start_element(ib_deposit *reader, const char *name, const XML_Char **attributes) {
    uint32_t line = ib_xml_line(reader->parser);
    if (reader->depth == MAX_DEPTH) {
        return ib_fail_line(reader->error, line, "elements are nested over the limit of %d deep",
                            MAX_DEPTH);
    }
    const ib_element *parent = reader->open[reader->depth].element;
    open_element *open = &reader->open[++reader->depth];
    open->element = parent ? ib_element_child(parent, name) : NULL;
    open->line = line;
    open->attribute[0] = '\0';
    if (!open->element) {
        bool is_unknown = parent && parent->children;
        return !is_unknown || ib_items_add(reader->items, line, "unknown", name, "", reader->error);
    }
    reader->text_size = 0;
    reader->after_space = false;
    if (!keep_attribute(reader, open, attributes)) {
        return false;
    }
    return reader->depth > 1 || ib_items_add(reader->items, line, open->element->kind,
                                             open->attribute, "", reader->error);
}

static bool end_element(ib_deposit *reader) {
    const open_element *open = &reader->open[reader->depth--];
    if (!open->element || !open->element->kind || reader->depth == 0) {
        return true;
    }
    reader->text[holds_text(open->element) ? reader->text_size : 0] = '\0';
    return ib_items_add(reader->items, open->line, open->element->kind, open->attribute,
                        reader->text, reader->error);
}

/* Every field that is read is an XML Schema token, whose white space collapses. */
static bool add_text(ib_deposit *reader, const char *text, size_t size) {
    for (size_t i = 0; i < size; i++) {
        if (strchr(" \t\r\n", text[i])) {
            reader->after_space = reader->text_size > 0;
            continue;
        }
        if (reader->text_size + reader->after_space >= MAX_TEXT_BYTES) {
            return ib_fail_line(reader->error, reader->open[reader->depth].line,
                                "the element's text is over the limit of %d bytes", MAX_TEXT_BYTES);
        }
        if (reader->after_space) {
            reader->text[reader->text_size++] = ' ';
            reader->after_space = false;
        }
        reader->text[reader->text_size++] = text[i];
    }
    return true;
}

static void XMLCALL on_start(void *data, const XML_Char *name, const XML_Char **attributes) {
    ib_deposit *reader = data;
    reader->bytes_since_event = 0;
    if (!reader->has_failed) {
        stop_unless(reader, start_element(reader, name, attributes));
    }
}

static void XMLCALL on_end(void *data, const XML_Char *name) {
    ib_deposit *reader = data;
    (void)name;
    if (!reader->has_failed) {
        stop_unless(reader, end_element(reader));
    }
}

static void XMLCALL on_text(void *data, const XML_Char *text, int size) {
    ib_deposit *reader = data;
    reader->bytes_since_event = 0;
    if (!reader->has_failed && holds_text(reader->open[reader->depth].element)) {
        stop_unless(reader, add_text(reader, text, (size_t)size));
    }
}

/* Entities can be declared only in a DOCTYPE, so without one none is ever expanded or fetched. */
static void XMLCALL on_doctype(void *data, const XML_Char *name, const XML_Char *system_id,
                               const XML_Char *public_id, int has_internal_subset) {
    ib_deposit *reader = data;
    (void)name, (void)system_id, (void)public_id, (void)has_internal_subset;
    stop_unless(reader, ib_fail_line(reader->error, ib_xml_line(reader->parser),
                                     "a deposit cannot have a DOCTYPE; entities are not expanded"));
}

ib_deposit *ib_deposit_new(ib_error *error) {
    ib_deposit *reader = calloc(1, sizeof *reader);
    if (reader) {
        reader->parser = XML_ParserCreateNS("UTF-8", IB_NAMESPACE_SEPARATOR);
    }
    if (!reader || !reader->parser) {
        free(reader);
        (void)ib_fail_memory(error);
        return NULL;
    }
    reader->open[0].element = &ib_deposit_document;
    XML_SetUserData(reader->parser, reader);
    XML_SetElementHandler(reader->parser, on_start, on_end);
    XML_SetCharacterDataHandler(reader->parser, on_text);
    XML_SetStartDoctypeDeclHandler(reader->parser, on_doctype);
    return reader;
}

void ib_deposit_free(ib_deposit *reader) {
    if (reader) {
        XML_ParserFree(reader->parser);
        free(reader);
    }
}

static bool explain_failure(const ib_deposit *reader) {
    enum XML_Error code = XML_GetErrorCode(reader->parser);
    if (reader->has_failed) {
        return false;
    }
    switch (code) {
    case XML_ERROR_NO_MEMORY:
        return ib_fail_memory(reader->error);
    case XML_ERROR_NO_ELEMENTS:
    case XML_ERROR_UNCLOSED_TOKEN:
    case XML_ERROR_PARTIAL_CHAR:
        return ib_fail_line(reader->error, ib_xml_line(reader->parser), "the deposit is cut short");
    case XML_ERROR_UNKNOWN_ENCODING:
        return ib_fail_line(reader->error, ib_xml_line(reader->parser),
                            "the deposit is not UTF-8; give its encoding with the encoding option");
    default:
        return ib_fail_line(reader->error, ib_xml_line(reader->parser),
                            "the XML cannot be read: %s", XML_ErrorString(code));
    }
}

bool ib_deposit_feed(ib_deposit *reader, const char *bytes, size_t size, bool is_last,
                     ib_items *items, ib_error *error) {
    reader->items = items;
    reader->error = error;
    do {
        size_t piece = size < PIECE_BYTES ? size : PIECE_BYTES;
        size -= piece;
        reader->bytes_since_event += piece;
        if (XML_Parse(reader->parser, bytes, (int)piece, is_last && size == 0) != XML_STATUS_OK) {
            return explain_failure(reader);
        }
        if (reader->bytes_since_event > MAX_MARKUP_BYTES) {
            return ib_fail_line(error, ib_xml_line(reader->parser),
                                "a tag or comment is over the limit of %d bytes", MAX_MARKUP_BYTES);
        }
        bytes += piece;
    } while (size > 0);
    return true;
}
