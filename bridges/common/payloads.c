/* The payloads of the topics in topics.h. */
#include <math.h>
#include <stdio.h>

#include "bridges/common/device_json.h"
#include "bridges/common/frame_json.h"
#include "bridges/common/tag_json.h"
#include "bridges/common/topics.h"
#include "config/access_text.h"
#include "protocol/host/host.h"

static void write_measure(void *json, const struct measure *measure)
{
    if (measure->kind == MEASURE_FLAG) {
        json_bool(json, measure->name, measure->value != 0);
    } else {
        json_double(json, measure->name, measure->value);
    }
}

static void write_gateway(const struct plant *plant, struct json_writer *json)
{
    json_bool(json, "online", true);
    json_string(json, "id", plant_id(plant));
    json_string(json, "version", TTGATE_VERSION);
    json_uint(json, "reloads", plant_reloads(plant));
    for (const struct bridge *bridge = plant_bridges(plant); bridge; bridge = bridge->next) {
        if (!bridge->measure && !bridge->write_status) {
            continue;
        }
        json_begin_object(json, bridge->name);
        if (bridge->measure) {
            bridge->measure(bridge->context, &(struct measure_sink){json, write_measure});
        }
        if (bridge->write_status) {
            bridge->write_status(bridge->context, json);
        }
        json_end_object(json);
    }
}

static void write_rules(const struct bus_config *config, struct json_writer *json)
{
    json_string(json, "access", access_name(config->host.access));
    json_begin_array(json, "writable");
    for (size_t i = 0; config->host.access == TTC_ACCESS_WRITE && i < config->writable_count; i++) {
        char range[sizeof "0x0000-0xFFFF"];
        snprintf(range, sizeof range, "0x%04X-0x%04X", config->writable[i].first,
                 config->writable[i].last);
        json_string(json, NULL, range);
    }
    json_end_array(json);
    json_string(json, "role", config->host.role == TTC_ROLE_HOST ? "host" : "observer");
    if (config->host.address != 0) {
        json_code(json, "address", config->host.address);
    } else {
        json_null(json, "address");
    }
    device_write_set(&config->host.groups, "groups", json);
    json_bool(json, "fd", config->host.fd);
    json_string(json, "byte_order", notation_byte_order_name(config->host.byte_order));
    json_string(json, "root_protocol",
                config->host.root_protocol == TTC_ROOT_A000 ? "A000" : "A002");
    json_uint(json, "tag_count", config->tag_count);
}

static void write_bus(const struct bus *bus, struct json_writer *json)
{
    const struct port_status *status = bus_port_status(bus);
    const struct bus_config *config = bus_config(bus);
    struct ttc_bitrates rates = ttc_host_link(bus_host(bus))->rates;
    double load = round(ttc_host_load(bus_host(bus))->share * 1000) / 1000;

    json_string(json, "name", config->name);
    json_string(json, "link", status->up ? "up" : "down");
    json_bool(json, "can_send", status->can_send && config->host.access != TTC_ACCESS_LISTEN);
    json_string(json, "fault", status->fault);
    json_string(json, "controller", status->controller);
    device_write_figure(status->rx_errors, "rx_errors", json);
    device_write_figure(status->tx_errors, "tx_errors", json);
    json_double(json, "bitrate", rates.nominal > 0 ? (double)rates.nominal : NAN);
    json_double(json, "data_bitrate", rates.data > 0 ? (double)rates.data : NAN);
    json_bool(json, "mismatch", status->mismatch);
    json_double(json, "load", rates.nominal > 0 ? load : NAN);
    json_bool(json, "simulated", config->port.kind == PORT_REPLAY || config->port.kind == PORT_SIM);
    write_rules(config, json);
    device_write_health_member(bus, json);
    json_begin_object(json, "counters");
    bus_measure(bus, &(struct measure_sink){json, write_measure});
    json_end_object(json);
}

static void write_heartbeat(const struct bus *bus, struct json_writer *json)
{
    const struct ttc_pulse *pulse = ttc_host_pulse(bus_host(bus));

    json_bool(json, "alive", pulse->alive);
    if (pulse->device != 0) {
        json_int(json, "ts", pulse->unix_ms);
        json_code(json, "device", pulse->device);
        heartbeat_write_members(&pulse->heartbeat, json);
    }
    json_bool(json, "conflict", pulse->conflict);
    json_bool(json, "wrong_byte_order", pulse->wrong_byte_order);
    json_uint(json, "invalid", pulse->invalid);
    json_uint(json, "midnights", pulse->midnights);
    json_uint(json, "jumps", pulse->jumps);
}

struct layer_tags {
    const struct ttc_tag_table *table;
    struct json_writer *json;
    bool any_stale;
};

static void write_layer_value(void *context, uint32_t position)
{
    struct layer_tags *layer = context;
    const struct ttc_tag *tag = &layer->table->index.tags[position];
    struct ttc_tag_reading reading = ttc_tag_table_read(layer->table, position);

    if (reading.bytes) {
        tag_write_value(tag, reading.bytes, tag->name, layer->json);
    }
    layer->any_stale |= reading.quality == TTC_QUALITY_STALE;
}

