/* Gives each distinct array of words a number, from 1 in order of arrival. Automaton states,
 * rule terms and a table's sequences are all compared by such numbers. */
#ifndef IB_BASE_INTERNER_H
#define IB_BASE_INTERNER_H

#include "base/error.h"
#include "base/vector.h"

/* Adds a word to a hash. The high bits are the good ones. */
static inline uint64_t ib_hash_word(uint64_t hash, uint64_t word) {
    return ((hash << 23 | hash >> 41) ^ word) * 0x9E3779B97F4A7C15U;
}

/* A zeroed interner is empty. */
typedef struct {
    ib_words words;
    ib_words ends;   /* array `id` is words[ends[id - 1]] up to words[ends[id]] */
    uint64_t *slots; /* open addressing: the hash in the high half, the id in the low */
    size_t slot_count;
    uint32_t count;
} ib_interner;

/* Returns the array's number, or 0 on failure. `words` must not point into the interner. */
uint32_t ib_intern(ib_interner *interner, const uint32_t *words, size_t length, ib_error *error);

/* The pointer is good until the next ib_intern. */
static inline const uint32_t *ib_interned(const ib_interner *interner, uint32_t id) {
    return interner->words.items + interner->ends.items[id - 1];
}

static inline size_t ib_interned_length(const ib_interner *interner, uint32_t id) {
    return interner->ends.items[id] - interner->ends.items[id - 1];
}

/* The same for text, which is stored with a final NUL. Number 0 reads as "". */
uint32_t ib_intern_text(ib_interner *interner, const char *text, size_t size, ib_error *error);
const char *ib_interned_text(const ib_interner *interner, uint32_t id);

static inline size_t ib_interner_bytes(const ib_interner *interner) {
    return ib_vector_bytes(&interner->words) + ib_vector_bytes(&interner->ends) +
           interner->slot_count * sizeof *interner->slots;
}

/* `copy` is empty. Its arrays get the same numbers. */
bool ib_interner_copy(ib_interner *copy, const ib_interner *original, ib_error *error);

/* Forgets every array after the first `count`. */
void ib_interner_truncate(ib_interner *interner, uint32_t count);

/* Empties the interner, keeping its memory if that is small. */
void ib_interner_clear(ib_interner *interner);

void ib_interner_release(ib_interner *interner);

#endif
