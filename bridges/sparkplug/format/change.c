#include "bridges/sparkplug/format/change.h"

#include <string.h>

#include "config/config.h"

enum {
    TYPE_AT = 8,
    QUALITY_AT = 9,
    NAME_LENGTH_AT = 10,
    VALUE_LENGTH_AT = 11,
    NAME_AT = 13,
    NUMBER_SIZE = 8,
};

_Static_assert(CONFIG_MAX_TAG_NAME_LENGTH <= UINT8_MAX, "a name's length is one byte");
_Static_assert(TTC_QUALITY_UNKNOWN == 0 && TTC_QUALITY_STALE == 1 && TTC_QUALITY_GOOD == 2,
               "qualities are stored");

void change_append(struct buffer *buffer, const struct change *change)
{
    const struct sample *sample = &change->sample;
    size_t name_length = strlen(change->name);
    size_t value_length = datatype_has_bytes(sample->type) ? sample->length : NUMBER_SIZE;
    uint8_t *out = buffer_extend(buffer, NAME_AT + name_length + 1 + value_length);

    ttc_store_unsigned(out, sizeof sample->unix_ms, TTC_LITTLE_ENDIAN, (uint64_t)sample->unix_ms);
    out[TYPE_AT] = (uint8_t)sample->type;
    out[QUALITY_AT] = (uint8_t)sample->quality;
    out[NAME_LENGTH_AT] = (uint8_t)name_length;
    ttc_store_unsigned(out + VALUE_LENGTH_AT, sizeof(uint16_t), TTC_LITTLE_ENDIAN, value_length);
    out = mempcpy(out + NAME_AT, change->name, name_length + 1);
    if (!datatype_has_bytes(sample->type)) {
        ttc_store_unsigned(out, NUMBER_SIZE, TTC_LITTLE_ENDIAN, sample->number.u);
    } else if (value_length > 0) {
        memcpy(out, sample->bytes, value_length);
    }
}

size_t change_decode(const uint8_t *bytes, size_t available, struct change *change)
{
    if (available < NAME_AT || !datatype_name(bytes[TYPE_AT]) ||
        bytes[QUALITY_AT] > TTC_QUALITY_GOOD) {
        return 0;
    }
    bool has_bytes = datatype_has_bytes(bytes[TYPE_AT]);
    size_t value_at = NAME_AT + bytes[NAME_LENGTH_AT] + 1U;
    size_t length = (size_t)ttc_load_unsigned(bytes + VALUE_LENGTH_AT, 2, TTC_LITTLE_ENDIAN);
    if (available < value_at + length ||
        memchr(bytes + NAME_AT, '\0', value_at - NAME_AT) != bytes + value_at - 1 ||
        (has_bytes ? length > TTC_TAG_MAX_SIZE : length != NUMBER_SIZE)) {
        return 0;
    }
    change->name = (const char *)bytes + NAME_AT;
    change->sample =
        (struct sample){.type = bytes[TYPE_AT],
                        .quality = bytes[QUALITY_AT],
                        .unix_ms = (int64_t)ttc_load_unsigned(bytes, 8, TTC_LITTLE_ENDIAN)};
    if (has_bytes) {
        change->sample.bytes = bytes + value_at;
        change->sample.length = length;
    } else {
        change->sample.number.u = ttc_load_unsigned(bytes + value_at, length, TTC_LITTLE_ENDIAN);
    }
    return value_at + length;
}
