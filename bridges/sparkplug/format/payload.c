/* Protobuf merges messages that follow each other. So each metric is packed as a payload of its
 * own, and a birth of any size needs no tree of structs. */
#include "bridges/sparkplug/format/payload.h"

#include <math.h>
#include <string.h>

#include "config/notation.h"
#include "sparkplug_b.pb-c.h"

enum {
    MAX_PROPERTIES = 6,
    INT_VALUE_FIELD = 10,
};

static const char replacement_character[] = "\xEF\xBF\xBD";

/* A metric, and all that it points to. protobuf-c's structs have no const, but packing only
 * reads. */
struct draft {
    Spb__Metric metric;
    Spb__Metadata metadata;
    Spb__Properties properties;
    char *keys[MAX_PROPERTIES];
    Spb__Property values[MAX_PROPERTIES];
    Spb__Property *value_links[MAX_PROPERTIES];
    ProtobufCMessageUnknownField last_field;
    uint8_t scratch[TTC_TAG_MAX_SIZE * (sizeof replacement_character - 1)];
};

static void append(struct buffer *buffer, const Spb__Payload *payload)
{
    spb__payload__pack(payload, buffer_extend(buffer, spb__payload__get_packed_size(payload)));
}

static void append_metric(struct buffer *buffer, Spb__Metric *metric)
{
    Spb__Payload payload = SPB__PAYLOAD__INIT;

    payload.n_metrics = 1;
    payload.metrics = &metric;
    append(buffer, &payload);
}

static void set_name(Spb__Metric *metric, const char *name)
{
    metric->has_name = true;
    metric->name = (ProtobufCBinaryData){strlen(name), (uint8_t *)name};
}

static Spb__Property *add_property(struct draft *draft, const char *key, enum datatype type,
                                   Spb__Property__ValueCase field)
{
    size_t at = draft->properties.n_keys++;
    Spb__Property *property = &draft->values[at];

    draft->properties.n_values++;
    draft->keys[at] = (char *)key;
    draft->value_links[at] = property;
    *property = (Spb__Property)SPB__PROPERTY__INIT;
    property->has_type = true;
    property->type = type;
    property->value_case = field;
    return property;
}

static void add_text_property(struct draft *draft, const char *key, const char *text)
{
    if (text) {
        add_property(draft, key, DATATYPE_STRING, SPB__PROPERTY__VALUE_STRING_VALUE)->string_value =
            (char *)text;
    }
}

static void add_limit_property(struct draft *draft, const char *key, double limit)
{
    if (isfinite(limit)) {
        add_property(draft, key, DATATYPE_DOUBLE, SPB__PROPERTY__VALUE_DOUBLE_VALUE)->double_value =
            limit;
    }
}

/* The specification puts a UInt32 into int_value, but sparkplug-payload reads only long_value.
 * Both are sent. A strict decoder keeps the last, so that must be int_value; and protobuf-c
 * writes unknown fields last. */
static void set_uint32(struct draft *draft, uint32_t value)
{
    size_t size = 0;

    draft->metric.value_case = SPB__METRIC__VALUE_LONG_VALUE;
    draft->metric.long_value = value;
    for (; value > 0x7F; value >>= 7) {
        draft->scratch[size++] = (uint8_t)(value | 0x80);
    }
    draft->scratch[size++] = (uint8_t)value;
    draft->last_field = (ProtobufCMessageUnknownField){INT_VALUE_FIELD, PROTOBUF_C_WIRE_TYPE_VARINT,
                                                       size, draft->scratch};
    draft->metric.base.n_unknown_fields = 1;
    draft->metric.base.unknown_fields = &draft->last_field;
}

/* A host may drop the whole message over one byte that is not UTF-8. */
static void set_string(struct draft *draft, const struct sample *sample)
{
    uint8_t *out = draft->scratch;

    for (size_t at = 0; at < sample->length;) {
        size_t size = notation_utf8_length((const char *)sample->bytes + at, sample->length - at);
        out = size > 0 ? mempcpy(out, sample->bytes + at, size)
                       : mempcpy(out, replacement_character, sizeof replacement_character - 1);
        at += size > 0 ? size : 1;
    }
    draft->metric.value_case = SPB__METRIC__VALUE_STRING_VALUE;
    draft->metric.string_value =
        (ProtobufCBinaryData){(size_t)(out - draft->scratch), draft->scratch};
}

