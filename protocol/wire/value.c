#include "protocol/wire/value.h"

#include <float.h>

union single_bits {
    uint32_t bits;
    float value;
};

bool ttc_type_is_number(struct ttc_type type)
{
    return type.kind == TTC_UNSIGNED || type.kind == TTC_SIGNED || type.kind == TTC_FLOAT;
}

/* Where the byte of a given significance lies; 0 is the least significant. */
static size_t position(size_t significance, size_t size, enum ttc_byte_order order)
{
    bool high_first = order == TTC_BIG_ENDIAN || order == TTC_LITTLE_SWAPPED;
    bool swapped = size > 1 && (order == TTC_LITTLE_SWAPPED || order == TTC_BIG_SWAPPED);
    size_t index = high_first ? size - 1 - significance : significance;
    return swapped ? index ^ 1 : index;
}

uint64_t ttc_load_unsigned(const uint8_t *bytes, size_t size, enum ttc_byte_order order)
{
    uint64_t value = 0;
    for (size_t i = 0; i < size; i++) {
        value |= (uint64_t)bytes[position(i, size, order)] << 8 * i;
    }
    return value;
}

void ttc_store_unsigned(uint8_t *bytes, size_t size, enum ttc_byte_order order, uint64_t value)
{
    for (size_t i = 0; i < size; i++) {
        bytes[position(i, size, order)] = (uint8_t)(value >> 8 * i);
    }
}

static uint64_t all_ones(size_t size)
{
    return size >= sizeof(uint64_t) ? UINT64_MAX : (UINT64_C(1) << 8 * size) - 1;
}

union ttc_number ttc_number_load(struct ttc_type type, enum ttc_byte_order order,
                                 const uint8_t *bytes)
{
    union ttc_number number = {.u = ttc_load_unsigned(bytes, type.size, order)};

    if (type.kind == TTC_BOOL) {
        number.u = number.u != 0;
    } else if (type.kind == TTC_SIGNED && number.u > all_ones(type.size) / 2) {
        number.u |= ~all_ones(type.size);
    } else if (type.kind == TTC_FLOAT && type.size == sizeof(float)) {
        number.f = (union single_bits){.bits = (uint32_t)number.u}.value;
    }
    return number;
}

union ttc_number ttc_number_max(struct ttc_type type)
{
    switch (type.kind) {
    case TTC_UNSIGNED:
        return (union ttc_number){.u = all_ones(type.size)};
    case TTC_SIGNED:
        return (union ttc_number){.u = all_ones(type.size) / 2};
    case TTC_FLOAT:
        return (union ttc_number){.f = type.size == sizeof(float) ? FLT_MAX : DBL_MAX};
    default:
        return (union ttc_number){.u = 1};
    }
}

union ttc_number ttc_number_min(struct ttc_type type)
{
    switch (type.kind) {
    case TTC_SIGNED:
        return (union ttc_number){.i = -ttc_number_max(type).i - 1};
    case TTC_FLOAT:
        return (union ttc_number){.f = -ttc_number_max(type).f};
    default:
        return (union ttc_number){.u = 0};
    }
}

double ttc_number_to_double(struct ttc_type type, union ttc_number number)
{
    if (type.kind == TTC_FLOAT) {
        return number.f;
    }
    return type.kind == TTC_SIGNED ? (double)number.i : (double)number.u;
}

static bool holds(struct ttc_type type, union ttc_number number)
{
    union ttc_number min = ttc_number_min(type);
    union ttc_number max = ttc_number_max(type);

    if (type.kind == TTC_FLOAT) {
        /* What rounds to the largest f32 is held, as its shortest spelling 3.4028235e38 is. */
        double limit = type.size == sizeof(float) ? 0x1.fffffefffffffp127 : max.f;
        return number.f >= -limit && number.f <= limit;
    }
    return type.kind == TTC_SIGNED ? number.i >= min.i && number.i <= max.i : number.u <= max.u;
}

bool ttc_number_from_double(struct ttc_type type, double value, union ttc_number *number)
{
    if (type.kind == TTC_FLOAT) {
        number->f = value;
        return holds(type, *number);
    }
    double magnitude = value < 0 ? -value : value;
    if (!(magnitude < 0x1p64)) {
        return false;
    }
    uint64_t whole = (uint64_t)magnitude;
    whole += magnitude - (double)whole >= 0.5;

    bool negative = value < 0 && whole > 0;
    uint64_t signed_limit = (uint64_t)INT64_MAX + negative;
    if (type.kind == TTC_SIGNED ? whole > signed_limit : negative) {
        return false;
    }
    number->u = negative ? ~whole + 1 : whole;
    return holds(type, *number);
}

bool ttc_number_store(struct ttc_type type, enum ttc_byte_order order, union ttc_number number,
                      uint8_t *bytes)
{
    if (!holds(type, number)) {
        return false;
    }
    if (type.kind == TTC_FLOAT && type.size == sizeof(float)) {
        number.u = (union single_bits){.value = (float)number.f}.bits;
    }
    ttc_store_unsigned(bytes, type.size, order, number.u);
    return true;
}
