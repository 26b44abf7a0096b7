/* Allocation that cannot fail. Every queue has a bound, so running out of memory means that the
 * machine is too small: these log that and abort. Release with free(). */
#pragma once

#include <stddef.h>

/* Zeroed. */
void *must_allocate(size_t count, size_t size) __attribute__((returns_nonnull));
void *must_reallocate(void *memory, size_t size) __attribute__((returns_nonnull));
char *must_copy_string(const char *text) __attribute__((returns_nonnull));

/* For what another allocator returned. */
void *must_exist(void *memory) __attribute__((returns_nonnull));
