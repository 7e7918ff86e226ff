/* Classes, rules and actions (RFC 7940 sections 6 and 7). A closed element leaves its class or
 * term among its parent's operands. */
#include "formats/xml.h"
#include "rules/actions.h"

static bool is_class(ib_xml_kind kind) {
    return kind >= IB_XML_CLASS && kind <= IB_XML_SYMMETRIC_DIFFERENCE;
}

/* What the name in an attribute stands for so far, which may be nothing. NULL on failure. */
static ib_definition *look_up(ib_xml *xml, ib_xml_attribute attribute, uint32_t *name) {
    if (!ib_xml_name(xml, attribute, name)) {
        return NULL;
    }
    return ib_rules_definition(xml->table->rules, *name, xml->error);
}

/* The rule or class that an attribute names; NULL unless it is complete by now (6.3.4). */
static ib_definition *find_named(ib_xml *xml, ib_xml_attribute attribute, bool wants_class,
                                 uint32_t *name) {
    ib_definition *definition = look_up(xml, attribute, name);
    if (!definition) {
        return NULL;
    }
    bool is_defined = wants_class ? definition->class_id : definition->rule;
    if (!is_defined) {
        (void)ib_xml_fail(xml, "the %s \"%s\" is not defined before this line",
                          wants_class ? "class" : "rule", xml->attributes[attribute]);
        return NULL;
    }
    definition->used = true;
    return definition;
}

static bool open_action(ib_xml *xml) {
    const char *const *at = xml->attributes;
    ib_action action = {.must_match = at[IB_AT_MATCH], .line = xml->element->line};
    ib_trigger_kind kind = IB_NO_TRIGGER;
    const char *types = NULL;
    for (int i = 0; i < 3; i++) {
        if (at[IB_AT_ANY_VARIANT + i] && types) {
            return ib_xml_fail(xml, "an action can have only one variant trigger");
        }
        if (at[IB_AT_ANY_VARIANT + i]) {
            kind = (ib_trigger_kind)(IB_ANY_VARIANT + i);
            types = at[IB_AT_ANY_VARIANT + i];
        }
    }
    if (!at[IB_AT_DISP] || (at[IB_AT_MATCH] && at[IB_AT_NOT_MATCH])) {
        return ib_xml_fail(xml, "an action needs disp, and at most one of match and not-match");
    }
    if (at[IB_AT_MATCH] || at[IB_AT_NOT_MATCH]) {
        const ib_definition *definition =
            find_named(xml, action.must_match ? IB_AT_MATCH : IB_AT_NOT_MATCH, false, &action.rule);
        if (!definition) {
            return false;
        }
        if (ib_term_has_anchor(&xml->table->rules->terms, definition->rule)) {
            return ib_xml_fail(xml, "the rule \"%s\" has an anchor, so an action cannot use it",
                               ib_table_name(xml->table, action.rule));
        }
    }
    return ib_xml_name(xml, IB_AT_COMMENT, &action.comment) &&
           ib_actions_add(xml->table, action, at[IB_AT_DISP], kind, types, xml->error);
}

static bool take_number(ib_scan *scan, uint32_t *number) {
    const char *start = scan->at;
    for (*number = 0; ib_is_digit(ib_peek(*scan, 0)); scan->at++) {
        *number = *number * 10 + (uint32_t)(*scan->at - '0');
        if (*number > IB_UNBOUNDED) {
            *number = IB_UNBOUNDED;
        }
    }
    return scan->at != start;
}

static bool read_count(ib_xml *xml) {
    ib_xml_element *element = xml->element;
    const char *count = xml->attributes[IB_AT_COUNT];
    element->least = element->most = 1;
    if (!count) {
        return true;
    }
    if (element[-1].kind == IB_XML_RULES || is_class(element[-1].kind)) {
        return ib_xml_fail(xml, "<%s> cannot have a count here", element->tag);
    }
    ib_scan scan = ib_scan_text(count);
    bool valid = take_number(&scan, &element->least);
    element->most = element->least;
    if (ib_take(&scan, "+")) {
        element->most = IB_UNBOUNDED;
    }
    if (element->most == element->least && ib_take(&scan, ":")) {
        valid &= take_number(&scan, &element->most);
    }
    return (valid && scan.at == scan.end && element->least <= element->most) ||
           ib_xml_fail(xml, "cannot read the count \"%s\"", count);
}

