/* The structure of the document. Whatever is not recognised outside the metadata is refused, so
 * that a misspelt condition cannot leave a ruleset half applied. */
#include "formats/xml_reader.h"

#include <expat.h>
#include <stdio.h>

#include "formats/xml.h"
#include "formats/xml_line.h"
#include "idna/codepoint.h"

#define NAMESPACE "urn:ietf:params:xml:ns:lgr-1.0"
#define BIT(n) (1U << (n))

static const char *const attribute_names[IB_ATTRIBUTE_COUNT] = {
    "cp",       "type",    "ref",       "tag",         "comment",      "when",          "not-when",
    "first-cp", "last-cp", "name",      "by-ref",      "count",        "from-tag",      "property",
    "disp",     "match",   "not-match", "any-variant", "all-variants", "only-variants", "id",
};

enum {
    NOTED = BIT(IB_AT_COMMENT) | BIT(IB_AT_REF),
    CONDITIONAL = NOTED | BIT(IB_AT_WHEN) | BIT(IB_AT_NOT_WHEN),
    COUNTED = NOTED | BIT(IB_AT_COUNT),
    NAMED = COUNTED | BIT(IB_AT_NAME),
    TRIGGERED = NOTED | BIT(IB_AT_DISP) | BIT(IB_AT_MATCH) | BIT(IB_AT_NOT_MATCH) |
                BIT(IB_AT_ANY_VARIANT) | BIT(IB_AT_ALL_VARIANTS) | BIT(IB_AT_ONLY_VARIANTS),

    IN_RULE =
        BIT(IB_XML_RULE) | BIT(IB_XML_CHOICE) | BIT(IB_XML_LOOK_AHEAD) | BIT(IB_XML_LOOK_BEHIND),
    IN_CLASS = IN_RULE | BIT(IB_XML_RULES) | BIT(IB_XML_COMPLEMENT) | BIT(IB_XML_UNION) |
               BIT(IB_XML_INTERSECTION) | BIT(IB_XML_DIFFERENCE) | BIT(IB_XML_SYMMETRIC_DIFFERENCE),
};

static const struct {
    const char *tag;
    ib_xml_kind kind;
    uint32_t parents, attributes;
} schema[] = {
    {"var", IB_XML_VAR, BIT(IB_XML_ENTRY), CONDITIONAL | BIT(IB_AT_CP) | BIT(IB_AT_TYPE)},
    {"char", IB_XML_ENTRY, BIT(IB_XML_DATA), CONDITIONAL | BIT(IB_AT_CP) | BIT(IB_AT_TAG)},
    {"range", IB_XML_RANGE, BIT(IB_XML_DATA),
     CONDITIONAL | BIT(IB_AT_FIRST_CP) | BIT(IB_AT_LAST_CP) | BIT(IB_AT_TAG)},
    {"lgr", IB_XML_LGR, BIT(IB_XML_DOCUMENT), 0},
    {"meta", IB_XML_META, BIT(IB_XML_LGR), 0},
    {"data", IB_XML_DATA, BIT(IB_XML_LGR), 0},
    {"rules", IB_XML_RULES, BIT(IB_XML_LGR), 0},
    {"action", IB_XML_ACTION, BIT(IB_XML_RULES), TRIGGERED},
    {"class", IB_XML_CLASS, IN_CLASS,
     NAMED | BIT(IB_AT_BY_REF) | BIT(IB_AT_FROM_TAG) | BIT(IB_AT_PROPERTY)},
    {"complement", IB_XML_COMPLEMENT, IN_CLASS, NAMED},
    {"union", IB_XML_UNION, IN_CLASS, NAMED},
    {"intersection", IB_XML_INTERSECTION, IN_CLASS, NAMED},
    {"difference", IB_XML_DIFFERENCE, IN_CLASS, NAMED},
    {"symmetric-difference", IB_XML_SYMMETRIC_DIFFERENCE, IN_CLASS, NAMED},
    {"rule", IB_XML_RULE, IN_RULE | BIT(IB_XML_RULES), NAMED | BIT(IB_AT_BY_REF)},
    {"choice", IB_XML_CHOICE, IN_RULE, COUNTED},
    {"char", IB_XML_LITERAL, IN_RULE, COUNTED | BIT(IB_AT_CP)},
    {"any", IB_XML_ANY, IN_RULE, COUNTED},
    {"start", IB_XML_START, IN_RULE, NOTED},
    {"end", IB_XML_END, IN_RULE, NOTED},
    {"anchor", IB_XML_ANCHOR, BIT(IB_XML_RULE) | BIT(IB_XML_CHOICE), NOTED},
    {"look-ahead", IB_XML_LOOK_AHEAD, BIT(IB_XML_RULE), NOTED},
    {"look-behind", IB_XML_LOOK_BEHIND, BIT(IB_XML_RULE), NOTED},
};

