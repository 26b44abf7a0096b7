#include "bridges/common/command/value.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "bridges/common/command/fields.h"

/* From here on, a double no longer holds every whole number. */
static const double exact_limit = 9007199254740992.0;

static bool encode_text(struct ttc_type type, const char *text, uint8_t *bytes, struct reason *why)
{
    size_t length = strlen(text);

    if (type.kind == TTC_BYTES) {
        return notation_parse_bytes(text, bytes, type.size, &length, why) &&
               (length == type.size ||
                reason_set(why, "the value has %zu bytes; give all %u", length, type.size));
    }
    if (length > type.size) {
        return reason_set(why, "the value takes %zu bytes of UTF-8, and string[%u] holds fewer",
                          length, type.size);
    }
    memset(mempcpy(bytes, text, length), 0, type.size - length);
    return true;
}

/* A bool takes "on" in any letter case, so with 0=ON its labels must come first in any case too. */
static bool find_label(const struct ttc_tag *tag, const cJSON *value, union ttc_number *raw)
{
    bool found = false;

    for (size_t i = 0; cJSON_IsString(value) && i < tag->label_count; i++) {
        const char *text = tag->labels[i].text;
        if (strcmp(text, value->valuestring) == 0 ||
            (!found && tag->type.kind == TTC_BOOL && strcasecmp(text, value->valuestring) == 0)) {
            raw->i = tag->labels[i].raw;
            found = true;
        }
    }
    return found;
}

static bool refuse_range(const struct ttc_tag *tag, const char *text, struct reason *why)
{
    char type[NOTATION_TYPE_NAME_SIZE];
    union ttc_number min = ttc_number_min(tag->type);
    union ttc_number max = ttc_number_max(tag->type);

    notation_format_type(tag->type, type);
    if (tag->type.kind != TTC_FLOAT && !ttc_tag_is_scaled(tag)) {
        return reason_set(why, "value %.40s does not fit %s, which holds %" PRId64 " to %" PRIu64,
                          text, type, min.i, max.u);
    }
    double first = ttc_tag_value(tag, min);
    double second = ttc_tag_value(tag, max);
    return reason_set(why, "value %.40s does not fit %s, which holds %.15g to %.15g here", text,
                      type, fmin(first, second), fmax(first, second));
}

/* Digit by digit, so that all 64 bits arrive. */
static bool parse_exact(struct ttc_type type, const char *text, union ttc_number *raw)
{
    errno = 0;
    if (type.kind == TTC_SIGNED) {
        raw->i = strtoll(text, NULL, 10);
    } else {
        raw->u = strtoull(text, NULL, 10);
    }
    return errno == 0 && (type.kind == TTC_SIGNED || *text != '-' || raw->u == 0);
}

static bool check_limits(const struct ttc_tag *tag, double value, struct reason *why)
{
    if (value < tag->min) {
        return reason_set(why, "value %.15g is below this tag's min, %.15g", value, tag->min);
    }
    return value <= tag->max ||
           reason_set(why, "value %.15g is above this tag's max, %.15g", value, tag->max);
}

static bool parse_number(const struct ttc_tag *tag, const cJSON *value, union ttc_number *raw,
                         struct reason *why)
{
    char buffer[FIELD_NUMBER_SIZE];
    const char *text = field_spelling(value, buffer);
    char *end = NULL;
    double number = text ? strtod(text, &end) : 0;

    if (!text || end == text || *end || text[strspn(text, "0123456789+-.eE")]) {
        return reason_set(why, "the value must be a decimal number, such as 12 or -0.5%s",
                          tag->label_count > 0 ? ", or one of the tag's labels" : "");
    }
    if (!check_limits(tag, number, why)) {
        return false;
    }
    if (tag->type.kind != TTC_FLOAT && !ttc_tag_is_scaled(tag)) {
        if (!strpbrk(text, ".eE")) {
            return parse_exact(tag->type, text, raw) || refuse_range(tag, text, why);
        }
        if (fabs(number) >= exact_limit || (!tag->name && number != round(number))) {
            return reason_set(why, "value %.40s is no exact whole number; write only digits", text);
        }
    }
    return ttc_tag_raw_of_value(tag, number, raw) || refuse_range(tag, text, why);
}

bool value_encode(const struct ttc_tag *tag, const cJSON *value, uint8_t *bytes, struct reason *why)
{
    char buffer[FIELD_NUMBER_SIZE];
    const char *text = field_spelling(value, buffer);
    union ttc_number raw = {0};
    bool flag = false;

    if (tag->type.kind == TTC_STRING || tag->type.kind == TTC_BYTES) {
        return field_as_text(value, &text, why) && encode_text(tag->type, text, bytes, why);
    }
    if (!find_label(tag, value, &raw)) {
        if (tag->type.kind == TTC_BOOL ? !field_as_bool(value, &flag, why)
                                       : !parse_number(tag, value, &raw, why)) {
            return false;
        }
        raw.u |= flag;
    }
    if (!ttc_number_store(tag->type, tag->byte_order, raw, bytes)) {
        return refuse_range(tag, text ? text : "", why);
    }
    /* Rounding must not carry it past a limit either. */
    return check_limits(tag, ttc_tag_value(tag, ttc_number_load(tag->type, tag->byte_order, bytes)),
                        why);
}