static void write_name_if_stale(void *context, uint32_t position)
{
    struct layer_tags *layer = context;
    if (ttc_tag_table_read(layer->table, position).quality == TTC_QUALITY_STALE) {
        json_string(layer->json, NULL, layer->table->index.tags[position].name);
    }
}

static void write_layer(const struct bus *bus, uint16_t base, struct json_writer *json)
{
    const struct ttc_mirror *mirror = ttc_host_mirror(bus_host(bus));
    struct ttc_layer_meaning meaning = ttc_layer_meaning(base);
    struct layer_tags tags = {ttc_host_tags(bus_host(bus)), json, false};

    json_int(json, "ts", ttc_mirror_summarize(mirror, base, TTC_LAYER_SIZE).newest_ms);
    json_address(json, "base", base);
    json_string(json, "scope", meaning.scope);
    json_string(json, "direction", meaning.direction);
    json_string(json, "origin", meaning.origin);
    json_string(json, "kind", meaning.kind);
    json_begin_array(json, "blocks");
    for (size_t at = base, end = at + TTC_LAYER_SIZE, length;
         (length = ttc_mirror_next_block(mirror, &at, end)) > 0; at += length) {
        json_begin_object(json, NULL);
        json_address(json, "address", (uint16_t)at);
        json_hex(json, "data", mirror->data + at, length);
        json_string(json, "quality",
                    ttc_quality_name(ttc_mirror_summarize(mirror, at, length).quality));
        json_end_object(json);
    }
    json_end_array(json);
    json_begin_object(json, "values");
    ttc_tag_index_visit(&tags.table->index, 0, base, TTC_LAYER_SIZE, write_layer_value, &tags);
    json_end_object(json);
    if (tags.any_stale) {
        json_begin_array(json, "stale");
        ttc_tag_index_visit(&tags.table->index, 0, base, TTC_LAYER_SIZE, write_name_if_stale,
                            &tags);
        json_end_array(json);
    }
}

void state_write(const struct plant *plant, struct state_key key, struct json_writer *json)
{
    json_begin_object(json, NULL);
    json_uint(json, "boot", plant_boot(plant));
    switch (key.kind) {
    case STATE_GATEWAY:
        write_gateway(plant, json);
        break;
    case STATE_BUS:
        write_bus(key.bus, json);
        break;
    case STATE_HEARTBEAT:
        write_heartbeat(key.bus, json);
        break;
    case STATE_LAYER:
        write_layer(key.bus, (uint16_t)(key.index * TTC_LAYER_SIZE), json);
        break;
    case STATE_DEVICE:
        device_write_members(key.bus, (uint8_t)key.index, json);
        break;
    case STATE_TAG:
        tag_write_reading_members(
            &bus_config(key.bus)->tags[key.index],
            ttc_tag_table_reported(ttc_host_tags(bus_host(key.bus)), key.index), json);
        break;
    }
    json_end_object(json);
}

struct event_tags {
    const struct ttc_tag *tags;
    const struct ttc_message *message;
    struct json_writer *json;
    bool any;
};

/* Only tags that lie wholly in the frame: the rest of another would be from an earlier time. */
static void write_event_value(void *context, uint32_t position)
{
    struct event_tags *event = context;
    const struct ttc_tag *tag = &event->tags[position];
    int offset = tag->address - event->message->header.address;

    if (offset < 0 || offset + tag->type.size > event->message->length) {
        return;
    }
    if (!event->any) {
        json_begin_object(event->json, "values");
        event->any = true;
    }
    tag_write_value(tag, event->message->data + offset, tag->name, event->json);
}

static void write_event_values(const struct bus_event *event, struct json_writer *json)
{
    const struct ttc_tag_index *index = &ttc_host_tags(bus_host(event->bus))->index;
    struct ttc_header header = event->message->header;
    struct event_tags tags = {index->tags, event->message, json, false};

    if (header.function == ttc_function_at(ttc_function_job(header.function), header.address)) {
        ttc_tag_index_visit(index, header.device, header.address, event->message->length,
                            write_event_value, &tags);
    }
    if (tags.any) {
        json_end_object(json);
    }
}

void event_write(const struct plant *plant, const struct bus_event *event, struct json_writer *json)
{
    json_begin_object(json, NULL);
    json_int(json, "ts", event->unix_ms);
    json_uint(json, "boot", plant_boot(plant));
    json_uint(json, event->kind == BUS_EVENT_UPLOAD ? "seq" : "error_seq", event->seq);
    message_write_members(event->message, json);
    if (event->reply) {
        json_bool(json, "reply", true);
    }
    if (event->kind == BUS_EVENT_UPLOAD) {
        write_event_values(event, json);
    } else if (!ttc_message_is_error_report(event->message)) {
        error_write_members(event->message, json);
    }
    json_end_object(json);
}
