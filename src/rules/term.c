#include "rules/term.h"

/* A term is a header word, its kind and properties, followed by its operands. */
enum { OR, AND, TUPLE, CUSTOM, CONSTANT, LITERAL, CLASS, THEN, REPEAT, NOT, KIND_BITS = 0xF };
enum {
    /* Where the term matches the empty string. */
    IN_MIDDLE = 1 << 4,
    AT_START = 1 << 5,
    AT_END = 1 << 6,
    ANYWHERE = IN_MIDDLE | AT_START | AT_END,
    HAS_ANCHOR = 1 << 7,
    NEEDS_ANCHOR = 1 << 8,
    HAS_CUSTOM = 1 << 9,
};
enum { FIRST_MEMO_SLOTS = 256, MAX_MEMO = 4 * IB_MAX_STATES };

static uint32_t word(const ib_terms *terms, ib_term term, size_t index) {
    return ib_interned(&terms->terms, term)[index];
}

static uint32_t kind_of(const ib_terms *terms, ib_term term) {
    return word(terms, term, 0) & KIND_BITS;
}

static size_t arity(const ib_terms *terms, ib_term term) {
    return ib_interned_length(&terms->terms, term) - 1;
}

/* The error has been set already. */
static ib_term give_up(ib_terms *terms) {
    terms->failed = true;
    return IB_NOTHING;
}

static ib_term make(ib_terms *terms, const uint32_t *words, size_t length) {
    if (terms->failed) {
        return IB_NOTHING;
    }
    terms->steps += length;
    if (terms->steps > IB_MAX_STEPS) {
        (void)ib_fail_limit(terms->error, IB_MAX_STEPS, "steps in matching rules");
        return give_up(terms);
    }
    ib_term term = ib_intern(&terms->terms, words, length, terms->error);
    if (!term) {
        return give_up(terms);
    }
    return term;
}

bool ib_terms_init(ib_terms *terms) {
    static const uint32_t properties[] = {
        [IB_EMPTY] = ANYWHERE,      [IB_START] = AT_START,
        [IB_END] = AT_END,          [IB_ANCHOR] = HAS_ANCHOR | NEEDS_ANCHOR,
        [IB_EVERYTHING] = ANYWHERE,
    };
    for (uint32_t term = IB_NOTHING; term <= IB_EVERYTHING; term++) {
        make(terms, (uint32_t[]){CONSTANT | properties[term], term}, 2);
    }
    return !terms->failed;
}

void ib_terms_truncate(ib_terms *terms, uint32_t count) {
    ib_interner_truncate(&terms->terms, count);
    ib_interner smaller = {0};
    ib_error ignored;
    if (ib_interner_copy(&smaller, &terms->terms, &ignored)) {
        ib_interner_release(&terms->terms);
        terms->terms = smaller;
    } else {
        ib_interner_release(&smaller);
    }
    free(terms->memo);
    terms->memo = NULL;
    terms->memo_count = terms->memo_slots = 0;
}

void ib_terms_release(ib_terms *terms) {
    ib_interner_release(&terms->terms);
    ib_release(&terms->stack);
    free(terms->memo);
}

size_t ib_terms_bytes(const ib_terms *terms) {
    return terms->terms.words.count * sizeof(uint32_t) + terms->memo_slots * sizeof *terms->memo;
}

ib_term ib_term_literal(ib_terms *terms, uint32_t cp) {
    return make(terms, (uint32_t[]){LITERAL, cp}, 2);
}

ib_term ib_term_class(ib_terms *terms, uint32_t class_id) {
    return make(terms, (uint32_t[]){CLASS, class_id}, 2);
}

ib_term ib_term_then(ib_terms *terms, ib_term first, ib_term second) {
    if (first == IB_NOTHING || second == IB_NOTHING) {
        return IB_NOTHING;
    }
    if (first == IB_EMPTY || second == IB_EMPTY) {
        return first == IB_EMPTY ? second : first;
    }
    uint32_t a = word(terms, first, 0);
    uint32_t b = word(terms, second, 0);
    if (second == IB_EVERYTHING && (a & (ANYWHERE | HAS_ANCHOR)) == ANYWHERE) {
        return IB_EVERYTHING;
    }
    uint32_t header =
        THEN | (a & b & ANYWHERE) | ((a | b) & (HAS_ANCHOR | NEEDS_ANCHOR | HAS_CUSTOM));
    return make(terms, (uint32_t[]){header, first, second}, 3);
}

