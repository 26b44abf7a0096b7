#include "bridges/sparkplug/format/sample.h"

#include <string.h>

const char *datatype_name(uint32_t type)
{
    static const char *const names[] = {
        [DATATYPE_INT8] = "Int8",     [DATATYPE_INT16] = "Int16",     [DATATYPE_INT32] = "Int32",
        [DATATYPE_INT64] = "Int64",   [DATATYPE_UINT8] = "UInt8",     [DATATYPE_UINT16] = "UInt16",
        [DATATYPE_UINT32] = "UInt32", [DATATYPE_UINT64] = "UInt64",   [DATATYPE_FLOAT] = "Float",
        [DATATYPE_DOUBLE] = "Double", [DATATYPE_BOOLEAN] = "Boolean", [DATATYPE_STRING] = "String",
        [DATATYPE_BYTES] = "Bytes",
    };

    return type < sizeof names / sizeof *names ? names[type] : NULL;
}

bool datatype_has_bytes(enum datatype type)
{
    return type == DATATYPE_STRING || type == DATATYPE_BYTES;
}

enum datatype datatype_of_tag(const struct ttc_tag *tag)
{
    static const enum datatype types[][sizeof(uint64_t) + 1] = {
        [TTC_UNSIGNED] = {[1] = DATATYPE_UINT8,
                          [2] = DATATYPE_UINT16,
                          [4] = DATATYPE_UINT32,
                          [8] = DATATYPE_UINT64},
        [TTC_SIGNED] =
            {[1] = DATATYPE_INT8, [2] = DATATYPE_INT16, [4] = DATATYPE_INT32, [8] = DATATYPE_INT64},
        [TTC_FLOAT] = {[4] = DATATYPE_FLOAT, [8] = DATATYPE_DOUBLE},
    };

    switch (tag->type.kind) {
    case TTC_BOOL:
        return DATATYPE_BOOLEAN;
    case TTC_STRING:
        return DATATYPE_STRING;
    case TTC_BYTES:
        return DATATYPE_BYTES;
    default:
        return ttc_tag_is_scaled(tag) ? DATATYPE_DOUBLE : types[tag->type.kind][tag->type.size];
    }
}

struct sample sample_of_tag(const struct ttc_tag *tag, struct ttc_tag_reading reading)
{
    struct sample sample = {.type = datatype_of_tag(tag), .quality = reading.quality};

    if (!reading.bytes) {
        return sample;
    }
    sample.unix_ms = reading.unix_ms;
    if (datatype_has_bytes(sample.type)) {
        sample.bytes = reading.bytes;
        sample.length = sample.type == DATATYPE_STRING
                            ? strnlen((const char *)reading.bytes, tag->type.size)
                            : tag->type.size;
    } else if (sample.type != DATATYPE_BOOLEAN && ttc_tag_is_scaled(tag)) {
        sample.number.f = ttc_tag_value(tag, ttc_tag_raw(tag, reading.bytes));
    } else {
        sample.number = ttc_tag_raw(tag, reading.bytes);
    }
    return sample;
}

bool samples_agree(const struct sample *first, const struct sample *second)
{
    return first->type == second->type && first->quality == second->quality &&
           first->number.u == second->number.u && first->length == second->length &&
           (first->length == 0 || memcmp(first->bytes, second->bytes, first->length) == 0);
}
