/* Every bound that the core enforces. docs/limits.md describes them for operators. */
#ifndef IB_BASE_LIMITS_H
#define IB_BASE_LIMITS_H

enum {
    /* Octets in an A-label (RFC 1035 2.3.4), and therefore code points in a U-label. */
    IB_MAX_LABEL = 63,
    /* Octets in the ASCII form of a name: 255 on the wire, less the two at its ends. */
    IB_MAX_NAME = 253,
    /* Bytes in a label or a name as given, before mapping. */
    IB_MAX_NAME_BYTES = 1024,

    IB_MAX_TABLE_BYTES = 64 * 1024 * 1024,
    /* Of a text table. Lines of only spaces do not count. */
    IB_MAX_TABLE_LINES = 2000000,
    IB_MAX_TABLE_CELLS = 10000000,
    IB_MAX_TABLE_COLUMNS = 64,
    IB_MAX_XML_DEPTH = 64,
    /* Bytes in the <language> elements of a ruleset that has several. */
    IB_MAX_LANGUAGE_BYTES = 8192,
    /* Entries in a table, ranges spelled out; and, separately, its variant mappings. */
    IB_MAX_TABLE_ITEMS = 2000000,
    /* Warnings kept for one table, and lint notes likewise. */
    IB_MAX_NOTES = 1000,
    /* Distinct lists of variant types among a ruleset's actions: each takes a bit of a word. */
    IB_MAX_TRIGGERS = 56,
    /* Character classes in a ruleset, nested ones included. */
    IB_MAX_CLASSES = 10000,
    /* Nesting of rules or of sequence mappings, references followed. Bounds the C stack. */
    IB_MAX_RECURSION = 1000,
    IB_MAX_PATTERN_BYTES = 65536,
    IB_MAX_PATTERN_DEPTH = 100,

    /* Entries and mappings that are looked at for one label, summed over its positions. */
    IB_MAX_ARCS = 1000000,
    IB_MAX_STATES = 1000000,
    /* 32-bit words that describe the states of one automaton under construction. */
    IB_MAX_STATE_WORDS = 24000000,
    /* Steps on the meter (base/meter.h) of a call that is no part of a request. */
    IB_MAX_STEPS = 40000000,

    /* Labels put through a filter, or asked for at once. */
    IB_MAX_WALK = 1000000,
    /* Prefixes that a search for the nearest labels may try, besides those of its results. */
    IB_MAX_DETOURS = 2000,
    /* Up to this many candidates, count tests each one rather than give a bound. */
    IB_EXACT_COUNT = 100000,

    /* Code points that stand for one code point in an index key. */
    IB_MAX_KEY_IMAGE = 8,
    /* Code points after which one code point is dropped from a key. With more, it is always
       dropped. */
    IB_MAX_ABSORBERS = 256,
    /* Distinct index keys among the labels of one package. */
    IB_MAX_KEYS = 1000,
};

#endif
