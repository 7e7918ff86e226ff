/* Growable arrays. A zeroed vector is empty. The macros evaluate `vector` more than once. */
#ifndef IB_BASE_VECTOR_H
#define IB_BASE_VECTOR_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define IB_VECTOR(type)                                                                            \
    struct {                                                                                       \
        type *items; /* NOLINT(bugprone-macro-parentheses): a type cannot be parenthesised */      \
        size_t count, capacity;                                                                    \
    }

/* A word is 32 bits: a code point, an index, or part of a state. */
typedef IB_VECTOR(uint32_t) ib_words;
typedef IB_VECTOR(char) ib_bytes;

#define IB_COUNT(array) (sizeof(array) / sizeof *(array))

/* Returns the array, moved or not. If memory ran out, `*capacity` is unchanged. */
void *ib_vector_grow(void *items, size_t *capacity, size_t needed, size_t item_size);

#define ib_has_room(vector, extra) ((vector)->capacity - (vector)->count > (extra))

/* These three are false when memory ran out. After a success, `items` is never NULL. */
#define ib_reserve(vector, extra)                                                                  \
    (ib_has_room(vector, extra) ||                                                                 \
     ((vector)->items = ib_vector_grow((vector)->items, &(vector)->capacity,                       \
                                       (vector)->count + (extra) + 1, sizeof *(vector)->items),    \
      (vector)->items && ib_has_room(vector, extra)))
#define ib_push(vector, ...)                                                                       \
    (ib_reserve(vector, 1) && ((vector)->items[(vector)->count] = (__VA_ARGS__), ++(vector)->count))
#define ib_append(vector, source, length)                                                          \
    (ib_reserve(vector, length) &&                                                                 \
     (memcpy((vector)->items + (vector)->count, source, (length) * sizeof *(vector)->items),       \
      (vector)->count += (length), true))

#define ib_vector_bytes(vector) ((vector)->capacity * sizeof *(vector)->items)

#define ib_release(vector)                                                                         \
    (free((vector)->items), (vector)->items = NULL, (vector)->count = (vector)->capacity = 0)

/* Sorts, drops repeats, and returns how many words are left. */
size_t ib_words_sort_unique(uint32_t *words, size_t count);

#endif
