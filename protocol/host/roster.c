#include "protocol/host/roster.h"

#include <string.h>

enum ttc_state ttc_roster_state(const struct ttc_roster_entry *entry)
{
    return entry->state_code == TTC_NOT_KNOWN ? TTC_STATE_UNKNOWN
                                              : ttc_state_of_code((uint8_t)entry->state_code);
}

bool ttc_roster_may_be_running(const struct ttc_roster_entry *entry)
{
    enum ttc_state state = ttc_roster_state(entry);
    return state == TTC_STATE_UNKNOWN || state == TTC_STATE_RUNNING;
}

bool ttc_message_is_error_report(const struct ttc_message *message)
{
    return message->header.address == TTC_REGISTER_ERROR_REPORT &&
           (message->header.function == TTC_CONFIG_UPLOAD ||
            message->header.function == TTC_CONFIG_CONFIRMED_UPLOAD);
}

static bool covers(const struct ttc_message *message, unsigned address, size_t length)
{
    return address >= message->header.address &&
           address + length <= (size_t)message->header.address + message->length;
}

/* Returns true if the field changed. */
static bool take_byte(int *field, const struct ttc_message *message, int offset)
{
    if (offset < 0 || offset >= message->length || *field == message->data[offset]) {
        return false;
    }
    *field = message->data[offset];
    return true;
}

static bool take_groups(struct ttc_roster_entry *entry, const struct ttc_message *message)
{
    bool changed = false;
    for (unsigned slot = 0; slot < TTC_GROUP_SLOTS; slot++) {
        if (covers(message, TTC_REGISTER_GROUPS + slot, 1)) {
            uint8_t group = message->data[TTC_REGISTER_GROUPS + slot - message->header.address];
            changed |= entry->group_slots[slot] != group || !(entry->group_slots_seen >> slot & 1);
            entry->group_slots[slot] = group;
            entry->group_slots_seen = (uint16_t)(entry->group_slots_seen | 1U << slot);
            entry->answered_groups = (struct ttc_device_set){{0}};
        }
    }
    return changed;
}

static bool take_configuration(struct ttc_roster_entry *entry, const struct ttc_message *message,
                               const struct ttc_device_heartbeat_layout *heartbeat)
{
    uint16_t base = message->header.address;
    bool changed = take_groups(entry, message);

    take_byte(&entry->state_code, message, TTC_REGISTER_STATE - base);
    if (covers(message, TTC_REGISTER_PRODUCT, TTC_PRODUCT_LENGTH)) {
        const uint8_t *product = message->data + (TTC_REGISTER_PRODUCT - base);
        changed |= !entry->has_product || memcmp(entry->product, product, TTC_PRODUCT_LENGTH) != 0;
        memcpy(entry->product, product, TTC_PRODUCT_LENGTH);
        entry->has_product = true;
    }
    if (base == heartbeat->address && message->header.function == TTC_CONFIG_UPLOAD) {
        take_byte(&entry->state_code, message, heartbeat->state_at);
        changed |= take_byte(&entry->clock, message, heartbeat->clock_at);
        changed |= take_byte(&entry->rx_errors, message, heartbeat->rx_errors_at);
        changed |= take_byte(&entry->tx_errors, message, heartbeat->tx_errors_at);
    }
    return changed;
}

static bool take_message(struct ttc_roster_entry *entry, const struct ttc_message *message,
                         const struct ttc_host_settings *settings, int64_t unix_ms)
{
    uint8_t function = message->header.function;
    enum ttc_payload payload = ttc_function_payload(function);
    bool is_error = payload == TTC_PAYLOAD_ERROR || ttc_message_is_error_report(message);

    if (is_error) {
        entry->error.unix_ms = unix_ms;
        entry->error.header = message->header;
        entry->error.length =
            message->length < sizeof entry->error.data ? message->length : sizeof entry->error.data;
        memcpy(entry->error.data, message->data, entry->error.length);
    }
    if (payload != TTC_PAYLOAD_REGISTERS ||
        function != ttc_function_at(ttc_function_job(function), message->header.address)) {
        return is_error;
    }
    if (ttc_space_of(message->header.address) == TTC_SPACE_CONFIGURATION) {
        return take_configuration(entry, message, &settings->device_heartbeat) || is_error;
    }
    /* Only a running device handles process variables, so what we knew is out of date. */
    if (!ttc_roster_may_be_running(entry)) {
        entry->state_code = TTC_NOT_KNOWN;
    }
    return false;
}