static bool push_range(ib_xml *xml, uint32_t first, uint32_t last) {
    ib_words *ranges = &xml->table->rules->classes.ranges;
    return (ib_push(ranges, first) && ib_push(ranges, last)) || ib_fail_memory(xml->error);
}

static bool class_of_tag(ib_xml *xml, uint32_t *id) {
    ib_classes *classes = &xml->table->rules->classes;
    uint32_t tag;
    if (!ib_xml_name(xml, IB_AT_FROM_TAG, &tag)) {
        return false;
    }
    while (xml->tag_classes.count <= tag) {
        if (!ib_push(&xml->tag_classes, 0)) {
            return ib_fail_memory(xml->error);
        }
    }
    if (xml->tag_classes.items[tag]) {
        *id = xml->tag_classes.items[tag] - 1;
        return true;
    }
    size_t start = classes->ranges.count;
    uint32_t at = 0;
    if (tag < xml->latest_uses.count) {
        at = xml->latest_uses.items[tag];
    }
    while (at != 0) {
        const ib_xml_tagged *use = &xml->tagged.items[at - 1];
        if (!push_range(xml, use->first, use->last)) {
            return false;
        }
        at = use->earlier;
    }
    if (classes->ranges.count == start &&
        !ib_table_note(xml->table, IB_FINDING, "empty_class", xml->element->line, xml->error,
                       "no code point has the tag \"%s\"", xml->attributes[IB_AT_FROM_TAG])) {
        return false;
    }
    if (!ib_classes_add_ranges(classes, start, id, xml->error)) {
        return false;
    }
    xml->tag_classes.items[tag] = *id + 1;
    return true;
}

static bool class_of_text(ib_xml *xml, uint32_t *id) {
    ib_classes *classes = &xml->table->rules->classes;
    size_t start = classes->ranges.count;
    ib_scan scan = xml->text.count ? (ib_scan){xml->text.items, xml->text.items + xml->text.count}
                                   : ib_scan_text("");
    for (ib_skip_spaces(&scan); scan.at < scan.end; ib_skip_spaces(&scan)) {
        uint32_t first;
        if (!ib_xml_take_codepoint(xml, &scan, &first)) {
            return false;
        }
        uint32_t last = first;
        if (ib_take(&scan, "-") && !ib_xml_take_codepoint(xml, &scan, &last)) {
            return false;
        }
        if (last < first) {
            return ib_xml_fail(xml, "the range %04X-%04X runs backwards", first, last);
        }
        if (!push_range(xml, first, last)) {
            return false;
        }
    }
    return ib_classes_add_ranges(classes, start, id, xml->error);
}

/* RFC 7940's own appendix C writes by-ref="InSC:Nukta" where it means a property. */
static bool read_reference_as_property(ib_xml *xml) {
    const char *name = xml->attributes[IB_AT_BY_REF];
    if (!name || xml->element->kind != IB_XML_CLASS || xml->table->strict ||
        !ib_class_of_property(name, &(ib_class){0})) {
        return true;
    }
    const ib_definition *definition = look_up(xml, IB_AT_BY_REF, &(uint32_t){0});
    if (!definition) {
        return false;
    }
    if (definition->class_id || xml->attributes[IB_AT_PROPERTY]) {
        return true;
    }
    xml->attributes[IB_AT_PROPERTY] = name;
    xml->attributes[IB_AT_BY_REF] = NULL;
    return ib_table_note(xml->table, IB_WARNING, "guess", xml->element->line, xml->error,
                         "no class is named \"%s\", so it is read as a Unicode property", name);
}

