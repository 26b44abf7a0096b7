/* Text that grows at its end. The owner bounds it. */
#pragma once

#include <stddef.h>

/* Starts as {0}. */
struct text_buffer {
    char *text; /* ends in a NUL once anything is added */
    size_t length;
    size_t capacity;
};

void text_add(struct text_buffer *buffer, const char *bytes, size_t length);
void text_add_string(struct text_buffer *buffer, const char *string);
void text_add_format(struct text_buffer *buffer, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
void text_free(struct text_buffer *buffer);
