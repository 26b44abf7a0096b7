/* Memory that is released all at once. Every input has a size limit, so running out means that
 * the machine is too small: these say so and abort. */
#pragma once

#include <stddef.h>

/* Starts as {0}. */
struct arena {
    struct arena_block *newest;
};

/* Zeroed, and aligned for any type. */
void *arena_allocate(struct arena *arena, size_t count, size_t size)
    __attribute__((returns_nonnull));

/* The first `length` bytes, and a NUL. */
char *arena_copy(struct arena *arena, const char *text, size_t length)
    __attribute__((returns_nonnull));
char *arena_format(struct arena *arena, const char *format, ...)
    __attribute__((returns_nonnull, format(printf, 2, 3)));

void arena_free(struct arena *arena);