/* For the elements that their attributes define. */
static bool read_value(ib_xml *xml) {
    ib_xml_element *element = xml->element;
    ib_rules *rules = xml->table->rules;
    const char *const *at = xml->attributes;
    int definitions = !!at[IB_AT_BY_REF] + !!at[IB_AT_FROM_TAG] + !!at[IB_AT_PROPERTY];
    element->has_value = definitions > 0 || element->kind == IB_XML_LITERAL;
    if (definitions > 1) {
        return ib_xml_fail(xml, "a class can have only one of by-ref, from-tag and property");
    }
    if (at[IB_AT_BY_REF]) {
        bool wants_class = element->kind == IB_XML_CLASS;
        const ib_definition *definition =
            find_named(xml, IB_AT_BY_REF, wants_class, &(uint32_t){0});
        if (!definition) {
            return false;
        }
        element->value = wants_class ? definition->class_id - 1 : definition->rule;
        return true;
    }
    if (at[IB_AT_FROM_TAG]) {
        return class_of_tag(xml, &element->value);
    }
    if (at[IB_AT_PROPERTY]) {
        ib_class class;
        if (!ib_class_of_property(at[IB_AT_PROPERTY], &class)) {
            return ib_xml_fail(xml, "cannot evaluate the Unicode property \"%s\"",
                               at[IB_AT_PROPERTY]);
        }
        return ib_classes_add(&rules->classes, class, &element->value, xml->error);
    }
    if (element->kind == IB_XML_LITERAL) {
        ib_label literal;
        if (!ib_xml_sequence(xml, IB_AT_CP, &literal)) {
            return false;
        }
        element->value = ib_rules_literal(rules, literal.cps, literal.length);
    }
    return ib_rules_ok(rules);
}

bool ib_xml_open_rule(ib_xml *xml) {
    ib_xml_element *element = xml->element;
    if (element->kind == IB_XML_ACTION) {
        return open_action(xml);
    }
    if ((element[-1].kind == IB_XML_RULES) != (xml->attributes[IB_AT_NAME] != NULL)) {
        return ib_xml_fail(xml, "<%s> has a name if, and only if, it is directly inside <rules>",
                           element->tag);
    }
    element->first_operand = xml->operands.count;
    return ib_xml_name(xml, IB_AT_NAME, &element->name) &&
           (!element->name || ib_xml_name(xml, IB_AT_COMMENT, &element->comment)) &&
           read_count(xml) && read_reference_as_property(xml) && read_value(xml);
}

static bool combine_classes(ib_xml *xml, const uint32_t *operands, size_t count, uint32_t *id) {
    ib_xml_kind kind = xml->element->kind;
    if (kind == IB_XML_CLASS) {
        return class_of_text(xml, id);
    }
    size_t wanted = kind == IB_XML_COMPLEMENT ? 1 : 2;
    bool has_right_count = kind == IB_XML_UNION ? count > 0 : count == wanted;
    if (!has_right_count) {
        return ib_xml_fail(xml, "<%s> needs %zu classes, and has %zu", xml->element->tag, wanted,
                           count);
    }
    ib_class_kind operation = (ib_class_kind)(IB_CLASS_COMPLEMENT + (kind - IB_XML_COMPLEMENT));
    *id = operands[0];
    for (size_t i = wanted - 1; i < count; i++) {
        if (!ib_classes_add(&xml->table->rules->classes, (ib_class){operation, *id, operands[i]},
                            id, xml->error)) {
            return false;
        }
    }
    return true;
}

/* Look-around needs no term of its own: a context rule is searched for with its anchor pinned to
 * the entry, so what precedes the anchor looks behind and what follows looks ahead. */
