#include "bridges/sparkplug/commands/orders.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "config/config.h"
#include "sparkplug_b.pb-c.h"

static bool is_text(ProtobufCBinaryData text)
{
    for (size_t at = 0, size; at < text.len; at += size) {
        size = notation_utf8_length((const char *)text.data + at, text.len - at);
        if (size == 0 || text.data[at] == '\0') {
            return false;
        }
    }
    return true;
}

static bool find_by_name(ProtobufCBinaryData given, const struct catalog *catalog,
                         struct metric *metric, struct reason *why)
{
    char name[CONFIG_MAX_TAG_NAME_LENGTH + 1];

    if (given.len >= sizeof name || !is_text(given)) {
        return reason_set(why, "a metric's name is too long, or is not text; use the birth's");
    }
    *(char *)mempcpy(name, given.data, given.len) = '\0';
    return catalog_find_name(catalog, name, metric) ||
           reason_set(why, "there is no metric \"%s\" here; use a name of the birth", name);
}

/* Some encoders write an empty name or the alias 0 for one that is absent. */
static bool find_metric(const Spb__Metric *given, const struct catalog *catalog,
                        struct metric *metric, struct reason *why)
{
    if (given->name.len > 0) {
        return find_by_name(given->name, catalog, metric, why) &&
               (given->alias == CATALOG_NO_ALIAS || given->alias == metric->alias ||
                reason_set(why, "\"%s\" does not have the alias %" PRIu64 "; ask for a rebirth",
                           metric->name, given->alias));
    }
    if (given->alias == CATALOG_NO_ALIAS) {
        return reason_set(why, "a metric has neither a name nor an alias; give one");
    }
    return catalog_find_alias(catalog, given->alias, metric) ||
           reason_set(why, "no metric here has the alias %" PRIu64 "; ask for a rebirth",
                      given->alias);
}

static bool has_field_of(const Spb__Metric *given, enum datatype type)
{
    static const Spb__Metric__ValueCase fields[] = {
        [DATATYPE_INT8] = SPB__METRIC__VALUE_INT_VALUE,
        [DATATYPE_INT16] = SPB__METRIC__VALUE_INT_VALUE,
        [DATATYPE_INT32] = SPB__METRIC__VALUE_INT_VALUE,
        [DATATYPE_INT64] = SPB__METRIC__VALUE_LONG_VALUE,
        [DATATYPE_UINT8] = SPB__METRIC__VALUE_INT_VALUE,
        [DATATYPE_UINT16] = SPB__METRIC__VALUE_INT_VALUE,
        [DATATYPE_UINT32] = SPB__METRIC__VALUE_INT_VALUE,
        [DATATYPE_UINT64] = SPB__METRIC__VALUE_LONG_VALUE,
        [DATATYPE_FLOAT] = SPB__METRIC__VALUE_FLOAT_VALUE,
        [DATATYPE_DOUBLE] = SPB__METRIC__VALUE_DOUBLE_VALUE,
        [DATATYPE_BOOLEAN] = SPB__METRIC__VALUE_BOOLEAN_VALUE,
        [DATATYPE_STRING] = SPB__METRIC__VALUE_STRING_VALUE,
        [DATATYPE_BYTES] = SPB__METRIC__VALUE_BYTES_VALUE,
    };

    /* Hosts disagree on where a UInt32 goes. */
    return given->value_case == fields[type] ||
           (type == DATATYPE_UINT32 && given->value_case == SPB__METRIC__VALUE_LONG_VALUE);
}

static bool check_form(const Spb__Metric *given, const struct metric *metric, struct reason *why)
{
    if (!metric->writable) {
        return reason_set(why, "\"%s\" is read-only%s", metric->name,
                          metric->tag ? "; give it access rw in the tag file" : "");
    }
    if (given->is_null || given->is_historical) {
        return reason_set(why, "the value for \"%s\" is marked as %s, so it cannot be written",
                          metric->name, given->is_null ? "null" : "historical");
    }
    if ((given->datatype != 0 && given->datatype != metric->type) ||
        !has_field_of(given, metric->type)) {
        return reason_set(why, "\"%s\" takes a value of the datatype %s; send one", metric->name,
                          datatype_name(metric->type));
    }
    return true;
}

