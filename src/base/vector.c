#include "base/vector.h"

enum { FIRST_CAPACITY = 16, INSERTION_SORT_MAX = 24 };

void *ib_vector_grow(void *items, size_t *capacity, size_t needed, size_t item_size) {
    size_t wanted = *capacity ? *capacity + *capacity / 2 : FIRST_CAPACITY;
    if (wanted < needed) {
        wanted = needed;
    }
    if (wanted > SIZE_MAX / item_size) {
        return items;
    }
    void *grown = realloc(items, wanted * item_size);
    if (!grown) {
        return items;
    }
    *capacity = wanted;
    return grown;
}

static int compare_words(const void *left, const void *right) {
    uint32_t a = *(const uint32_t *)left;
    uint32_t b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

size_t ib_words_sort_unique(uint32_t *words, size_t count) {
    if (count > INSERTION_SORT_MAX) {
        qsort(words, count, sizeof *words, compare_words);
    }
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t word = words[i];
        size_t at = kept;
        while (at > 0 && words[at - 1] > word) {
            at--;
        }
        if (at == 0 || words[at - 1] != word) {
            for (size_t j = kept++; j > at; j--) {
                words[j] = words[j - 1];
            }
            words[at] = word;
        }
    }
    return kept;
}