ib_term ib_term_repeat(ib_terms *terms, ib_term term, uint32_t least, uint32_t most) {
    /* No label is long enough to tell larger counts apart. */
    if (least > IB_MAX_LABEL) {
        least = IB_MAX_LABEL + 1;
    }
    if (most > IB_MAX_LABEL) {
        most = IB_UNBOUNDED;
    }
    if (most == 0 || term == IB_EMPTY || (term == IB_NOTHING && least == 0)) {
        return IB_EMPTY;
    }
    if (term == IB_NOTHING || (least == 1 && most == 1)) {
        return term;
    }
    if (term == IB_ANY && least == 0 && most == IB_UNBOUNDED) {
        return IB_EVERYTHING;
    }
    uint32_t properties = word(terms, term, 0) & ~(uint32_t)KIND_BITS;
    if (least == 0) {
        properties = (properties & HAS_ANCHOR) | ANYWHERE;
    }
    return make(terms, (uint32_t[]){REPEAT | properties, term, least, most}, 4);
}

ib_term ib_term_not(ib_terms *terms, ib_term term) {
    if (term == IB_NOTHING || term == IB_EVERYTHING) {
        return term == IB_NOTHING ? IB_EVERYTHING : IB_NOTHING;
    }
    if (kind_of(terms, term) == NOT) {
        return word(terms, term, 1);
    }
    return make(terms, (uint32_t[]){NOT | (~word(terms, term, 0) & ANYWHERE), term}, 2);
}

void ib_term_push(ib_terms *terms, ib_term operand) {
    if (!ib_push(&terms->stack, operand)) {
        (void)ib_fail_memory(terms->error);
        give_up(terms);
    }
}

static bool has_opposites(const ib_terms *terms, const uint32_t *operands, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (kind_of(terms, operands[i]) != NOT) {
            continue;
        }
        /* The operands are sorted, and a term is older than its complement. */
        for (size_t j = 0; j < i; j++) {
            if (operands[j] == word(terms, operands[i], 1)) {
                return true;
            }
        }
    }
    return false;
}

/* A custom term spawns conditions as it is derived. If a & (b | c) were left as it is, they would
 * nest without end and never meet their opposites; so it becomes a & b | a & c. The operands are
 * on the stack. */
static ib_term distribute_and(ib_terms *terms, size_t first, size_t count, size_t choice) {
    ib_term alternatives = terms->stack.items[choice];
    size_t base = terms->stack.count;
    for (size_t i = 1; i <= arity(terms, alternatives); i++) {
        size_t inner = terms->stack.count;
        for (size_t j = first; j < first + count; j++) {
            ib_term_push(terms, j == choice ? word(terms, alternatives, i) : terms->stack.items[j]);
        }
        ib_term_push(terms, ib_term_close(terms, IB_LIST_AND, inner));
    }
    return ib_term_close(terms, IB_LIST_OR, base);
}

/* Operands are flattened, sorted and made distinct, which keeps the number of states finite. */
static ib_term close_boolean(ib_terms *terms, uint32_t kind, size_t base) {
    ib_term absorbing = kind == OR ? IB_EVERYTHING : IB_NOTHING;
    ib_term neutral = kind == OR ? IB_NOTHING : IB_EVERYTHING;
    size_t flat = terms->stack.count;
    ib_term_push(terms, 0);
    for (size_t i = base; i < flat; i++) {
        ib_term operand = terms->stack.items[i];
        if (operand == absorbing) {
            return absorbing;
        }
        if (kind_of(terms, operand) == kind) {
            for (size_t j = 1; j <= arity(terms, operand); j++) {
                ib_term_push(terms, word(terms, operand, j));
            }
        } else if (operand != neutral) {
            ib_term_push(terms, operand);
        }
    }
    if (terms->failed) {
        return IB_NOTHING;
    }
    uint32_t *words = terms->stack.items + flat;
    terms->steps += terms->stack.count - flat;
    size_t count = ib_words_sort_unique(words + 1, terms->stack.count - flat - 1);
    if (count <= 1) {
        return count ? words[1] : neutral;
    }
    if (kind == AND && has_opposites(terms, words + 1, count)) {
        return IB_NOTHING;
    }
    uint32_t some = 0;
    uint32_t all = UINT32_MAX;
    for (size_t i = 1; i <= count; i++) {
        if (kind == AND && kind_of(terms, words[i]) == OR &&
            word(terms, words[i], 0) & HAS_CUSTOM) {
            return distribute_and(terms, flat + 1, count, flat + i);
        }
        some |= word(terms, words[i], 0);
        all &= word(terms, words[i], 0);
    }
    words[0] = kind | (some & (HAS_ANCHOR | HAS_CUSTOM)) | (all & NEEDS_ANCHOR) |
               ((kind == OR ? some : all) & ANYWHERE);
    return make(terms, words, count + 1);
}