struct ttc_roster_news ttc_roster_hear(struct ttc_roster_entry *entry,
                                       const struct ttc_message *message,
                                       const struct ttc_host_settings *settings,
                                       struct ttc_time now)
{
    bool was_online = entry->presence == TTC_PRESENCE_ONLINE;
    int old_code = entry->presence == TTC_PRESENCE_ABSENT ? TTC_NOT_KNOWN : entry->state_code;
    enum ttc_state old_state = ttc_roster_state(entry);

    /* One that was away may have been reset or replaced meanwhile. */
    if (entry->presence == TTC_PRESENCE_ABSENT || entry->presence == TTC_PRESENCE_OFFLINE) {
        entry->state_code = entry->clock = entry->rx_errors = entry->tx_errors = TTC_NOT_KNOWN;
        entry->group_slots_seen = 0;
    }
    entry->presence = TTC_PRESENCE_ONLINE;
    entry->heard_us = now.monotonic_us;
    entry->heard_unix_ms = now.unix_ms;

    bool changed = message && take_message(entry, message, settings, now.unix_ms);
    bool state_changed = entry->state_code != old_code;
    bool entered = state_changed && ttc_roster_state(entry) != old_state;
    return (struct ttc_roster_news){
        .changed = changed || state_changed || !was_online,
        .state_changed = state_changed,
        .lost = entered && !ttc_roster_may_be_running(entry),
        .returned = !was_online || entered,
    };
}

struct ttc_roster_news ttc_roster_miss(struct ttc_roster_entry *entry, bool link_up)
{
    enum ttc_state state = ttc_roster_state(entry);
    enum ttc_presence before = entry->presence;

    if (before != TTC_PRESENCE_ABSENT) {
        bool excused = link_up && (state == TTC_STATE_STOPPED || state == TTC_STATE_SILENT);
        entry->presence = excused ? TTC_PRESENCE_UNSURE : TTC_PRESENCE_OFFLINE;
    }
    return (struct ttc_roster_news){
        .changed = entry->presence != before,
        .lost = before == TTC_PRESENCE_ONLINE,
    };
}

struct ttc_device_set ttc_roster_members(const struct ttc_roster *roster, uint8_t group)
{
    struct ttc_device_set members = {{0}};
    for (unsigned device = 0; device < TTC_DEVICE_COUNT; device++) {
        const struct ttc_roster_entry *entry = &roster->entries[device];
        /* A host or a manager need not have the registers of a device. */
        bool takes_requests = !ttc_device_is_supervisor((uint8_t)device) || entry->has_product ||
                              entry->state_code != TTC_NOT_KNOWN;
        bool member = group == TTC_BROADCAST
                          ? takes_requests
                          : ttc_device_set_has(&entry->answered_groups, group) ||
                                memchr(entry->group_slots, group, TTC_GROUP_SLOTS);
        ttc_device_set_put(&members, (uint8_t)device,
                           member && entry->presence != TTC_PRESENCE_ABSENT);
    }
    return members;
}

struct ttc_device_set ttc_roster_outsiders(const struct ttc_roster *roster, uint8_t group)
{
    struct ttc_device_set members = ttc_roster_members(roster, group);
    struct ttc_device_set outsiders = {{0}};

    for (unsigned device = 0; group != TTC_BROADCAST && device < TTC_DEVICE_COUNT; device++) {
        const struct ttc_roster_entry *entry = &roster->entries[device];
        ttc_device_set_put(&outsiders, (uint8_t)device,
                           entry->presence == TTC_PRESENCE_ONLINE &&
                               entry->group_slots_seen == UINT16_MAX &&
                               !ttc_device_set_has(&members, (uint8_t)device));
    }
    return outsiders;
}
