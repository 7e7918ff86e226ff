/* Regular expressions with intersection and complement, matched by Brzozowski derivatives.
 *
 * A term is such an expression, and a symbol stands for the code points that no term tells apart.
 * The derivative of a term by a symbol is the term that the rest of the label must match. Terms
 * are interned and derivatives are remembered, so they are the states and edges of a deterministic
 * automaton that is built only as far as labels lead. Nothing backtracks, and a count or a
 * reference is never spelled out.
 *
 * After a failure, `failed` is set and every result is meaningless but safe to use. */
#ifndef IB_RULES_TERM_H
#define IB_RULES_TERM_H

#include "base/interner.h"
#include "base/limits.h"

typedef uint32_t ib_term;

enum {
    IB_NOTHING = 1, /* matches no string */
    IB_EMPTY,       /* matches the empty string */
    IB_START,
    IB_END,
    IB_ANY,
    IB_ANCHOR,
    IB_EVERYTHING,
};

/* Stands for the entry that a context rule is asked about. Other symbols are the owner's. */
enum { IB_ANCHOR_SYMBOL = 0 };

enum { IB_UNBOUNDED = 1 << 20 };

typedef struct {
    bool (*in_class)(void *owner, uint32_t class_id, uint32_t symbol);
    bool (*is_literal)(void *owner, uint32_t cp, uint32_t symbol);
    ib_term (*derive_custom)(void *owner, ib_term term, uint32_t symbol, bool at_start);
} ib_term_owner;

typedef struct {
    uint64_t key;
    ib_term result;
} ib_derivative;

typedef struct {
    const ib_term_owner *callbacks;
    void *owner;
    ib_interner terms;
    ib_words stack; /* operands of the terms under construction */
    ib_derivative *memo;
    size_t memo_count, memo_slots;
    size_t steps, depth;
    bool failed;
    ib_error *error;
} ib_terms;

/* `callbacks`, `owner` and `error` are set, and the rest is zero. */
bool ib_terms_init(ib_terms *terms);
void ib_terms_release(ib_terms *terms);
size_t ib_terms_bytes(const ib_terms *terms);

/* Forgets all derivatives, and every term after the first `count`, and frees their memory. */
void ib_terms_truncate(ib_terms *terms, uint32_t count);

ib_term ib_term_literal(ib_terms *terms, uint32_t cp);
ib_term ib_term_class(ib_terms *terms, uint32_t class_id);
ib_term ib_term_then(ib_terms *terms, ib_term first, ib_term second);
ib_term ib_term_repeat(ib_terms *terms, ib_term term, uint32_t least, uint32_t most);
ib_term ib_term_not(ib_terms *terms, ib_term term);
ib_term ib_term_or(ib_terms *terms, ib_term a, ib_term b);
ib_term ib_term_and(ib_terms *terms, ib_term a, ib_term b);

/* Terms of any number of operands: note `stack.count`, push the operands, then close the list.
 * A tuple runs its operands side by side, and is IB_NOTHING once its first is. A custom term
 * matches the empty string, and its owner derives it. */
typedef enum { IB_LIST_OR, IB_LIST_AND, IB_LIST_TUPLE, IB_LIST_CUSTOM } ib_list_kind;
void ib_term_push(ib_terms *terms, ib_term operand);
ib_term ib_term_close(ib_terms *terms, ib_list_kind kind, size_t base);

/* IB_NOTHING past the last operand. */
ib_term ib_term_operand(const ib_terms *terms, ib_term list, size_t index);

/* A term taken apart. The first `subterms` words are earlier terms, and the rest are numbers. */
typedef struct {
    uint32_t kind;
    const uint32_t *words;
    size_t count, subterms;
    bool is_class, is_unordered;
} ib_term_parts;

ib_term_parts ib_term_parts_of(const ib_terms *terms, ib_term term);

ib_term ib_term_derive(ib_terms *terms, ib_term term, uint32_t symbol, bool at_start);

/* Whether the term matches at the end of a label. */
bool ib_term_accepts(const ib_terms *terms, ib_term term);

bool ib_term_has_anchor(const ib_terms *terms, ib_term term);

/* Whether every way of matching passes through an anchor. */
bool ib_term_needs_anchor(const ib_terms *terms, ib_term term);

#endif