static ib_term close_ordered(ib_terms *terms, uint32_t kind, size_t base) {
    size_t count = terms->stack.count - base;
    ib_term_push(terms, 0);
    if (terms->failed || (kind == TUPLE && terms->stack.items[base] == IB_NOTHING)) {
        return IB_NOTHING;
    }
    uint32_t *words = terms->stack.items + base;
    memmove(words + 1, words, count * sizeof *words);
    if (kind == TUPLE) {
        words[0] = kind | (word(terms, words[1], 0) & ANYWHERE);
    } else {
        words[0] = kind | ANYWHERE | HAS_CUSTOM;
    }
    return make(terms, words, count + 1);
}

ib_term ib_term_close(ib_terms *terms, ib_list_kind kind, size_t base) {
    _Static_assert((int)IB_LIST_OR == OR && (int)IB_LIST_CUSTOM == CUSTOM, "lists come first");
    ib_term term;
    if (kind == IB_LIST_OR || kind == IB_LIST_AND) {
        term = close_boolean(terms, kind, base);
    } else {
        term = close_ordered(terms, kind, base);
    }
    terms->stack.count = base;
    return term;
}

static ib_term pair(ib_terms *terms, ib_list_kind kind, ib_term a, ib_term b) {
    size_t base = terms->stack.count;
    ib_term_push(terms, a);
    ib_term_push(terms, b);
    return ib_term_close(terms, kind, base);
}

ib_term ib_term_or(ib_terms *terms, ib_term a, ib_term b) {
    return pair(terms, IB_LIST_OR, a, b);
}

ib_term ib_term_and(ib_terms *terms, ib_term a, ib_term b) {
    return pair(terms, IB_LIST_AND, a, b);
}

ib_term ib_term_operand(const ib_terms *terms, ib_term list, size_t index) {
    if (kind_of(terms, list) > CUSTOM || index >= arity(terms, list)) {
        return IB_NOTHING;
    }
    return word(terms, list, index + 1);
}

ib_term_parts ib_term_parts_of(const ib_terms *terms, ib_term term) {
    uint32_t kind = kind_of(terms, term);
    size_t count = arity(terms, term);
    size_t subterms = count;
    if (kind == CONSTANT || kind == LITERAL || kind == CLASS) {
        subterms = 0;
    } else if (kind == REPEAT) {
        subterms = 1;
    }
    return (ib_term_parts){.kind = kind,
                           .words = ib_interned(&terms->terms, term) + 1,
                           .count = count,
                           .subterms = subterms,
                           .is_class = kind == CLASS,
                           .is_unordered = kind == OR || kind == AND};
}

bool ib_term_accepts(const ib_terms *terms, ib_term term) {
    return word(terms, term, 0) & AT_END;
}

bool ib_term_has_anchor(const ib_terms *terms, ib_term term) {
    return word(terms, term, 0) & HAS_ANCHOR;
}

bool ib_term_needs_anchor(const ib_terms *terms, ib_term term) {
    return word(terms, term, 0) & NEEDS_ANCHOR;
}

/* (a | b) c becomes a c | b c, so that equal sets of partial matches are equal terms. */
static ib_term distribute(ib_terms *terms, ib_term first, ib_term second) {
    if (kind_of(terms, first) != OR) {
        return ib_term_then(terms, first, second);
    }
    size_t base = terms->stack.count;
    for (size_t i = 1; i <= arity(terms, first); i++) {
        ib_term_push(terms, ib_term_then(terms, word(terms, first, i), second));
    }
    return ib_term_close(terms, IB_LIST_OR, base);
}

static ib_term derive_sequence(ib_terms *terms, ib_term term, uint32_t symbol, bool at_start) {
    ib_term first = word(terms, term, 1);
    ib_term derived = ib_term_derive(terms, first, symbol, at_start);
    bool may_skip = word(terms, first, 0) & (at_start ? AT_START : IN_MIDDLE);
    if (kind_of(terms, term) == REPEAT) {
        uint32_t least = word(terms, term, 2);
        least = may_skip || least == 0 ? 0 : least - 1;
        return distribute(terms, derived,
                          ib_term_repeat(terms, first, least, word(terms, term, 3) - 1));
    }
    ib_term second = word(terms, term, 2);
    derived = distribute(terms, derived, second);
    if (!may_skip) {
        return derived;
    }
    return ib_term_or(terms, derived, ib_term_derive(terms, second, symbol, at_start));
}

