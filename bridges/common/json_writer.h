/* Writes JSON into a buffer that grows and is reused, so a payload costs no allocation.
 * cJSON reads our input; it cannot print 64-bit integers or a float's shortest form.
 *
 * `key` is the member's name, or NULL inside an array and at the top. Commas take care of
 * themselves. Keys and strings are escaped, and bytes that are not UTF-8 become U+FFFD. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Starts as {0}. */
struct json_writer {
    char *text; /* ends in a NUL once anything is written */
    size_t length;
    size_t capacity;
};

void json_reset(struct json_writer *json);
void json_free(struct json_writer *json);

void json_begin_object(struct json_writer *json, const char *key);
void json_end_object(struct json_writer *json);
void json_begin_array(struct json_writer *json, const char *key);
void json_end_array(struct json_writer *json);

void json_null(struct json_writer *json, const char *key);
void json_bool(struct json_writer *json, const char *key, bool value);
void json_uint(struct json_writer *json, const char *key, uint64_t value);
void json_int(struct json_writer *json, const char *key, int64_t value);

/* The shortest form that reads back the same. NaN and infinity are null. */
void json_double(struct json_writer *json, const char *key, double value);
void json_float(struct json_writer *json, const char *key, float value);

/* NULL is null. */
void json_string(struct json_writer *json, const char *key, const char *text);
void json_text(struct json_writer *json, const char *key, const char *text, size_t length);

/* "0x35", "0x7100" and "11AB". */
void json_code(struct json_writer *json, const char *key, uint8_t code);
void json_address(struct json_writer *json, const char *key, uint16_t address);
void json_hex(struct json_writer *json, const char *key, const uint8_t *bytes, size_t length);

/* Adds text that is JSON already: a value, or with a NULL key also members (`"a":1,"b":2`). */
void json_raw(struct json_writer *json, const char *key, const char *text, size_t length);