/* A Float of 99.9 is that decimal, and not 99.9000015, which a max of 99.9 would refuse. */
static bool write_real(double value, struct order *order, struct reason *why)
{
    if (order->metric.type == DATATYPE_FLOAT) {
        json_float(&order->value, NULL, (float)value);
    } else {
        json_double(&order->value, NULL, value);
    }
    return isfinite(value) ||
           reason_set(why, "the value for \"%s\" is not a finite number", order->metric.name);
}

/* An Int8 of 200 stays 200, and is refused as out of range: to take it for -56 would be a guess. */
static bool write_value(const Spb__Metric *given, struct order *order, struct reason *why)
{
    struct json_writer *json = &order->value;
    enum datatype type = order->metric.type;

    switch (given->value_case) {
    case SPB__METRIC__VALUE_INT_VALUE:
        json_int(json, NULL,
                 type <= DATATYPE_INT32 ? (int32_t)given->int_value : (int64_t)given->int_value);
        return true;
    case SPB__METRIC__VALUE_LONG_VALUE:
        if (type == DATATYPE_INT64) {
            json_int(json, NULL, (int64_t)given->long_value);
        } else {
            json_uint(json, NULL, given->long_value);
        }
        return true;
    case SPB__METRIC__VALUE_FLOAT_VALUE:
        return write_real(given->float_value, order, why);
    case SPB__METRIC__VALUE_DOUBLE_VALUE:
        return write_real(given->double_value, order, why);
    case SPB__METRIC__VALUE_BOOLEAN_VALUE:
        json_bool(json, NULL, given->boolean_value);
        return true;
    case SPB__METRIC__VALUE_STRING_VALUE:
        json_text(json, NULL, given->string_value.len > 0 ? (char *)given->string_value.data : "",
                  given->string_value.len);
        return is_text(given->string_value) ||
               reason_set(why, "the value for \"%s\" must be UTF-8, without a NUL",
                          order->metric.name);
    default:
        json_hex(json, NULL, given->bytes_value.data, given->bytes_value.len);
        return true;
    }
}

static bool decode_metrics(const Spb__Payload *payload, const struct catalog *catalog,
                           struct orders *orders, struct reason *why)
{
    if (payload->n_metrics == 0 || payload->n_metrics > ORDERS_MAX_COUNT) {
        return reason_set(why, "it has %zu metrics; send from 1 to %d", payload->n_metrics,
                          ORDERS_MAX_COUNT);
    }
    for (size_t i = 0; i < payload->n_metrics; i++) {
        const Spb__Metric *given = payload->metrics[i];
        struct order *order = &orders->items[orders->count++];

        *order = (struct order){0};
        if (!find_metric(given, catalog, &order->metric, why) ||
            !check_form(given, &order->metric, why) || !write_value(given, order, why)) {
            return false;
        }
    }
    return true;
}

bool orders_decode(const void *payload, size_t size, const struct catalog *catalog,
                   struct orders *orders, struct reason *why)
{
    orders->count = 0;
    if (size > ORDERS_MAX_PAYLOAD_SIZE) {
        return reason_set(why, "it has %zu bytes; send at most %d", size, ORDERS_MAX_PAYLOAD_SIZE);
    }
    Spb__Payload *decoded = spb__payload__unpack(NULL, size, payload);
    if (!decoded) {
        return reason_set(why, "it is not a Sparkplug B payload; encode it with protobuf");
    }
    bool good = decode_metrics(decoded, catalog, orders, why);
    spb__payload__free_unpacked(decoded, NULL);
    return good;
}

void orders_free(struct orders *orders)
{
    while (orders->count > 0) {
        json_free(&orders->items[--orders->count].value);
    }
}