typedef struct {
    ib_xml xml;
    XML_Parser parser;
    bool failed;
    ib_xml_kind section; /* the last of meta, data and rules to be opened */
} reader;

bool ib_xml_name(ib_xml *xml, ib_xml_attribute attribute, uint32_t *name) {
    const char *text = xml->attributes[attribute];
    if (!text) {
        *name = 0;
        return true;
    }
    *name = ib_intern_text(&xml->table->names, text, strlen(text), xml->error);
    return *name != 0;
}

bool ib_xml_take_codepoint(ib_xml *xml, ib_scan *scan, uint32_t *cp) {
    ib_scan start = *scan;
    return (ib_take_hex(scan, cp) && ib_is_character(*cp)) ||
           ib_xml_fail(xml, "cannot read \"%.*s\" as a code point", IB_QUOTE(start));
}

bool ib_xml_sequence(ib_xml *xml, ib_xml_attribute attribute, ib_label *sequence) {
    if (!xml->attributes[attribute]) {
        return ib_xml_fail(xml, "<%s> needs the attribute %s", xml->element->tag,
                           attribute_names[attribute]);
    }
    ib_scan scan = ib_scan_text(xml->attributes[attribute]);
    sequence->length = 0;
    for (ib_skip_spaces(&scan); scan.at < scan.end; ib_skip_spaces(&scan)) {
        if (sequence->length == IB_MAX_LABEL) {
            return ib_xml_fail(xml, "a sequence is longer than a label");
        }
        if (!ib_xml_take_codepoint(xml, &scan, &sequence->cps[sequence->length++])) {
            return false;
        }
    }
    return true;
}

static bool read_attributes(ib_xml *xml, const char **pairs, uint32_t allowed) {
    memset((void *)xml->attributes, 0, sizeof xml->attributes);
    for (; pairs[0]; pairs += 2) {
        size_t i = 0;
        while (i < IB_ATTRIBUTE_COUNT && (attribute_names[i][0] != pairs[0][0] ||
                                          strcmp(attribute_names[i], pairs[0]) != 0)) {
            i++;
        }
        bool foreign = i == IB_ATTRIBUTE_COUNT && strchr(pairs[0], ' ');
        if (i < IB_ATTRIBUTE_COUNT && allowed & BIT(i)) {
            xml->attributes[i] = pairs[1];
        } else if (!foreign && xml->element->kind != IB_XML_META_ITEM) {
            return ib_xml_fail(xml, "cannot evaluate the attribute %s of <%s>", pairs[0],
                               xml->element->tag);
        }
    }
    return true;
}

static bool check_references(ib_xml *xml) {
    ib_scan scan = ib_scan_text(xml->attributes[IB_AT_REF] ? xml->attributes[IB_AT_REF] : "");
    for (ib_scan word; ib_take_word(&scan, &word);) {
        uint32_t known = xml->references.count;
        uint32_t id = ib_intern_text(&xml->references, word.at, ib_scan_size(word), xml->error);
        if (!id || (id > known &&
                    !ib_table_note(xml->table, IB_FINDING, "undeclared_reference",
                                   xml->element->line, xml->error,
                                   "reference %.*s is cited but never declared", IB_QUOTE(word)))) {
            return false;
        }
    }
    return true;
}

/* NULL for an element whose text is not kept. */
static uint32_t *place_for_metadata(ib_xml *xml, const char *tag) {
    if (strcmp(tag, "language") == 0) {
        return &xml->table->language;
    }
    if (strcmp(tag, "version") == 0) {
        return &xml->table->version;
    }
    if (strcmp(tag, "date") == 0) {
        return &xml->table->date;
    }
    if (strcmp(tag, "unicode-version") == 0) {
        return &xml->unicode_version;
    }
    return NULL;
}

static bool open_metadata(ib_xml *xml, const char *tag, const char **pairs) {
    ib_xml_element *element = xml->element;
    element->kind = IB_XML_META_ITEM;
    element->tag = "meta";
    if (element[-1].kind == IB_XML_META) {
        element->keeps_text = place_for_metadata(xml, tag);
    }
    if (!read_attributes(xml, pairs, BIT(IB_AT_ID))) {
        return false;
    }
    const char *id = xml->attributes[IB_AT_ID];
    return !id || ib_intern_text(&xml->references, id, strlen(id), xml->error);
}