static ib_term combine_terms(ib_xml *xml, const uint32_t *operands, size_t count) {
    ib_terms *terms = &xml->table->rules->terms;
    switch (xml->element->kind) {
    case IB_XML_ANY:
        return IB_ANY;
    case IB_XML_START:
        return IB_START;
    case IB_XML_END:
        return IB_END;
    case IB_XML_ANCHOR:
        return IB_ANCHOR;
    case IB_XML_CHOICE:
        for (size_t i = 0; i < count; i++) {
            ib_term_push(terms, operands[i]);
        }
        return ib_term_close(terms, IB_LIST_OR, 0);
    default: {
        ib_term term = IB_EMPTY;
        while (count-- > 0) {
            term = ib_term_then(terms, operands[count], term);
        }
        return term;
    }
    }
}

/* RFC 7940 leaves these undefined (6.3.3, 6.4.2). */
static bool check_anchors(ib_xml *xml, const uint32_t *operands, size_t count) {
    ib_xml_element *element = xml->element;
    size_t anchors = 0;
    for (size_t i = 0; i < count; i++) {
        anchors += ib_term_has_anchor(&xml->table->rules->terms, operands[i]);
    }
    bool looks = element->kind == IB_XML_LOOK_AHEAD || element->kind == IB_XML_LOOK_BEHIND;
    if (looks && anchors > 0) {
        return ib_xml_fail(xml, "cannot evaluate an anchor inside <%s>", element->tag);
    }
    if (element->kind == IB_XML_RULE && (anchors > 1 || (element->has_look_around && !anchors))) {
        return ib_xml_fail(xml, "a rule with look-around needs an anchor, and none can have two");
    }
    if (looks) {
        bool after_anchor = false;
        for (size_t i = element[-1].first_operand; i < element->first_operand; i++) {
            after_anchor |= ib_term_has_anchor(&xml->table->rules->terms, xml->operands.items[i]);
        }
        element[-1].has_look_around = true;
        if (after_anchor != (element->kind == IB_XML_LOOK_AHEAD)) {
            return ib_xml_fail(xml, "<%s> must come %s an anchor", element->tag,
                               after_anchor ? "before" : "after");
        }
    }
    return true;
}

static bool define(ib_xml *xml) {
    const ib_xml_element *element = xml->element;
    ib_definition *definition = ib_rules_definition(xml->table->rules, element->name, xml->error);
    if (!definition) {
        return false;
    }
    uint32_t *slot = is_class(element->kind) ? &definition->class_id : &definition->rule;
    if (*slot) {
        return ib_xml_fail(xml, "\"%s\" is already defined on line %u",
                           ib_table_name(xml->table, element->name), definition->line);
    }
    *slot = element->value + is_class(element->kind);
    if (!definition->rule || !is_class(element->kind)) {
        definition->comment = element->comment;
        definition->line = element->line;
    }
    return true;
}

bool ib_xml_close_rule(ib_xml *xml) {
    ib_xml_element *element = xml->element;
    ib_terms *terms = &xml->table->rules->terms;
    if (!ib_reserve(&xml->operands, 1)) {
        return ib_fail_memory(xml->error);
    }
    const uint32_t *operands = xml->operands.items + element->first_operand;
    size_t count = xml->operands.count - element->first_operand;
    if (!element->has_value && is_class(element->kind)) {
        if (!combine_classes(xml, operands, count, &element->value)) {
            return false;
        }
    } else if (!element->has_value) {
        if (!check_anchors(xml, operands, count)) {
            return false;
        }
        element->value = combine_terms(xml, operands, count);
    }
    xml->operands.count = element->first_operand;
    if (element->name) {
        return !terms->failed && define(xml);
    }
    uint32_t value = element->value;
    if (!is_class(element[-1].kind)) {
        if (is_class(element->kind)) {
            value = ib_term_class(terms, value);
        }
        if (element->most > 1 && ib_term_has_anchor(terms, value)) {
            return ib_xml_fail(xml, "cannot evaluate a count on an anchor");
        }
        value = ib_term_repeat(terms, value, element->least, element->most);
    }
    xml->operands.items[xml->operands.count++] = value;
    return !terms->failed;
}
