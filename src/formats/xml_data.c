/* Code points, ranges, sequences, tags and variants (RFC 7940 section 5). */
#include "formats/xml.h"

static bool read_condition(ib_xml *xml, ib_condition *condition) {
    bool negated = xml->attributes[IB_AT_NOT_WHEN];
    if (negated && xml->attributes[IB_AT_WHEN]) {
        return ib_xml_fail(xml, "<%s> cannot have both when and not-when", xml->element->tag);
    }
    uint32_t name;
    if (!ib_xml_name(xml, negated ? IB_AT_NOT_WHEN : IB_AT_WHEN, &name)) {
        return false;
    }
    *condition = 2 * name + negated;
    return true;
}

static bool add_use(ib_xml *xml, uint32_t tag, uint32_t first, uint32_t last) {
    while (xml->latest_uses.count <= tag) {
        if (!ib_push(&xml->latest_uses, 0)) {
            return ib_fail_memory(xml->error);
        }
    }
    if (!ib_push(&xml->tagged, (ib_xml_tagged){first, last, xml->latest_uses.items[tag]})) {
        return ib_fail_memory(xml->error);
    }
    xml->latest_uses.items[tag] = (uint32_t)xml->tagged.count;
    return true;
}

static bool read_tags(ib_xml *xml, uint32_t first, uint32_t last) {
    ib_scan scan = ib_scan_text(xml->attributes[IB_AT_TAG] ? xml->attributes[IB_AT_TAG] : "");
    for (ib_scan word; ib_take_word(&scan, &word);) {
        uint32_t tag = ib_intern_text(&xml->table->names, word.at, ib_scan_size(word), xml->error);
        if (xml->tagged.count == IB_MAX_TABLE_ITEMS) {
            return ib_fail_limit(xml->error, IB_MAX_TABLE_ITEMS, "uses of tags in a ruleset");
        }
        if (!tag || !add_use(xml, tag, first, last)) {
            return false;
        }
    }
    return true;
}

static bool add_entry(ib_xml *xml, const uint32_t *cps, size_t length, ib_condition condition) {
    ib_entry entry = {.condition = condition, .line = xml->element->line};
    return ib_table_add_cps(xml->table, cps, length, &entry.source, xml->error) &&
           ib_table_add_entry(xml->table, entry, xml->error);
}

static bool open_entry(ib_xml *xml, ib_condition condition) {
    ib_label source;
    if (!ib_xml_sequence(xml, IB_AT_CP, &source)) {
        return false;
    }
    xml->in_null_entry = source.length == 0;
    if (source.length != 1 && xml->attributes[IB_AT_TAG]) {
        return ib_xml_fail(xml, "only a single code point can have a tag");
    }
    return xml->in_null_entry || (add_entry(xml, source.cps, source.length, condition) &&
                                  read_tags(xml, source.cps[0], source.cps[0]));
}

static bool open_range(ib_xml *xml, ib_condition condition) {
    ib_label first;
    ib_label last;
    if (!ib_xml_sequence(xml, IB_AT_FIRST_CP, &first) ||
        !ib_xml_sequence(xml, IB_AT_LAST_CP, &last)) {
        return false;
    }
    if (first.length != 1 || last.length != 1 || first.cps[0] > last.cps[0]) {
        return ib_xml_fail(xml, "a range runs from one code point up to another");
    }
    for (uint32_t cp = first.cps[0]; cp <= last.cps[0]; cp++) {
        if (ib_is_character(cp) && !add_entry(xml, &cp, 1, condition)) {
            return false;
        }
    }
    return read_tags(xml, first.cps[0], last.cps[0]);
}

/* Only the last few are compared, to keep this linear. A repeat that slips by is two routes to
 * one label, and the stricter disposition wins. */
static bool check_distinct(ib_xml *xml, const ib_variant *variant) {
    enum { COMPARED = 64 };
    const ib_table *table = xml->table;
    uint32_t count = table->entries.items[table->entries.count - 1].variant_count;
    for (size_t back = 1; back <= count && back <= COMPARED; back++) {
        const ib_variant *other = &table->variants.items[table->variants.count - back];
        if (other->condition == variant->condition &&
            ib_table_compare(table, other->target, variant->target) == 0) {
            return ib_xml_fail(xml, "this variant is already defined on line %u", other->line);
        }
    }
    return true;
}

static bool open_variant(ib_xml *xml, ib_condition condition) {
    ib_label target;
    ib_variant variant = {.condition = condition, .line = xml->element->line};
    if (!ib_xml_sequence(xml, IB_AT_CP, &target) || !ib_xml_name(xml, IB_AT_TYPE, &variant.type) ||
        !ib_table_add_cps(xml->table, target.cps, target.length, &variant.target, xml->error)) {
        return false;
    }
    if (xml->in_null_entry) {
        return ib_push(&xml->table->rules->insertions, variant) || ib_fail_memory(xml->error);
    }
    return check_distinct(xml, &variant) && ib_table_add_variant(xml->table, variant, xml->error);
}

bool ib_xml_open_data(ib_xml *xml) {
    ib_condition condition;
    if (!read_condition(xml, &condition)) {
        return false;
    }
    switch (xml->element->kind) {
    case IB_XML_ENTRY:
        return open_entry(xml, condition);
    case IB_XML_RANGE:
        return open_range(xml, condition);
    default:
        return open_variant(xml, condition);
    }
}
