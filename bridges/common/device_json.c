#include "bridges/common/device_json.h"

#include "bridges/common/frame_json.h"
#include "protocol/host/health.h"
#include "protocol/host/host.h"

void device_write_figure(int figure, const char *key, struct json_writer *json)
{
    if (figure < 0) {
        json_null(json, key);
    } else {
        json_int(json, key, figure);
    }
}

void device_write_set(const struct ttc_device_set *set, const char *key, struct json_writer *json)
{
    json_begin_array(json, key);
    for (unsigned device = 0; device < TTC_DEVICE_COUNT; device++) {
        if (ttc_device_set_has(set, (uint8_t)device)) {
            json_code(json, NULL, (uint8_t)device);
        }
    }
    json_end_array(json);
}

void device_write_state_members(int code, struct json_writer *json)
{
    const char *name = code < 0 ? NULL : ttc_state_name(ttc_state_of_code((uint8_t)code));

    json_string(json, "state", name);
    if (name) {
        json_bool(json, "safe", ttc_state_code_is_safe((uint8_t)code));
    } else {
        json_null(json, "safe");
    }
    if (code >= 0 && !name) {
        json_code(json, "state_code", (uint8_t)code);
    }
}

void device_write_groups_member(const uint8_t *slots, struct json_writer *json)
{
    json_begin_array(json, "groups");
    for (size_t slot = 0; slot < TTC_GROUP_SLOTS; slot++) {
        if (slots[slot] != 0) {
            json_code(json, NULL, slots[slot]);
        }
    }
    json_end_array(json);
}

static void write_last_error(const struct ttc_roster_entry *entry, struct json_writer *json)
{
    struct ttc_message message = {entry->error.header, entry->error.length, entry->error.data};

    if (message.length == 0) {
        json_null(json, "last_error");
        return;
    }
    json_begin_object(json, "last_error");
    json_int(json, "ts", entry->error.unix_ms);
    json_address(json, "address", message.header.address);
    json_hex(json, "data", message.data, message.length);
    if (!ttc_message_is_error_report(&message)) {
        json_code(json, "failed_function", message.data[0]);
        error_number_write_members(message.data[1], json);
    }
    json_end_object(json);
}

void device_write_members(const struct bus *bus, uint8_t device, struct json_writer *json)
{
    const struct ttc_roster_entry *entry = &ttc_host_roster(bus_host(bus))->entries[device];

    json_code(json, "device", device);
    if (entry->presence == TTC_PRESENCE_UNSURE) {
        json_null(json, "online");
    } else {
        json_bool(json, "online", entry->presence == TTC_PRESENCE_ONLINE);
    }
    device_write_state_members(entry->state_code, json);
    json_string(json, "role", ttc_device_role(device, &bus_config(bus)->host.groups));
    if (entry->has_product) {
        json_hex(json, "product", entry->product, sizeof entry->product);
    } else {
        json_null(json, "product");
    }
    if (entry->group_slots_seen == UINT16_MAX) {
        device_write_groups_member(entry->group_slots, json);
    } else {
        json_null(json, "groups");
    }
    json_bool(json, "duplicate", entry->duplicate);
    json_int(json, "last_seen", entry->heard_unix_ms);
    write_last_error(entry, json);
    device_write_figure(entry->clock, "clock", json);
    device_write_figure(entry->rx_errors, "rx_errors", json);
    device_write_figure(entry->tx_errors, "tx_errors", json);
}

void device_write_health_member(const struct bus *bus, struct json_writer *json)
{
    struct ttc_health health = ttc_health_of(bus_host(bus));

    json_begin_object(json, "health");
    json_string(json, "verdict", ttc_verdict_name(health.verdict));
    json_uint(json, "online", health.online_count);
    device_write_set(&health.offline, "offline", json);
    device_write_set(&health.duplicates, "duplicates", json);
    device_write_set(&health.error_warning, "error_warning", json);
    device_write_set(&health.error_passive, "error_passive", json);
    json_end_object(json);
}
