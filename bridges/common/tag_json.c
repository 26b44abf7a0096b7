#include "bridges/common/tag_json.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "config/notation.h"

/* Room for any 64-bit integer in decimal. */
enum {
    INTEGER_TEXT_SIZE = 21
};

static void write_integer(struct ttc_type type, union ttc_number raw, const char *key,
                          struct json_writer *json)
{
    char text[INTEGER_TEXT_SIZE];

    if (type.size < sizeof raw) {
        json_int(json, key, raw.i);
        return;
    }
    /* As a number, JavaScript would round it. */
    if (type.kind == TTC_SIGNED) {
        snprintf(text, sizeof text, "%" PRId64, raw.i);
    } else {
        snprintf(text, sizeof text, "%" PRIu64, raw.u);
    }
    json_string(json, key, text);
}

void tag_write_value(const struct ttc_tag *tag, const uint8_t *bytes, const char *key,
                     struct json_writer *json)
{
    if (tag->type.kind == TTC_STRING) {
        json_text(json, key, (const char *)bytes, strnlen((const char *)bytes, tag->type.size));
        return;
    }
    if (tag->type.kind == TTC_BYTES) {
        json_hex(json, key, bytes, tag->type.size);
        return;
    }
    union ttc_number raw = ttc_tag_raw(tag, bytes);
    if (tag->type.kind == TTC_BOOL) {
        json_bool(json, key, raw.u != 0);
    } else if (ttc_tag_is_scaled(tag)) {
        json_double(json, key, ttc_tag_value(tag, raw));
    } else if (tag->type.kind != TTC_FLOAT) {
        write_integer(tag->type, raw, key, json);
    } else if (tag->type.size == sizeof(float)) {
        json_float(json, key, (float)raw.f);
    } else {
        json_double(json, key, raw.f);
    }
}

void tag_write_value_members(const struct ttc_tag *tag, const uint8_t *bytes,
                             struct json_writer *json)
{
    const char *label = tag->label_count > 0 ? ttc_tag_label(tag, ttc_tag_raw(tag, bytes)) : NULL;

    tag_write_value(tag, bytes, "value", json);
    if (label) {
        json_string(json, "label", label);
    }
}

void tag_write_reading_members(const struct ttc_tag *tag, struct ttc_tag_reading reading,
                               struct json_writer *json)
{
    if (reading.bytes) {
        json_int(json, "ts", reading.unix_ms);
        tag_write_value_members(tag, reading.bytes, json);
    } else {
        json_null(json, "ts");
        json_null(json, "value");
    }
    json_string(json, "unit", tag->unit);
    json_string(json, "quality", ttc_quality_name(reading.quality));
}

static void write_labels(const struct ttc_tag *tag, struct json_writer *json)
{
    json_begin_object(json, "labels");
    for (size_t i = 0; i < tag->label_count; i++) {
        char raw[INTEGER_TEXT_SIZE];
        snprintf(raw, sizeof raw, "%" PRId64, tag->labels[i].raw);
        json_string(json, raw, tag->labels[i].text);
    }
    json_end_object(json);
}

static void write_unless(double usual, const char *key, double value, struct json_writer *json)
{
    if (value != usual) {
        json_double(json, key, value);
    }
}

void tag_write_definition_members(const struct ttc_tag *tag, struct json_writer *json)
{
    char type[NOTATION_TYPE_NAME_SIZE];

    json_string(json, "name", tag->name);
    if (tag->device != 0) {
        json_code(json, "device", tag->device);
    } else {
        json_null(json, "device");
    }
    json_address(json, "address", tag->address);
    write_unless(TTC_TAG_WHOLE_BYTE, "bit", tag->bit, json);
    notation_format_type(tag->type, type);
    json_string(json, "type", type);
    json_string(json, "byte_order", notation_byte_order_name(tag->byte_order));
    json_string(json, "access", tag->writable ? "rw" : "r");
    write_unless(1, "scale", tag->scale, json);
    write_unless(0, "offset", tag->offset, json);
    write_unless(-INFINITY, "min", tag->min, json);
    write_unless(INFINITY, "max", tag->max, json);
    write_unless(0, "deadband", tag->deadband, json);
    write_unless(0, "poll_ms", tag->poll_ms, json);
    if (tag->description) {
        json_string(json, "description", tag->description);
    }
    if (tag->label_count > 0) {
        write_labels(tag, json);
    }
}
