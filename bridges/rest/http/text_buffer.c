#include "bridges/rest/http/text_buffer.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bridges/common/memory.h"

/* Lengthens the text by `more` bytes, and returns where they go. */
static char *extend(struct text_buffer *buffer, size_t more)
{
    size_t start = buffer->length;
    buffer->length += more;
    if (buffer->length >= buffer->capacity) {
        buffer->capacity = buffer->length + buffer->length / 2 + 256;
        buffer->text = must_reallocate(buffer->text, buffer->capacity);
    }
    buffer->text[buffer->length] = '\0';
    return buffer->text + start;
}

void text_add(struct text_buffer *buffer, const char *bytes, size_t length)
{
    if (length > 0) {
        memcpy(extend(buffer, length), bytes, length);
    }
}

void text_add_string(struct text_buffer *buffer, const char *string)
{
    text_add(buffer, string, strlen(string));
}

void text_add_format(struct text_buffer *buffer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    size_t length = (size_t)vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);

    va_start(arguments, format);
    vsnprintf(extend(buffer, length), length + 1, format, arguments);
    va_end(arguments);
}

void text_free(struct text_buffer *buffer)
{
    free(buffer->text);
    *buffer = (struct text_buffer){0};
}