static bool open_element(reader *r, const char *name, const char **pairs) {
    ib_xml *xml = &r->xml;
    if (xml->element == &xml->open[IB_MAX_XML_DEPTH]) {
        return ib_fail_limit(xml->error, IB_MAX_XML_DEPTH, "levels of XML elements");
    }
    const ib_xml_element *parent = xml->element++;
    *xml->element = (ib_xml_element){.line = ib_xml_line(r->parser)};
    xml->text.count = 0;
    bool ours = strncmp(name, NAMESPACE " ", sizeof NAMESPACE) == 0;
    const char *tag = ours ? name + sizeof NAMESPACE : name;
    if (parent->kind == IB_XML_META || parent->kind == IB_XML_META_ITEM) {
        return open_metadata(xml, tag, pairs);
    }
    if (parent == xml->open && (strstr(name, "iana.org/") || strcmp(tag, "idntable") == 0)) {
        return ib_xml_fail(xml,
                           "this is the draft XML from before RFC 7940, whose rules mean other "
                           "things; ask the registry for the table in the RFC's format");
    }
    if (!ours && (xml->table->strict || strchr(name, ' '))) {
        return ib_xml_fail(xml, "<%s> is not in the namespace " NAMESPACE, name);
    }
    size_t i = 0;
    while (i < IB_COUNT(schema) &&
           !(schema[i].parents & BIT(parent->kind) && strcmp(schema[i].tag, tag) == 0)) {
        i++;
    }
    if (i == IB_COUNT(schema) || parent->has_value) {
        return ib_xml_fail(xml, "cannot evaluate <%s> inside <%s>", tag, parent->tag);
    }
    ib_xml_kind kind = xml->element->kind = schema[i].kind;
    xml->element->tag = schema[i].tag;
    if (!read_attributes(xml, pairs, schema[i].attributes) || !check_references(xml)) {
        return false;
    }
    if (parent->kind == IB_XML_LGR) {
        bool in_order = kind > r->section;
        r->section = kind;
        return in_order || ib_xml_fail(xml, "a ruleset has <meta>, <data> and <rules>, once each "
                                            "and in that order");
    }
    if (kind == IB_XML_LGR) {
        return true;
    }
    if (kind < IB_XML_RULES) {
        return ib_xml_open_data(xml);
    }
    return ib_xml_open_rule(xml);
}

/* "15.1.0" as 1501. What is no version gives 0. */
static long version_number(const char *text) {
    char *rest;
    long major = strtol(text, &rest, 10);
    long minor = *rest == '.' ? strtol(rest + 1, NULL, 10) : 0;
    return major > 0 && major < 1000 && minor >= 0 && minor < 100 ? major * 100 + minor : 0;
}

/* A later version of Unicode does no harm unless the ruleset has one of its new characters. */
static bool check_unicode_version(ib_xml *xml) {
    ib_table *table = xml->table;
    long declared = version_number(ib_table_name(table, xml->unicode_version));
    if (declared <= version_number(ib_unicode_version())) {
        return true;
    }
    for (size_t i = 0; i < table->cps.count; i++) {
        if (!ib_is_assigned(table->cps.items[i])) {
            return ib_table_note(
                table, IB_WARNING, "newer_unicode", xml->unicode_version_line, xml->error,
                "the ruleset is for Unicode %ld.%ld, and this build has %s, so "
                "labels with characters such as U+%04X are refused",
                declared / 100, declared % 100, ib_unicode_version(), table->cps.items[i]);
        }
    }
    return true;
}

/* A ruleset may be for several languages. They are kept as one text, with spaces between. */
static bool add_language(ib_xml *xml) {
    const char *earlier = ib_table_name(xml->table, xml->table->language);
    if (xml->text.count + strlen(earlier) > IB_MAX_LANGUAGE_BYTES) {
        return ib_fail_limit(xml->error, IB_MAX_LANGUAGE_BYTES, "bytes in a ruleset's languages");
    }
    char all[IB_MAX_LANGUAGE_BYTES + sizeof " "];
    int size = snprintf(all, sizeof all, "%s %.*s", earlier, (int)xml->text.count, xml->text.items);
    xml->table->language = ib_intern_text(&xml->table->names, all, (size_t)size, xml->error);
    return xml->table->language;
}

