#include "base/interner.h"

#include "base/limits.h"

enum { FIRST_SLOTS = 64, KEPT_SLOTS = 512, KEPT_WORDS = 16384, SHORT_TEXT_WORDS = 32 };

static uint32_t hash_words(const uint32_t *words, size_t length) {
    uint64_t hash = length;
    for (size_t i = 0; i < length; i++) {
        hash = ib_hash_word(hash, words[i]);
    }
    return (uint32_t)(hash >> 32);
}

static void place(uint64_t *slots, size_t slot_count, uint64_t slot) {
    size_t at = (slot >> 32) & (slot_count - 1);
    while (slots[at]) {
        at = (at + 1) & (slot_count - 1);
    }
    slots[at] = slot;
}

static bool grow_slots(ib_interner *interner) {
    size_t slot_count = interner->slot_count ? interner->slot_count * 2 : FIRST_SLOTS;
    uint64_t *slots = calloc(slot_count, sizeof *slots);
    if (!slots) {
        return false;
    }
    for (size_t i = 0; i < interner->slot_count; i++) {
        if (interner->slots[i]) {
            place(slots, slot_count, interner->slots[i]);
        }
    }
    free(interner->slots);
    interner->slots = slots;
    interner->slot_count = slot_count;
    return true;
}

static bool holds(const ib_interner *interner, uint32_t id, const uint32_t *words, size_t length) {
    if (ib_interned_length(interner, id) != length) {
        return false;
    }
    const uint32_t *stored = ib_interned(interner, id);
    for (size_t i = 0; i < length; i++) {
        if (stored[i] != words[i]) {
            return false;
        }
    }
    return true;
}

static bool store(ib_interner *interner, const uint32_t *words, size_t length, ib_error *error) {
    if (interner->count >= IB_MAX_STATES) {
        return ib_fail_limit(error, IB_MAX_STATES, "automaton states");
    }
    if (interner->words.count + length > IB_MAX_STATE_WORDS) {
        return ib_fail_limit(error, IB_MAX_STATE_WORDS, "words of automaton states");
    }
    if (!ib_reserve(&interner->ends, 2) || !ib_reserve(&interner->words, length)) {
        return ib_fail_memory(error);
    }
    uint32_t *stored = interner->words.items + interner->words.count;
    for (size_t i = 0; i < length; i++) {
        stored[i] = words[i];
    }
    interner->words.count += length;
    interner->ends.items[0] = 0;
    interner->ends.items[++interner->count] = (uint32_t)interner->words.count;
    interner->ends.count = interner->count + 1;
    return true;
}

uint32_t ib_intern(ib_interner *interner, const uint32_t *words, size_t length, ib_error *error) {
    if (interner->count >= interner->slot_count / 4 * 3 && !grow_slots(interner)) {
        return ib_fail_memory(error);
    }
    uint32_t hash = hash_words(words, length);
    size_t at = hash & (interner->slot_count - 1);
    for (; interner->slots[at]; at = (at + 1) & (interner->slot_count - 1)) {
        uint64_t slot = interner->slots[at];
        if (slot >> 32 == hash && holds(interner, (uint32_t)slot, words, length)) {
            return (uint32_t)slot;
        }
    }
    if (!store(interner, words, length, error)) {
        return 0;
    }
    interner->slots[at] = (uint64_t)hash << 32 | interner->count;
    return interner->count;
}

uint32_t ib_intern_text(ib_interner *interner, const char *text, size_t size, ib_error *error) {
    uint32_t short_text[SHORT_TEXT_WORDS];
    size_t length = size / sizeof(uint32_t) + 1;
    uint32_t *words = short_text;
    if (length > SHORT_TEXT_WORDS) {
        words = malloc(length * sizeof *words);
    }
    if (!words) {
        return ib_fail_memory(error);
    }
    words[length - 1] = 0;
    memcpy(words, text, size);
    uint32_t id = ib_intern(interner, words, length, error);
    if (words != short_text) {
        free(words);
    }
    return id;
}

const char *ib_interned_text(const ib_interner *interner, uint32_t id) {
    return id ? (const char *)ib_interned(interner, id) : "";
}

bool ib_interner_copy(ib_interner *copy, const ib_interner *original, ib_error *error) {
    for (uint32_t id = 1; id <= original->count; id++) {
        if (!ib_intern(copy, ib_interned(original, id), ib_interned_length(original, id), error)) {
            return false;
        }
    }
    return true;
}

void ib_interner_truncate(ib_interner *interner, uint32_t count) {
    if (count >= interner->count) {
        return;
    }
    interner->count = count;
    interner->ends.count = count + 1;
    interner->words.count = interner->ends.items[count];
    memset(interner->slots, 0, interner->slot_count * sizeof *interner->slots);
    for (uint32_t id = 1; id <= count; id++) {
        uint64_t hash = hash_words(ib_interned(interner, id), ib_interned_length(interner, id));
        place(interner->slots, interner->slot_count, hash << 32 | id);
    }
}

void ib_interner_clear(ib_interner *interner) {
    if (interner->slot_count > KEPT_SLOTS || interner->words.capacity > KEPT_WORDS) {
        ib_interner_release(interner);
    } else {
        ib_interner_truncate(interner, 0);
    }
}

void ib_interner_release(ib_interner *interner) {
    free(interner->words.items);
    free(interner->ends.items);
    free(interner->slots);
    *interner = (ib_interner){0};
}
