#include "protocol/host/tag.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Of a double's 15 sure digits, a product and a sum leave this many. */
enum {
    SURE_DIGITS = 14,
    LARGEST_EXACT_POWER_OF_TEN = 22
};

static bool same_text(const char *first, const char *second)
{
    return first && second ? strcmp(first, second) == 0 : first == second;
}

bool ttc_tags_are_equal(const struct ttc_tag *first, const struct ttc_tag *second)
{
    bool equal = same_text(first->name, second->name) && same_text(first->unit, second->unit) &&
                 same_text(first->description, second->description) &&
                 first->scale == second->scale && first->offset == second->offset &&
                 first->min == second->min && first->max == second->max &&
                 first->deadband == second->deadband && first->poll_ms == second->poll_ms &&
                 first->type.kind == second->type.kind && first->type.size == second->type.size &&
                 first->byte_order == second->byte_order && first->address == second->address &&
                 first->device == second->device && first->bit == second->bit &&
                 first->writable == second->writable && first->label_count == second->label_count;

    for (size_t i = 0; equal && i < first->label_count; i++) {
        equal = first->labels[i].raw == second->labels[i].raw &&
                same_text(first->labels[i].text, second->labels[i].text);
    }
    return equal;
}

union ttc_number ttc_tag_raw(const struct ttc_tag *tag, const uint8_t *bytes)
{
    if (tag->bit != TTC_TAG_WHOLE_BYTE) {
        return (union ttc_number){.u = (unsigned)bytes[0] >> tag->bit & 1U};
    }
    return ttc_number_load(tag->type, tag->byte_order, bytes);
}

/* Rounds at the place where a number of this magnitude has its last digit. */
static double round_to_digits(double value, double magnitude, int digits)
{
    static const double powers[LARGEST_EXACT_POWER_OF_TEN + 1] = {
        1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
        1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

    if (!isfinite(magnitude) || magnitude == 0) {
        return value;
    }
    int places = digits - 1 - (int)floor(log10(magnitude));
    if (places < -LARGEST_EXACT_POWER_OF_TEN || places > LARGEST_EXACT_POWER_OF_TEN) {
        return value;
    }
    double unit = powers[places < 0 ? -places : places];
    return places < 0 ? round(value / unit) * unit : round(value * unit) / unit;
}

/* The decimal that an f32 stands for: 0.1, not 0.10000000149. */
static double decimal_of_single(double value)
{
    for (int digits = FLT_DIG; digits < FLT_DECIMAL_DIG; digits++) {
        double rounded = round_to_digits(value, fabs(value), digits);
        if (fabs(rounded) <= FLT_MAX && (float)rounded == (float)value) {
            return rounded;
        }
    }
    return round_to_digits(value, fabs(value), FLT_DECIMAL_DIG);
}

double ttc_tag_value(const struct ttc_tag *tag, union ttc_number raw)
{
    double number = ttc_number_to_double(tag->type, raw);

    if (tag->type.kind == TTC_FLOAT && tag->type.size == sizeof(float)) {
        number = decimal_of_single(number);
    }
    if (!ttc_tag_is_scaled(tag)) {
        return number;
    }
    double product = number * tag->scale;
    double magnitude = fmax(fabs(product), fabs(tag->offset));
    /* Rounding must not swallow a step of the raw value. */
    if (tag->type.kind != TTC_FLOAT && magnitude >= fabs(tag->scale) * 1e13) {
        return product + tag->offset;
    }
    return round_to_digits(product + tag->offset, magnitude, SURE_DIGITS);
}

bool ttc_tag_raw_of_value(const struct ttc_tag *tag, double value, union ttc_number *raw)
{
    double number = (value - tag->offset) / tag->scale;
    double magnitude = fmax(fabs(value), fabs(tag->offset)) / fabs(tag->scale);

    /* 0.35 / 0.1 is a half, although the doubles make it a little less. */
    if (ttc_tag_is_scaled(tag) && magnitude < 1e13) {
        number = round_to_digits(number, magnitude, SURE_DIGITS);
    }
    return ttc_number_from_double(tag->type, number, raw);
}

const char *ttc_tag_label(const struct ttc_tag *tag, union ttc_number raw)
{
    for (size_t i = 0; i < tag->label_count; i++) {
        if (tag->labels[i].raw == raw.i) {
            return tag->labels[i].text;
        }
    }
    return NULL;
}
