/* How users spell addresses, bytes, types and states: the same in files, flags and requests.
 *
 * Each parser trims white space and takes any letter case. On failure it returns false and
 * writes the cause and the cure, without the place: the caller knows that. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "protocol/wire/state.h"
#include "protocol/wire/value.h"

enum {
    NOTATION_MAX_TYPE_SIZE = 4096,
    NOTATION_TYPE_NAME_SIZE = sizeof "string[65535]"
};

/* One sentence for a person. It may quote user text, cut short but otherwise as given. */
struct reason {
    char text[400];
};

/* Always returns false, so that a parser can end with `return reason_set(...)`. */
bool reason_set(struct reason *reason, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* 0x7100, 7100h, or bare digits that hex and decimal cannot disagree on (F008, 7).
 * "7100" is refused with both spellings offered. `what` names the thing: "address". */
bool notation_parse_hex(const char *text, const char *what, uint32_t max, uint32_t *value,
                        struct reason *why);
bool notation_parse_address(const char *text, uint16_t *address, struct reason *why);
bool notation_parse_device(const char *text, uint8_t *device, struct reason *why);

/* A whole decimal number from min to max. */
bool notation_parse_count(const char *text, const char *what, uint32_t min, uint32_t max,
                          uint32_t *value, struct reason *why);

/* "11AB", "11 ab" or "0x11 0xAB": at least one byte, and at most `capacity`. */
bool notation_parse_bytes(const char *text, uint8_t *bytes, size_t capacity, size_t *length,
                          struct reason *why);

/* u16, f32, string[8], and the names that PLCs and C use (UINT16, WORD, REAL, float). */
bool notation_parse_type(const char *text, struct ttc_type *type, struct reason *why);
void notation_format_type(struct ttc_type type, char name[NOTATION_TYPE_NAME_SIZE]);

/* little, big, little_swapped, big_swapped; or DCBA, ABCD, BADC, CDAB. */
bool notation_parse_byte_order(const char *text, enum ttc_byte_order *order, struct reason *why);
const char *notation_byte_order_name(enum ttc_byte_order order);

/* Any of the five states, reset too. */
bool notation_parse_state(const char *text, enum ttc_state *state, struct reason *why);

/* Strict UTF-8: no overlong forms, no surrogates. Returns the length of the character at
 * `text`, or 0 if it is invalid or cut short. */
size_t notation_utf8_length(const char *text, size_t available);
