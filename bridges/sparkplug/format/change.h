/* A change of a metric, as it waits in memory and in the spool. It names its metric, because
 * aliases last for one run only. A spool record, whose stream is the device's id, is one byte
 * with CHANGE_FORMAT_VERSION and then changes. Each is, in little-endian order:
 *
 *     i64 Unix ms, u8 datatype, u8 quality (0 null, 1 stale, 2 good), u8 length of name,
 *     u16 length of value, name, NUL, value
 *
 * A number takes 8 bytes: a 64-bit integer, or a double also for a Float. */
#pragma once

#include "bridges/sparkplug/format/buffer.h"
#include "bridges/sparkplug/format/sample.h"

enum {
    CHANGE_FORMAT_VERSION = 1
};

struct change {
    const char *name; /* up to 255 bytes */
    struct sample sample;
};

void change_append(struct buffer *buffer, const struct change *change);

/* Returns the encoded size, or 0 if the bytes do not start with a whole, valid change.
 * The change points into the bytes. */
size_t change_decode(const uint8_t *bytes, size_t available, struct change *change);
