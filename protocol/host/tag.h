/* A tag: a name and a type for some registers. Plain data, which the host borrows. */
#pragma once

#include "protocol/wire/value.h"

enum {
    TTC_TAG_MAX_SIZE = 256, /* of string[N] and bytes[N] */
    TTC_TAG_WHOLE_BYTE = -1,
};

struct ttc_tag_label {
    int64_t raw;
    const char *text;
};

struct ttc_tag {
    const char *name;        /* UTF-8, unique on its bus */
    const char *unit;        /* NULL: none */
    const char *description; /* NULL: none */
    const struct ttc_tag_label *labels;
    double scale; /* value = raw * scale + offset; 1 and 0 when unscaled; never 0 */
    double offset;
    double min; /* these three in scaled units; -INFINITY, INFINITY and 0 when not given */
    double max;
    double deadband;
    uint32_t poll_ms; /* 0: not polled */
    struct ttc_type type;
    enum ttc_byte_order byte_order;
    uint16_t label_count;
    uint16_t address;
    uint8_t device; /* 0 in system space */
    int8_t bit;     /* of a bool: 0 (least significant) to 7, or TTC_TAG_WHOLE_BYTE */
    bool writable;
};

static inline bool ttc_tag_is_scaled(const struct ttc_tag *tag)
{
    return tag->scale != 1 || tag->offset != 0;
}

bool ttc_tags_are_equal(const struct ttc_tag *first, const struct ttc_tag *second);

/* These take a tag that is a number or a bool. */
union ttc_number ttc_tag_raw(const struct ttc_tag *tag, const uint8_t *bytes);

/* Scaled, and rid of binary rounding: -3 * 0.1 is the double nearest to -0.3. */
double ttc_tag_value(const struct ttc_tag *tag, union ttc_number raw);

/* The nearest raw value. False if the type cannot hold it; min and max are not looked at. */
bool ttc_tag_raw_of_value(const struct ttc_tag *tag, double value, union ttc_number *raw);

/* NULL if the value has none. */
const char *ttc_tag_label(const struct ttc_tag *tag, union ttc_number raw);
