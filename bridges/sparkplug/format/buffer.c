#include "bridges/sparkplug/format/buffer.h"

#include <stdlib.h>
#include <string.h>

#include "bridges/common/memory.h"

enum {
    KEPT_CAPACITY = 64 * 1024
};

uint8_t *buffer_extend(struct buffer *buffer, size_t size)
{
    if (!buffer->bytes || buffer->size + size > buffer->capacity) {
        buffer->capacity = (buffer->size + size) * 3 / 2 + 256;
        buffer->bytes = must_reallocate(buffer->bytes, buffer->capacity);
    }
    buffer->size += size;
    return buffer->bytes + buffer->size - size;
}

void buffer_consume(struct buffer *buffer, size_t size)
{
    buffer->size -= size;
    if (buffer->size > 0) {
        memmove(buffer->bytes, buffer->bytes + size, buffer->size);
    } else if (buffer->capacity > KEPT_CAPACITY) {
        buffer_free(buffer);
    }
}

void buffer_free(struct buffer *buffer)
{
    free(buffer->bytes);
    *buffer = (struct buffer){0};
}
