/* A record, and its form in memory and on disk. All numbers are little-endian:
 *
 *     u32 size, u32 count, u64 boot, u64 first_seq, u8 length of stream, stream, NUL, data */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    RECORD_STREAM_SIZE = 80
};

/* What a loss of the record would be reported as: `count` events of a stream, numbered from
 * `first_seq` in the run `boot`. Events that have no numbers leave `first_seq` at 0. */
struct record_label {
    const char *stream; /* shorter than RECORD_STREAM_SIZE */
    uint64_t boot;
    uint64_t first_seq;
    uint32_t count; /* at least 1 */
};

struct record {
    struct record_label label;
    const void *data;
    size_t size;
};

size_t record_encoded_size(const struct record_label *label, size_t size);

/* Writes all but the data, and returns where that goes. */
uint8_t *record_encode(uint8_t *out, const struct record_label *label, size_t size);

/* Returns the encoded size, or 0 if the bytes do not start with a whole record.
 * The record points into the bytes. */
size_t record_decode(const uint8_t *bytes, size_t available, struct record *record);