static bool close_element(ib_xml *xml) {
    uint32_t *name = xml->element->keeps_text;
    if (name == &xml->table->language && *name && xml->text.count > 0 && !add_language(xml)) {
        return false;
    }
    if (name && !*name && xml->text.count > 0) {
        *name = ib_intern_text(&xml->table->names, xml->text.items, xml->text.count, xml->error);
        if (!*name) {
            return false;
        }
        if (name == &xml->unicode_version) {
            xml->unicode_version_line = xml->element->line;
        }
    }
    if (xml->element->kind >= IB_XML_CLASS && !ib_xml_close_rule(xml)) {
        return false;
    }
    xml->element--;
    return true;
}

static bool add_text(ib_xml *xml, ib_scan text) {
    const ib_xml_element *element = xml->element;
    if (element->keeps_text || (element->kind == IB_XML_CLASS && !element->has_value)) {
        return ib_append(&xml->text, text.at, ib_scan_size(text)) || ib_fail_memory(xml->error);
    }
    ib_skip_spaces(&text);
    return text.at == text.end || element->kind == IB_XML_META_ITEM ||
           ib_xml_fail(xml, "cannot evaluate the text \"%.*s\" inside <%s>", IB_QUOTE(text),
                       element->tag);
}

static void stop_unless(reader *r, bool succeeded) {
    if (!succeeded) {
        r->failed = true;
        if (!r->xml.error->line) {
            r->xml.error->line = ib_xml_line(r->parser);
        }
        XML_StopParser(r->parser, XML_FALSE);
    }
}

/* Expat may call a handler again after it has been stopped. */
static void XMLCALL on_start(void *data, const char *name, const char **pairs) {
    reader *r = data;
    stop_unless(r, r->failed || open_element(r, name, pairs));
}

static void XMLCALL on_end(void *data, const char *name) {
    (void)name;
    reader *r = data;
    stop_unless(r, r->failed || close_element(&r->xml));
}

static void XMLCALL on_text(void *data, const char *text, int size) {
    reader *r = data;
    stop_unless(r, r->failed || add_text(&r->xml, (ib_scan){text, text + size}));
}

/* With no DTD there are no entities to fetch or to expand, and no attribute defaults. */
static void XMLCALL on_doctype(void *data, const char *name, const char *system_id,
                               const char *public_id, int has_internal_subset) {
    (void)name;
    reader *r = data;
    stop_unless(r, !(system_id || public_id || has_internal_subset) ||
                       ib_fail_line(r->xml.error, 0, "a ruleset cannot have a DTD or entities"));
}

/* Expat copies what it is given, so the file goes in by pieces. */
static bool parse(reader *r, const char *text, size_t size) {
    enum { PIECE = 256 * 1024 };
    XML_SetUserData(r->parser, r);
    XML_SetElementHandler(r->parser, on_start, on_end);
    XML_SetCharacterDataHandler(r->parser, on_text);
    XML_SetStartDoctypeDeclHandler(r->parser, on_doctype);
    bool parsed = true;
    for (size_t at = 0; parsed && at <= size; at += PIECE) {
        bool last = size - at < PIECE;
        parsed =
            XML_Parse(r->parser, text + at, last ? (int)(size - at) : PIECE, last) == XML_STATUS_OK;
    }
    ib_error *error = r->xml.error;
    if (r->failed) {
        return false;
    }
    if (parsed) {
        return r->xml.table->entries.count > 0 ||
               ib_fail_line(error, 0, "the ruleset has no code points in <data>");
    }
    enum XML_Error code = XML_GetErrorCode(r->parser);
    if (code == XML_ERROR_NO_MEMORY) {
        return ib_fail_memory(error);
    }
    return ib_fail_line(error, ib_xml_line(r->parser), "the XML is malformed: %s",
                        XML_ErrorString(code));
}

bool ib_read_xml(ib_table *table, const char *text, size_t size, ib_error *error) {
    table->format = IB_FORMAT_RFC7940;
    if (!ib_rules_create(table, error)) {
        return false;
    }
    reader r = {.xml = {.table = table, .error = error, .open = {{.tag = "the document"}}}};
    r.xml.element = r.xml.open;
    const XML_Memory_Handling_Suite memory = {malloc, realloc, free};
    r.parser = XML_ParserCreate_MM("UTF-8", &memory, " ");
    if (!r.parser) {
        return ib_fail_memory(error);
    }
    bool done = parse(&r, text, size) && check_unicode_version(&r.xml);
    XML_ParserFree(r.parser);
    ib_release(&r.xml.text);
    ib_release(&r.xml.tagged);
    ib_release(&r.xml.latest_uses);
    ib_release(&r.xml.tag_classes);
    ib_release(&r.xml.operands);
    ib_interner_release(&r.xml.references);
    return done;
}
