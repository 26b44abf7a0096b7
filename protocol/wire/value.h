/* Typed values in registers. The book leaves their byte order open, so it is a parameter. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* How 0xAABBCCDD is laid out, from the lowest address. */
enum ttc_byte_order {
    TTC_LITTLE_ENDIAN,  /* DD CC BB AA */
    TTC_BIG_ENDIAN,     /* AA BB CC DD */
    TTC_LITTLE_SWAPPED, /* BB AA DD CC: little-endian 16-bit words, the high word first */
    TTC_BIG_SWAPPED,    /* CC DD AA BB: big-endian 16-bit words, the low word first */
};

enum ttc_type_kind {
    TTC_BOOL,
    TTC_UNSIGNED,
    TTC_SIGNED,
    TTC_FLOAT,
    TTC_STRING,
    TTC_BYTES
};

/* u16 is {TTC_UNSIGNED, 2}, and string[12] is {TTC_STRING, 12}. */
struct ttc_type {
    enum ttc_type_kind kind;
    uint16_t size; /* in bytes: 1, 2, 4 or 8 for a number */
};

/* The member in use is that of the type's kind. */
union ttc_number {
    uint64_t u; /* TTC_UNSIGNED, and TTC_BOOL as 0 or 1 */
    int64_t i;  /* TTC_SIGNED */
    double f;   /* TTC_FLOAT */
};

bool ttc_type_is_number(struct ttc_type type);

uint64_t ttc_load_unsigned(const uint8_t *bytes, size_t size, enum ttc_byte_order order);
void ttc_store_unsigned(uint8_t *bytes, size_t size, enum ttc_byte_order order, uint64_t value);

/* These take the numeric types and bool. */
union ttc_number ttc_number_load(struct ttc_type type, enum ttc_byte_order order,
                                 const uint8_t *bytes);
union ttc_number ttc_number_min(struct ttc_type type);
union ttc_number ttc_number_max(struct ttc_type type);
double ttc_number_to_double(struct ttc_type type, union ttc_number number);

/* Rounds to nearest, halves away from zero. False for NaN and what the type cannot hold. */
bool ttc_number_from_double(struct ttc_type type, double value, union ttc_number *number);

/* False, with nothing stored, if the type cannot hold the number. */
bool ttc_number_store(struct ttc_type type, enum ttc_byte_order order, union ttc_number number,
                      uint8_t *bytes);