static void set_value(struct draft *draft, const struct sample *sample)
{
    Spb__Metric *metric = &draft->metric;

    switch (sample->type) {
    case DATATYPE_UINT32:
        set_uint32(draft, (uint32_t)sample->number.u);
        break;
    case DATATYPE_INT64:
    case DATATYPE_UINT64:
        metric->value_case = SPB__METRIC__VALUE_LONG_VALUE;
        metric->long_value = sample->number.u;
        break;
    case DATATYPE_FLOAT:
        metric->value_case = SPB__METRIC__VALUE_FLOAT_VALUE;
        metric->float_value = (float)sample->number.f;
        break;
    case DATATYPE_DOUBLE:
        metric->value_case = SPB__METRIC__VALUE_DOUBLE_VALUE;
        metric->double_value = sample->number.f;
        break;
    case DATATYPE_BOOLEAN:
        metric->value_case = SPB__METRIC__VALUE_BOOLEAN_VALUE;
        metric->boolean_value = sample->number.u != 0;
        break;
    case DATATYPE_STRING:
        set_string(draft, sample);
        break;
    case DATATYPE_BYTES:
        metric->value_case = SPB__METRIC__VALUE_BYTES_VALUE;
        metric->bytes_value = (ProtobufCBinaryData){sample->length, (uint8_t *)sample->bytes};
        break;
    default: /* a negative number fills all 32 bits */
        metric->value_case = SPB__METRIC__VALUE_INT_VALUE;
        metric->int_value = (uint32_t)sample->number.u;
    }
}

/* Data carries its datatype too, against the specification's advice: sparkplug-payload cannot
 * read a value without it. */
static void begin_draft(struct draft *draft, uint64_t alias, const struct sample *sample)
{
    static const uint32_t quality_codes[] = {
        [TTC_QUALITY_UNKNOWN] = 0, [TTC_QUALITY_STALE] = 500, [TTC_QUALITY_GOOD] = 192};
    Spb__Metric *metric = &draft->metric;

    *metric = (Spb__Metric)SPB__METRIC__INIT;
    metric->has_alias = alias != CATALOG_NO_ALIAS;
    metric->alias = alias;
    metric->has_timestamp = metric->has_datatype = true;
    metric->timestamp = (uint64_t)sample->unix_ms;
    metric->datatype = sample->type;
    metric->has_is_null = metric->is_null = sample->quality == TTC_QUALITY_UNKNOWN;
    if (!metric->is_null) {
        set_value(draft, sample);
    }
    draft->properties = (Spb__Properties)SPB__PROPERTIES__INIT;
    draft->properties.keys = draft->keys;
    draft->properties.values = draft->value_links;
    metric->properties = &draft->properties;
    add_property(draft, "Quality", DATATYPE_INT32, SPB__PROPERTY__VALUE_INT_VALUE)->int_value =
        quality_codes[sample->quality];
}

void payload_add_definition(struct buffer *payload, const struct metric *metric,
                            const struct sample *sample)
{
    const struct ttc_tag *tag = metric->tag;
    struct draft draft;

    begin_draft(&draft, metric->alias, sample);
    set_name(&draft.metric, metric->name);
    add_property(&draft, "readOnly", DATATYPE_BOOLEAN, SPB__PROPERTY__VALUE_BOOLEAN_VALUE)
        ->boolean_value = !metric->writable;
    if (tag) {
        add_text_property(&draft, "engUnit", tag->unit);
        add_limit_property(&draft, "engLow", tag->min);
        add_limit_property(&draft, "engHigh", tag->max);
    }
    if (metric->description) {
        add_text_property(&draft, "documentation", metric->description);
        draft.metadata = (Spb__Metadata)SPB__METADATA__INIT;
        draft.metadata.description = (char *)metric->description;
        draft.metric.metadata = &draft.metadata;
    }
    append_metric(payload, &draft.metric);
}

void payload_add_data(struct buffer *payload, uint64_t alias, const struct sample *sample,
                      bool historical)
{
    struct draft draft;

    begin_draft(&draft, alias, sample);
    draft.metric.has_is_historical = draft.metric.is_historical = historical;
    append_metric(payload, &draft.metric);
}

void payload_add_bd_seq(struct buffer *payload, uint8_t bd_seq)
{
    Spb__Metric metric = SPB__METRIC__INIT;

    set_name(&metric, "bdSeq");
    metric.has_datatype = true;
    metric.datatype = DATATYPE_INT64;
    metric.value_case = SPB__METRIC__VALUE_LONG_VALUE;
    metric.long_value = bd_seq;
    append_metric(payload, &metric);
}

void payload_add_stamp(struct buffer *payload, int64_t unix_ms, uint8_t seq)
{
    Spb__Payload stamp = SPB__PAYLOAD__INIT;

    stamp.has_timestamp = stamp.has_seq = true;
    stamp.timestamp = (uint64_t)unix_ms;
    stamp.seq = seq;
    append(payload, &stamp);
}
