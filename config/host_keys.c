/* The keys of a bus that say how the gateway behaves on it. */
#include "config/section_values.h"
#include "protocol/wire/address_map.h"
#include "protocol/wire/function.h"

enum {
    MAX_DEVICE_TIMEOUT_MS = 86400000,
    CLASSIC_FRAME_LENGTH = 8,
    FD_FRAME_LENGTH = 64,
};

static void read_choices(const struct yaml_value *bus, struct ttc_host_settings *host)
{
    unsigned position;

    if (yaml_as_choice(yaml_get(bus, "access"), "listen read write", &position)) {
        host->access = (enum ttc_access)position;
    }
    if (yaml_as_choice(yaml_get(bus, "role"), "observer host", &position)) {
        host->role = (enum ttc_role)position;
    }
    if (yaml_as_choice(yaml_get(bus, "root_protocol"), "A002 A000 TC0000A002 TC0000A000",
                       &position)) {
        host->root_protocol = position % 2 == 0 ? TTC_ROOT_A002 : TTC_ROOT_A000;
    }
    yaml_as_byte_order(yaml_get(bus, "byte_order"), &host->byte_order);
    yaml_as_bool(yaml_get(bus, "fd"), &host->fd);
}

static void read_groups(const struct yaml_value *list, struct ttc_device_set *groups)
{
    if (!yaml_as_list(list)) {
        return;
    }
    *groups = (struct ttc_device_set){{0}};
    for (const struct yaml_value *item = list->first; item; item = item->next) {
        uint32_t first;
        uint32_t last;
        if (!yaml_as_hex_range(item, TTC_DEVICE_COUNT - 1, &first, &last)) {
            continue;
        }
        if (first == TTC_BROADCAST) {
            yaml_error(item, "0x00 is the broadcast address, not a group; start at 0x01 or above");
        }
        for (uint32_t group = first; group <= last; group++) {
            ttc_device_set_put(groups, (uint8_t)group, true);
        }
    }
}

static void read_own_address(const struct yaml_value *value, struct ttc_host_settings *host)
{
    if (yaml_as_device(value, &host->address) &&
        ttc_device_is_multicast(host->address, &host->groups)) {
        yaml_error(value, "address 0x%02X is %s; give the gateway its own, such as 0x06 or 0x07",
                   host->address, host->address == TTC_BROADCAST ? "for broadcasts" : "a group");
    }
}

static bool read_function(const struct yaml_value *value, uint8_t *function)
{
    uint32_t code;

    if (!yaml_as_hex(value, TTC_FUNCTION_COUNT - 1, &code)) {
        return false;
    }
    if (ttc_function_payload((uint8_t)code) != TTC_PAYLOAD_REGISTERS ||
        ttc_function_job((uint8_t)code) != code) {
        yaml_error(value,
                   "function 0x%02X carries no registers in system space; write 0x19, 0x17, "
                   "0x06, 0x08, 0x16 or 0x18",
                   (unsigned)code);
        return false;
    }
    *function = (uint8_t)code;
    return true;
}

static void read_mirror_functions(const struct yaml_value *list, uint32_t *functions)
{
    if (!yaml_as_list(list)) {
        return;
    }
    if (list->count == 0) {
        yaml_error(list, "with no mirror_functions no value would ever show; list at least 0x19");
    }
    *functions = 0;
    for (const struct yaml_value *item = list->first; item; item = item->next) {
        uint8_t function;
        if (read_function(item, &function)) {
            *functions |= 1U << function;
        }
    }
}

static void read_device_heartbeat(const struct yaml_value *map, struct ttc_host_settings *host)
{
    struct ttc_device_heartbeat_layout *layout = &host->device_heartbeat;
    const struct {
        const char *key;
        int *offset;
    } fields[] = {{"state_at", &layout->state_at},
                  {"clock_at", &layout->clock_at},
                  {"rx_errors_at", &layout->rx_errors_at},
                  {"tx_errors_at", &layout->tx_errors_at}};
    uint32_t last_offset = (host->fd ? FD_FRAME_LENGTH : CLASSIC_FRAME_LENGTH) - 1;
    uint64_t taken = 0;

    if (!yaml_as_map(map, "address state_at clock_at rx_errors_at tx_errors_at")) {
        return;
    }
    const struct yaml_value *address = yaml_require(map, "address");
    if (yaml_as_address(address, &layout->address) &&
        ttc_space_of(layout->address) != TTC_SPACE_CONFIGURATION) {
        yaml_error(address,
                   "a device heartbeat is a 0x1E frame, so 0x%04X cannot be its address; "
                   "write one from 0x8000 up",
                   layout->address);
    }
    for (size_t i = 0; i < sizeof fields / sizeof *fields; i++) {
        const struct yaml_value *value = yaml_get(map, fields[i].key);
        uint32_t offset;
        if (!yaml_as_count(value, 0, last_offset, &offset)) {
            continue;
        }
        if (taken >> offset & 1) {
            yaml_error(value, "byte %u already holds another field; give each its own",
                       (unsigned)offset);
        }
        taken |= UINT64_C(1) << offset;
        *fields[i].offset = (int)offset;
    }
}

void host_keys_read(const struct yaml_value *bus, struct ttc_host_settings *host)
{
    *host = ttc_host_default_settings();
    read_choices(bus, host);
    read_groups(yaml_get(bus, "groups"), &host->groups);
    read_own_address(yaml_get(bus, "address"), host);
    read_mirror_functions(yaml_get(bus, "mirror_functions"), &host->mirror_functions);
    read_function(yaml_get(bus, "produce_function"), &host->produce_function);
    read_device_heartbeat(yaml_get(bus, "device_heartbeat"), host);
    yaml_as_count(yaml_get(bus, "timeout_ms"), 1, CONFIG_MAX_INTERVAL_MS, &host->timeout_ms);
    yaml_as_count(yaml_get(bus, "queue_timeout_ms"), 1, CONFIG_MAX_INTERVAL_MS,
                  &host->queue_timeout_ms);
    yaml_as_count(yaml_get(bus, "device_timeout_ms"), 1, MAX_DEVICE_TIMEOUT_MS,
                  &host->device_timeout_ms);
    yaml_as_number(yaml_get(bus, "tx_share"), 0.001, 1, &host->tx_share);
}
