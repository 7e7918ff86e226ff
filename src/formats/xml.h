/* Shared by the three parts of the ruleset reader: the document (xml_reader.c), its data section
 * (xml_data.c) and its rules section (xml_rules.c). */
#ifndef IB_FORMATS_XML_H
#define IB_FORMATS_XML_H

#include "base/scan.h"
#include "rules/rules.h"

/* Those from IB_XML_CLASS to IB_XML_LOOK_BEHIND are match operators; the first six are classes. */
typedef enum {
    IB_XML_DOCUMENT,
    IB_XML_LGR,
    IB_XML_META,
    IB_XML_META_ITEM,
    IB_XML_DATA,
    IB_XML_ENTRY,
    IB_XML_RANGE,
    IB_XML_VAR,
    IB_XML_RULES,
    IB_XML_ACTION,
    IB_XML_CLASS,
    IB_XML_COMPLEMENT,
    IB_XML_UNION,
    IB_XML_INTERSECTION,
    IB_XML_DIFFERENCE,
    IB_XML_SYMMETRIC_DIFFERENCE,
    IB_XML_RULE,
    IB_XML_CHOICE,
    IB_XML_LITERAL,
    IB_XML_ANY,
    IB_XML_START,
    IB_XML_END,
    IB_XML_ANCHOR,
    IB_XML_LOOK_AHEAD,
    IB_XML_LOOK_BEHIND,
} ib_xml_kind;

typedef enum {
    IB_AT_CP,
    IB_AT_TYPE,
    IB_AT_REF,
    IB_AT_TAG,
    IB_AT_COMMENT,
    IB_AT_WHEN,
    IB_AT_NOT_WHEN,
    IB_AT_FIRST_CP,
    IB_AT_LAST_CP,
    IB_AT_NAME,
    IB_AT_BY_REF,
    IB_AT_COUNT,
    IB_AT_FROM_TAG,
    IB_AT_PROPERTY,
    IB_AT_DISP,
    IB_AT_MATCH,
    IB_AT_NOT_MATCH,
    IB_AT_ANY_VARIANT,
    IB_AT_ALL_VARIANTS,
    IB_AT_ONLY_VARIANTS,
    IB_AT_ID,
    IB_ATTRIBUTE_COUNT,
} ib_xml_attribute;

/* An open element. */
typedef struct {
    ib_xml_kind kind;
    const char *tag;
    uint32_t line;
    uint32_t *keeps_text; /* where a metadata element's text goes */
    uint32_t name, comment;
    uint32_t least, most;
    size_t first_operand;
    bool has_value; /* its attributes defined it, so it takes no content */
    uint32_t value; /* a class or a term */
    bool has_look_around;
} ib_xml_element;

/* One use of a tag. The uses of each are chained, from the latest back. */
typedef struct {
    uint32_t first, last;
    uint32_t earlier; /* an index in `tagged`, plus one */
} ib_xml_tagged;

typedef struct {
    ib_table *table;
    ib_error *error;
    ib_xml_element open[IB_MAX_XML_DEPTH + 1];
    ib_xml_element *element;
    const char *attributes[IB_ATTRIBUTE_COUNT]; /* of the element being opened; NULL if absent */
    ib_bytes text;
    uint32_t unicode_version; /* in the table's `names` */
    uint32_t unicode_version_line;
    bool in_null_entry;
    IB_VECTOR(ib_xml_tagged) tagged;
    ib_words latest_uses; /* by tag name, as `earlier` */
    ib_words tag_classes; /* by tag name: its class, plus one */
    ib_words operands;
    ib_interner references; /* those declared, then those already reported */
} ib_xml;

#define ib_xml_fail(xml, ...) ib_fail_line((xml)->error, (xml)->element->line, __VA_ARGS__)

/* Interns an attribute. An absent one gives 0. */
bool ib_xml_name(ib_xml *xml, ib_xml_attribute attribute, uint32_t *name);

bool ib_xml_take_codepoint(ib_xml *xml, ib_scan *scan, uint32_t *cp);

/* Reads a required attribute that holds code points, perhaps none. */
bool ib_xml_sequence(ib_xml *xml, ib_xml_attribute attribute, ib_label *sequence);

bool ib_xml_open_data(ib_xml *xml);
bool ib_xml_open_rule(ib_xml *xml);
bool ib_xml_close_rule(ib_xml *xml);

#endif