/* Not (a | b) becomes (not a) & (not b). After an Arabic-Indic digit, each of several rules against
 * mixing says "no ASCII digit may follow". Hidden in a complement each, those would make states
 * differ by which rules had said so; as operands of one intersection, they merge. */
static ib_term negate_each(ib_terms *terms, ib_term term) {
    if (kind_of(terms, term) != OR) {
        return ib_term_not(terms, term);
    }
    size_t base = terms->stack.count;
    for (size_t i = 1; i <= arity(terms, term); i++) {
        ib_term_push(terms, ib_term_not(terms, word(terms, term, i)));
    }
    return ib_term_close(terms, IB_LIST_AND, base);
}

static ib_term derive_compound(ib_terms *terms, ib_term term, uint32_t symbol, bool at_start) {
    uint32_t kind = kind_of(terms, term);
    if (kind == THEN || kind == REPEAT) {
        return derive_sequence(terms, term, symbol, at_start);
    }
    if (kind == NOT) {
        return negate_each(terms, ib_term_derive(terms, word(terms, term, 1), symbol, at_start));
    }
    if (kind == CUSTOM) {
        return terms->callbacks->derive_custom(terms->owner, term, symbol, at_start);
    }
    size_t base = terms->stack.count;
    for (size_t i = 1; i <= arity(terms, term); i++) {
        ib_term_push(terms, ib_term_derive(terms, word(terms, term, i), symbol, at_start));
    }
    return ib_term_close(terms, (ib_list_kind)kind, base);
}

static ib_term derive_leaf(ib_terms *terms, ib_term term, uint32_t symbol) {
    if (symbol == IB_ANCHOR_SYMBOL) {
        return term == IB_ANCHOR ? IB_EMPTY : IB_NOTHING;
    }
    if (term == IB_EVERYTHING) {
        return term;
    }
    if (term < IB_EVERYTHING) {
        return term == IB_ANY ? IB_EMPTY : IB_NOTHING;
    }
    uint32_t operand = word(terms, term, 1);
    bool matches;
    if (kind_of(terms, term) == CLASS) {
        matches = terms->callbacks->in_class(terms->owner, operand, symbol);
    } else {
        matches = terms->callbacks->is_literal(terms->owner, operand, symbol);
    }
    return matches ? IB_EMPTY : IB_NOTHING;
}

static ib_derivative *find_slot(ib_derivative *memo, size_t slots, uint64_t key) {
    size_t at = (size_t)(ib_hash_word(0, key) >> 40) & (slots - 1);
    while (memo[at].key && memo[at].key != key) {
        at = (at + 1) & (slots - 1);
    }
    return &memo[at];
}

static bool make_memo_room(ib_terms *terms) {
    if (terms->memo && terms->memo_count < terms->memo_slots / 2) {
        return true;
    }
    if (terms->memo_count >= MAX_MEMO) {
        return ib_fail_limit(terms->error, IB_MAX_STATES, "automaton states");
    }
    size_t slots = terms->memo_slots ? terms->memo_slots * 2 : FIRST_MEMO_SLOTS;
    ib_derivative *memo = calloc(slots, sizeof *memo);
    if (!memo) {
        return ib_fail_memory(terms->error);
    }
    for (size_t i = 0; terms->memo && i < terms->memo_slots; i++) {
        if (terms->memo[i].key) {
            *find_slot(memo, slots, terms->memo[i].key) = terms->memo[i];
        }
    }
    free(terms->memo);
    terms->memo = memo;
    terms->memo_slots = slots;
    return true;
}

ib_term ib_term_derive(ib_terms *terms, ib_term term, uint32_t symbol, bool at_start) {
    uint32_t kind = kind_of(terms, term);
    if (kind == CONSTANT || kind == LITERAL || kind == CLASS) {
        return derive_leaf(terms, term, symbol);
    }
    uint64_t key = (uint64_t)term << 32 | symbol << 1 | at_start;
    if (terms->memo) {
        const ib_derivative *known = find_slot(terms->memo, terms->memo_slots, key);
        if (known->key) {
            return known->result;
        }
    }
    if (terms->failed) {
        return IB_NOTHING;
    }
    if (terms->depth == IB_MAX_RECURSION) {
        (void)ib_fail_limit(terms->error, IB_MAX_RECURSION, "nested rules");
        return give_up(terms);
    }
    terms->depth++;
    ib_term result = derive_compound(terms, term, symbol, at_start);
    terms->depth--;
    if (terms->failed || !make_memo_room(terms)) {
        return give_up(terms);
    }
    *find_slot(terms->memo, terms->memo_slots, key) = (ib_derivative){key, result};
    terms->memo_count++;
    return result;
}
