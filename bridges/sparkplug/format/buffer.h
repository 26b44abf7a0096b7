/* Bytes that grow at the end and leave at the front. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Starts as {0}. */
struct buffer {
    uint8_t *bytes;
    size_t size;
    size_t capacity;
};

/* Adds `size` bytes, and returns where they go. */
uint8_t *buffer_extend(struct buffer *buffer, size_t size);

/* Removes the first `size` bytes. A large buffer that is left empty gives its memory back. */
void buffer_consume(struct buffer *buffer, size_t size);

void buffer_free(struct buffer *buffer);
