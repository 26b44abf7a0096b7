/* Numbers in the text forms of frames: no sign, no prefix, no spaces, any letter case. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Exactly `count` digits, 1 to 15 of them, in base 2, 10 or 16. Stops at a NUL. */
bool digits_parse(const char *text, size_t count, unsigned base, uint64_t *value);

/* 2 * count hex digits. */
bool digits_parse_bytes(const char *text, size_t count, uint8_t *bytes);

/* The data length that an FD frame's length code, 0 to 15, stands for. */
uint8_t fd_length_of_code(unsigned code);
