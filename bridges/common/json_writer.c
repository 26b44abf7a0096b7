#include "bridges/common/json_writer.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bridges/common/memory.h"
#include "config/notation.h"
#include "protocol/wire/frame.h"

enum {
    SHORT_PLACES = 6
};

/* Makes room for `more` bytes and a NUL, and returns where they go. */
static char *reserve(struct json_writer *json, size_t more)
{
    if (json->length + more >= json->capacity) {
        json->capacity = 2 * (json->length + more) + 256;
        json->text = must_reallocate(json->text, json->capacity);
    }
    return json->text + json->length;
}

static void commit(struct json_writer *json, char *end)
{
    *end = '\0';
    json->length = (size_t)(end - json->text);
}

static char *put(char *out, const char *text, size_t length)
{
    return mempcpy(out, text, length);
}

/* Takes up to six bytes for each byte of text, and two for the quotes. */
static char *put_quoted(char *out, const char *text, size_t length)
{
    *out++ = '"';
    for (const char *end = text + length; text < end;) {
        uint8_t byte = (uint8_t)*text;
        size_t size = 1;
        if (byte >= ' ' && byte < 0x7F) {
            if (byte == '"' || byte == '\\') {
                *out++ = '\\';
            }
            *out++ = *text;
        } else if (byte < 0x80) {
            out = ttc_format_hex(put(out, "\\u00", 4), &byte, 1);
        } else {
            size = notation_utf8_length(text, (size_t)(end - text));
            out = size > 0 ? put(out, text, size) : put(out, "\\uFFFD", 6);
        }
        text += size > 0 ? size : 1;
    }
    *out++ = '"';
    return out;
}

/* Writes the comma and the key, and makes room for a value of up to `size` bytes. */
static char *begin_value(struct json_writer *json, const char *key, size_t size)
{
    size_t key_length = key ? strlen(key) : 0;
    char *out = reserve(json, 6 * key_length + 4 + size);

    if (json->length > 0 && out[-1] != '{' && out[-1] != '[') {
        *out++ = ',';
    }
    if (key) {
        out = put_quoted(out, key, key_length);
        *out++ = ':';
    }
    return out;
}

void json_reset(struct json_writer *json)
{
    json->length = 0;
    commit(json, reserve(json, 0));
}

void json_free(struct json_writer *json)
{
    free(json->text);
    *json = (struct json_writer){0};
}

void json_raw(struct json_writer *json, const char *key, const char *text, size_t length)
{
    commit(json, put(begin_value(json, key, length), text, length));
}

void json_begin_object(struct json_writer *json, const char *key)
{
    json_raw(json, key, "{", 1);
}

void json_end_object(struct json_writer *json)
{
    commit(json, put(reserve(json, 1), "}", 1));
}

void json_begin_array(struct json_writer *json, const char *key)
{
    json_raw(json, key, "[", 1);
}

void json_end_array(struct json_writer *json)
{
    commit(json, put(reserve(json, 1), "]", 1));
}

void json_null(struct json_writer *json, const char *key)
{
    json_raw(json, key, "null", 4);
}

void json_bool(struct json_writer *json, const char *key, bool value)
{
    json_raw(json, key, value ? "true" : "false", value ? 4 : 5);
}

/* Writes magnitude / 10^places. */
static void write_decimal(struct json_writer *json, const char *key, uint64_t magnitude,
                          bool negative, int places)
{
    char digits[24];
    char *first = digits + sizeof digits;
    do {
        *--first = (char)('0' + magnitude % 10);
        magnitude /= 10;
        if (--places == 0) {
            *--first = '.';
        }
    } while (magnitude > 0 || places >= 0);
    if (negative) {
        *--first = '-';
    }
    json_raw(json, key, first, (size_t)(digits + sizeof digits - first));
}

void json_uint(struct json_writer *json, const char *key, uint64_t value)
{
    write_decimal(json, key, value, false, 0);
}

void json_int(struct json_writer *json, const char *key, int64_t value)
{
    write_decimal(json, key, value < 0 ? 0 - (uint64_t)value : (uint64_t)value, value < 0, 0);
}

/* Most values have few places, and printf is slow. Dividing two exact doubles rounds just as
 * reading the decimal does. */
static bool write_if_short(struct json_writer *json, const char *key, double value, bool single)
{
    double magnitude = fabs(value);
    double unit = 1;

    for (int places = 0; places <= SHORT_PLACES && magnitude * unit < (single ? 1e7 : 1e15);
         places++) {
        uint64_t digits = (uint64_t)llround(magnitude * unit);
        double read_back = (double)digits / unit;
        if (single ? (float)read_back == (float)magnitude : read_back == magnitude) {
            write_decimal(json, key, digits, value < 0, places);
            return true;
        }
        unit *= 10;
    }
    return false;
}

static void write_real(struct json_writer *json, const char *key, double value, bool single)
{
    char text[32];
    int length = 0;

    if (!isfinite(value)) {
        json_null(json, key);
        return;
    }
    if (write_if_short(json, key, value, single)) {
        return;
    }
    for (int digits = single ? FLT_DIG : DBL_DIG; digits <= DBL_DECIMAL_DIG; digits++) {
        length = snprintf(text, sizeof text, "%.*g", digits, value);
        if (single ? strtof(text, NULL) == (float)value : strtod(text, NULL) == value) {
            break;
        }
    }
    json_raw(json, key, text, (size_t)length);
}

void json_double(struct json_writer *json, const char *key, double value)
{
    write_real(json, key, value, false);
}

void json_float(struct json_writer *json, const char *key, float value)
{
    write_real(json, key, value, true);
}

void json_string(struct json_writer *json, const char *key, const char *text)
{
    if (text) {
        json_text(json, key, text, strlen(text));
    } else {
        json_null(json, key);
    }
}

void json_text(struct json_writer *json, const char *key, const char *text, size_t length)
{
    commit(json, put_quoted(begin_value(json, key, 6 * length + 2), text, length));
}

static void write_hex(struct json_writer *json, const char *key, bool prefixed,
                      const uint8_t *bytes, size_t length)
{
    char *out = put(begin_value(json, key, 2 * length + 4), "\"0x", prefixed ? 3 : 1);
    commit(json, put(ttc_format_hex(out, bytes, length), "\"", 1));
}

void json_code(struct json_writer *json, const char *key, uint8_t code)
{
    write_hex(json, key, true, &code, 1);
}

void json_address(struct json_writer *json, const char *key, uint16_t address)
{
    write_hex(json, key, true, (uint8_t[]){(uint8_t)(address >> 8), (uint8_t)address}, 2);
}

void json_hex(struct json_writer *json, const char *key, const uint8_t *bytes, size_t length)
{
    write_hex(json, key, false, bytes, length);
}
