/* Writes and reads the envelope in which sets and key maps are stored: unsigned LEB128 numbers,
 * then their 32-bit FNV-1a checksum, least significant byte first. */
#ifndef IB_BASE_CODEC_H
#define IB_BASE_CODEC_H

#include "base/vector.h"

/* Both are false when memory ran out. */
bool ib_codec_put(ib_bytes *out, uint32_t number);
bool ib_codec_seal(ib_bytes *out);

typedef struct {
    const uint8_t *at, *end;
} ib_decoder;

/* False if the checksum is wrong. */
bool ib_codec_open(ib_decoder *decoder, const char *bytes, size_t size);

/* False at the end of the data, or on a number that ib_codec_put would not have written. */
bool ib_codec_get(ib_decoder *decoder, uint32_t *number);

#endif
