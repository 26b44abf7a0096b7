/* How far a misspelt word is from a known one. */
#pragma once

#include <stddef.h>

/* The edits (insert, delete, replace, swap neighbours) between two words, without regard to ASCII
 * letter case. Only the first 40 bytes of each count. */
size_t spelling_distance(const char *first, size_t first_length, const char *second,
                         size_t second_length);
