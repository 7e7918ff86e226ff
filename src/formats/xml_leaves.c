#include "formats/xml_leaves.h"

#include <expat.h>
#include <limits.h>
#include <stdio.h>

#include "formats/xml_line.h"

typedef struct {
    XML_Parser parser;
    ib_bytes *out;
    ib_bytes text;
    ib_error *error;
    bool failed;
} reader;

static void stop_unless(reader *r, bool succeeded) {
    if (!succeeded) {
        r->failed = true;
        XML_StopParser(r->parser, XML_FALSE);
    }
}

static void on_start(void *self, const char *name, const char **attributes) {
    (void)name;
    (void)attributes;
    ((reader *)self)->text.count = 0;
}

static void on_text(void *self, const char *text, int size) {
    reader *r = self;
    stop_unless(r, ib_append(&r->text, text, (size_t)size) || ib_fail_memory(r->error));
}

static bool put(ib_bytes *out, const char *text, size_t size) {
    return (size == 0 || ib_append(out, text, size)) && ib_push(out, '\0');
}

static void on_end(void *self, const char *name) {
    reader *r = self;
    const char *space = strrchr(name, ' ');
    const char *local = space ? space + 1 : name;
    char line[sizeof "4294967295"];
    int digits = snprintf(line, sizeof line, "%u", (unsigned)ib_xml_line(r->parser));
    bool fits = put(r->out, local, strlen(local)) && put(r->out, line, (size_t)digits) &&
                put(r->out, r->text.items, r->text.count);
    r->text.count = 0;
    stop_unless(r, fits || ib_fail_memory(r->error));
}

/* Entities could make a small file large, or name other files. */
static void on_doctype(void *self, const char *name, const char *system_id, const char *public_id,
                       int has_subset) {
    (void)name;
    (void)system_id;
    (void)public_id;
    (void)has_subset;
    reader *r = self;
    stop_unless(r, ib_fail_line(r->error, ib_xml_line(r->parser), "a DOCTYPE is not read"));
}

bool ib_xml_leaves(const char *text, size_t size, ib_bytes *out, ib_error *error) {
    if (size > INT_MAX) {
        return ib_fail_limit(error, INT_MAX, "bytes of XML");
    }
    reader r = {.parser = XML_ParserCreateNS("UTF-8", ' '), .out = out, .error = error};
    if (!r.parser) {
        return ib_fail_memory(error);
    }
    out->count = 0;
    XML_SetUserData(r.parser, &r);
    XML_SetElementHandler(r.parser, on_start, on_end);
    XML_SetCharacterDataHandler(r.parser, on_text);
    XML_SetStartDoctypeDeclHandler(r.parser, on_doctype);
    if (XML_Parse(r.parser, text, (int)size, XML_TRUE) != XML_STATUS_OK && !r.failed) {
        r.failed = true;
        ib_error_set(error, IB_ERROR_TABLE_SYNTAX, ib_xml_line(r.parser), "bad XML: %s",
                     XML_ErrorString(XML_GetErrorCode(r.parser)));
    }
    XML_ParserFree(r.parser);
    ib_release(&r.text);
    return !r.failed;
}
