/* A compiled table: which characters a label may have, and what may stand in their place. Text
 * tables and RFC 7940 rulesets differ only in what their readers (src/formats) put here.
 *
 * An entry is a code point, or a sequence of them, that labels may have. Its variants are what may
 * replace it. A route is one way to turn a label into a variant label: it cuts the label into
 * entries, and keeps or replaces each. Each of those steps has a type. The first action that the
 * route's types and the table's rules satisfy gives the variant label its disposition. */
#ifndef IB_TABLE_TABLE_H
#define IB_TABLE_TABLE_H

#include "base/cpmap.h"
#include "base/interner.h"

typedef enum { IB_FORMAT_LIST, IB_FORMAT_RFC3743, IB_FORMAT_RFC4290, IB_FORMAT_RFC7940 } ib_format;

/* What becomes of a label. From the most generous to the strictest that is still held. They double
 * as automaton marks. */
typedef enum { IB_INVALID, IB_ACTIVE, IB_RESERVED, IB_BLOCKED } ib_disposition;

/* What the actions need to know of a step's type, as bits. A route's bits are the union of those of
 * its steps. A ruleset's bits are described in rules/rules.h. */
typedef uint64_t ib_type_bits;

/* In a text table, a step's type is the columns that it is listed in. RFC 3743 3.2.3 makes labels
 * from one column at a time, so each bit says that a step is missing from a column. A table with
 * one preferred column sets the first two alike. */
enum {
    IB_NOT_SIMPLIFIED = 1 << 0,
    IB_NOT_TRADITIONAL = 1 << 1,
    IB_NOT_VARIANT = 1 << 2,
    IB_NOT_PREFERRED = IB_NOT_SIMPLIFIED | IB_NOT_TRADITIONAL,
    IB_NOT_ANYTHING = IB_NOT_PREFERRED | IB_NOT_VARIANT,
};

/* A run of the table's `cps`. */
typedef struct {
    uint32_t start, length;
} ib_span;

/* A `when` or `not-when` attribute: twice the number of the rule's name, plus 1 for not-when.
 * 0 is no condition. */
typedef uint32_t ib_condition;

static inline uint32_t ib_condition_rule(ib_condition condition) {
    return condition / 2;
}

static inline bool ib_condition_is_negated(ib_condition condition) {
    return condition % 2;
}

/* One mapping from an entry. It is reflexive if its target is the entry itself. */
typedef struct {
    ib_span target;
    ib_span target_2003; /* differs if the target has ß, ς or a joiner, which Nameprep maps */
    ib_type_bits type_bits;
    uint32_t type; /* in `names` */
    ib_condition condition;
    uint32_t line;
} ib_variant;

typedef struct {
    ib_span source;
    uint32_t first_variant, variant_count;
    ib_condition condition;
    uint32_t line;
    /* Of keeping the entry, where no reflexive variant applies. */
    ib_type_bits kept_type_bits;
    /* Added by `closure` as a source of mappings, and no part of the repertoire. */
    bool implied;
} ib_entry;

/* Gives a disposition to the routes whose type bits, and whose label, it fits. */
typedef struct {
    ib_type_bits needs, forbids; /* all of the first and none of the second */
    ib_disposition disposition;
    uint32_t rule; /* in `names`; 0 for none */
    bool must_match;
    /* For messages: the disposition as written, the variant trigger, and the comment. */
    uint32_t name, trigger, comment;
    uint32_t line; /* 0 for a default action */
} ib_action;

/* A warning, or a finding that only lint reports. */
typedef struct {
    uint32_t kind, message; /* in `names` */
    uint32_t line;
    bool is_warning;
} ib_note;

/* See rules/rules.h. Code in this directory asks only whether a table has any. */
typedef struct ib_rules ib_rules;

typedef struct {
    ib_format format;
    bool strict;
    bool has_two_preferences;
    bool has_reflexives;
    ib_words cps;
    IB_VECTOR(ib_entry) entries; /* in code point order, once finished */
    IB_VECTOR(ib_variant) variants;
    IB_VECTOR(ib_action) actions; /* the last one always applies */
    IB_VECTOR(ib_note) notes;
    uint32_t warning_count, finding_count;
    ib_cpmap first_entry; /* of those that start with a code point, plus one */
    ib_words later_cps;   /* those that sequences have after their first, in order */
    ib_interner names;
    uint32_t language, version, date; /* in `names`, from a ruleset's metadata */
    /* In `names`, of a text table: the roles of its columns, what decided them, and its first
     * comments and prose, each on its own line. */
    uint32_t columns, columns_from, head;
    ib_rules *rules; /* NULL for a text table */
} ib_table;

/* Frees what the table holds, except its rules. ib_table_free does both. */
void ib_table_release(ib_table *table);

/* The entries of its repertoire. */
size_t ib_table_size(const ib_table *table);

static inline const uint32_t *ib_table_cps(const ib_table *table, ib_span span) {
    return table->cps.items + span.start;
}

static inline const char *ib_table_name(const ib_table *table, uint32_t name) {
    return ib_interned_text(&table->names, name);
}

static inline int ib_table_compare(const ib_table *table, ib_span a, ib_span b) {
    return ib_compare(ib_table_cps(table, a), a.length, ib_table_cps(table, b), b.length);
}

/* Steps through the entries that start with `cp`: pass NULL first, then the last result. */
static inline const ib_entry *ib_table_next_entry(const ib_table *table, uint32_t cp,
                                                  const ib_entry *entry) {
    if (!entry) {
        uint32_t first = ib_cpmap_get(&table->first_entry, cp);
        return first ? &table->entries.items[first - 1] : NULL;
    }
    entry++;
    bool more = entry < table->entries.items + table->entries.count &&
                ib_table_cps(table, entry->source)[0] == cp;
    return more ? entry : NULL;
}

static inline bool ib_entry_matches(const ib_table *table, const ib_entry *entry,
                                    const ib_label *label, size_t at) {
    size_t length = entry->source.length;
    return length == 1 ||
           (length <= label->length - at &&
            ib_compare(ib_table_cps(table, entry->source), length, label->cps + at, length) == 0);
}

static inline bool ib_action_admits(const ib_action *action, ib_type_bits type_bits) {
    return (type_bits & action->needs) == action->needs && !(type_bits & action->forbids);
}

/* For readers. A variant belongs to the entry added last. */
bool ib_table_add_cps(ib_table *table, const uint32_t *cps, size_t length, ib_span *span,
                      ib_error *error);
bool ib_table_add_entry(ib_table *table, ib_entry entry, ib_error *error);
bool ib_table_add_variant(ib_table *table, ib_variant variant, ib_error *error);
bool ib_table_note(ib_table *table, bool is_warning, const char *kind, uint32_t line,
                   ib_error *error, const char *format, ...) IB_PRINTF(6);

enum { IB_WARNING = true, IB_FINDING = false };

#endif
