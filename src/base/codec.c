#include "base/codec.h"

enum { CHECKSUM_BYTES = 4, NUMBER_BYTES = 5 };

static uint32_t checksum(const char *bytes, size_t size) {
    uint32_t hash = 2166136261U;
    for (size_t i = 0; i < size; i++) {
        hash = (hash ^ (uint8_t)bytes[i]) * 16777619U;
    }
    return hash;
}

bool ib_codec_put(ib_bytes *out, uint32_t number) {
    if (!ib_reserve(out, NUMBER_BYTES)) {
        return false;
    }
    for (; number >= 0x80; number >>= 7) {
        out->items[out->count++] = (char)(number | 0x80);
    }
    out->items[out->count++] = (char)number;
    return true;
}

bool ib_codec_seal(ib_bytes *out) {
    if (!ib_reserve(out, CHECKSUM_BYTES)) {
        return false;
    }
    uint32_t sum = checksum(out->items, out->count);
    for (int i = 0; i < CHECKSUM_BYTES; i++) {
        out->items[out->count++] = (char)(sum >> 8 * i);
    }
    return true;
}

bool ib_codec_open(ib_decoder *decoder, const char *bytes, size_t size) {
    if (size < CHECKSUM_BYTES) {
        return false;
    }
    decoder->at = (const uint8_t *)bytes;
    decoder->end = decoder->at + size - CHECKSUM_BYTES;
    uint32_t stored = 0;
    for (int i = 0; i < CHECKSUM_BYTES; i++) {
        stored |= (uint32_t)decoder->end[i] << 8 * i;
    }
    return stored == checksum(bytes, size - CHECKSUM_BYTES);
}

bool ib_codec_get(ib_decoder *decoder, uint32_t *number) {
    uint64_t value = 0;
    for (int i = 0; i < NUMBER_BYTES && decoder->at < decoder->end; i++) {
        uint8_t byte = *decoder->at++;
        value |= (uint64_t)(byte & 0x7F) << 7 * i;
        if (byte < 0x80) {
            *number = (uint32_t)value;
            return value <= UINT32_MAX && (byte != 0 || i == 0);
        }
    }
    return false;
}
