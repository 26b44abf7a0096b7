/* A metric's value at one time, in Sparkplug's terms. */
#pragma once

#include "protocol/host/tag_table.h"

/* The numbers are the specification's, and are stored. */
enum datatype {
    DATATYPE_INT8 = 1,
    DATATYPE_INT16 = 2,
    DATATYPE_INT32 = 3,
    DATATYPE_INT64 = 4,
    DATATYPE_UINT8 = 5,
    DATATYPE_UINT16 = 6,
    DATATYPE_UINT32 = 7,
    DATATYPE_UINT64 = 8,
    DATATYPE_FLOAT = 9,
    DATATYPE_DOUBLE = 10,
    DATATYPE_BOOLEAN = 11,
    DATATYPE_STRING = 12,
    DATATYPE_BYTES = 17,
};

struct sample {
    enum datatype type;
    enum ttc_quality quality; /* unknown: the value is null */
    int64_t unix_ms;
    union ttc_number number;
    /* Of a String or Bytes: borrowed, and at most TTC_TAG_MAX_SIZE. Text may be invalid UTF-8. */
    const uint8_t *bytes;
    size_t length;
};

/* "UInt16"; NULL for a number that is none of the above. */
const char *datatype_name(uint32_t type);
bool datatype_has_bytes(enum datatype type);

/* A scaled tag is a Double; any other keeps its type. */
enum datatype datatype_of_tag(const struct ttc_tag *tag);

/* Borrows the reading's bytes. A null value has the time 0. */
struct sample sample_of_tag(const struct ttc_tag *tag, struct ttc_tag_reading reading);

/* Compares type, quality and value, but not the time. */
bool samples_agree(const struct sample *first, const struct sample *second);
