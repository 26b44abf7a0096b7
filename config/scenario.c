#include "config/scenario.h"

#include <string.h>

#include "config/examples/demo/files.h"
#include "config/scenario_reader.h"
#include "protocol/wire/device_address.h"
#include "protocol/wire/heartbeat.h"

enum {
    DEFAULT_STEP_MS = 100,
    DEFAULT_HEARTBEAT_MS = 1000,
};

static void read_state(const struct yaml_value *map, struct ttc_node *node)
{
    unsigned position = TTC_STATE_RUNNING - TTC_STATE_CONFIGURATION;
    bool safe = false;

    yaml_as_choice(yaml_get(map, "state"), "configuration running stopped silent", &position);
    yaml_as_bool(yaml_get(map, "safe"), &safe);
    node->state_after_reset = ttc_state_code(TTC_STATE_CONFIGURATION + position, safe);
}

static void read_groups(const struct yaml_value *list, struct ttc_node *node)
{
    size_t slot = 0;

    if (!yaml_as_list(list)) {
        return;
    }
    if (list->count > TTC_GROUP_SLOTS) {
        yaml_error(list, "a device can be in %d groups, not %zu; remove some", TTC_GROUP_SLOTS,
                   list->count);
        return;
    }
    for (const struct yaml_value *item = list->first; item; item = item->next) {
        yaml_as_device(item, &node->groups[slot++]);
    }
}

static void read_heartbeat(const struct yaml_value *map, struct ttc_node_settings *settings)
{
    const struct yaml_value *period = yaml_get(map, "period_ms");
    bool heartbeater = ttc_device_is_heartbeater(settings->address);

    if (!yaml_as_map(map, heartbeater ? "period_ms" : "address period_ms") && !heartbeater) {
        return;
    }
    settings->heartbeat_ms = DEFAULT_HEARTBEAT_MS;
    yaml_as_count(period, 1, TTC_HEARTBEAT_MAX_PERIOD_MS, &settings->heartbeat_ms);
    if (heartbeater) {
        if (!ttc_heartbeat_period_is_legal(settings->heartbeat_ms)) {
            yaml_error(period, "the system heartbeat's period must divide the day; write one such "
                               "as 100, 250 or 1000");
        }
        return;
    }
    const struct yaml_value *address = yaml_require(map, "address");
    if (yaml_as_address(address, &settings->heartbeat_address) &&
        (ttc_space_of(settings->heartbeat_address) != TTC_SPACE_CONFIGURATION ||
         ttc_base_is_forbidden(settings->heartbeat_address, false) ||
         ttc_range_touches_common_registers(settings->heartbeat_address,
                                            TTC_NODE_HEARTBEAT_LENGTH))) {
        yaml_error(address, "the device heartbeat needs a free address from 0x8000 to 0xFBFF; "
                            "write one such as 0xF100");
    }
}

static void add_device(struct scenario_reader *reader, const struct yaml_value *map,
                       uint8_t address, enum device_origin origin)
{
    struct scenario *scenario = reader->scenario;

    if (scenario->device_count == SCENARIO_MAX_DEVICES) {
        reader->full = true;
        yaml_error(map, "there are more than %d devices; remove some", SCENARIO_MAX_DEVICES);
        return;
    }
    size_t index = scenario->device_count++;
    struct scenario_device *device = &scenario->devices[index];

    device->settings = (struct ttc_node_settings){
        .address = address,
        .root_protocol = scenario->wire.root_protocol,
        .byte_order = scenario->wire.byte_order,
        .fd = scenario->wire.fd,
    };
    device->node = (struct ttc_node){.settings = &device->settings,
                                     .product = {'S', 'I', 'M', 0, 0, 0, 0, address}};
    scenario_read_bytes(yaml_get(map, "product"), device->node.product, TTC_PRODUCT_LENGTH);
    read_state(map, &device->node);
    read_groups(yaml_get(map, "groups"), &device->node);
    read_heartbeat(yaml_get(map, "heartbeat"), &device->settings);
    scenario_read_registers(reader, yaml_get(map, "registers"), index, origin);
    scenario_read_faults(yaml_get(map, "faults"), device);
}

/* One item of `devices`, which may stand for a range of them. */
static void read_devices(struct scenario_reader *reader, const struct yaml_value *map,
                         struct ttc_device_set *taken)
{
    uint32_t first = 0;
    uint32_t last = 0;
    bool duplicate = false;

    if (!yaml_as_map(map, "address product state safe groups heartbeat registers faults") ||
        !yaml_as_hex_range(yaml_require(map, "address"), TTC_DEVICE_COUNT - 1, &first, &last)) {
        return;
    }
    if (first == TTC_BROADCAST) {
        yaml_error(yaml_get(map, "address"), "0x00 is the broadcast address; start at 0x01");
        return;
    }
    yaml_as_bool(yaml_get(yaml_get(map, "faults"), "duplicate"), &duplicate);

    /* A mistake is reported once, not for each device of the range. */
    size_t known_errors = map->findings->error_count;
    for (uint32_t address = first; address <= last && map->findings->error_count == known_errors;
         address++) {
        if (ttc_device_set_has(taken, (uint8_t)address)) {
            yaml_warning(map, "device 0x%02X is listed twice, so both will answer",
                         (unsigned)address);
        }
        ttc_device_set_put(taken, (uint8_t)address, true);
        add_device(reader, map, (uint8_t)address, address == first ? DEVICE_FIRST : DEVICE_FURTHER);
        if (duplicate && map->findings->error_count == known_errors) {
            add_device(reader, map, (uint8_t)address, DEVICE_TWIN);
        }
    }
}

static void read_root(struct scenario_reader *reader, const struct yaml_value *root)
{
    struct scenario *scenario = reader->scenario;
    struct ttc_device_set taken = {{0}};
    unsigned position;

    if (!yaml_version_is_readable(root, SCENARIO_VERSION) ||
        !yaml_as_map(root, "version fd byte_order root_protocol step_ms devices")) {
        return;
    }
    yaml_as_bool(yaml_get(root, "fd"), &scenario->wire.fd);
    yaml_as_byte_order(yaml_get(root, "byte_order"), &scenario->wire.byte_order);
    if (yaml_as_choice(yaml_get(root, "root_protocol"), "A002 A000", &position)) {
        scenario->wire.root_protocol = position == 0 ? TTC_ROOT_A002 : TTC_ROOT_A000;
    }
    yaml_as_count(yaml_get(root, "step_ms"), 1, 60000, &scenario->step_ms);

    const struct yaml_value *list = yaml_require(root, "devices");
    if (!yaml_as_list(list)) {
        return;
    }
    if (list->count == 0) {
        yaml_error(list, "there is no device; add one, such as \"- address: 0x35\"");
    }
    for (const struct yaml_value *item = list->first; item && !reader->full; item = item->next) {
        read_devices(reader, item, &taken);
    }
    if (!reader->full && !reader->dropped_registers) {
        scenario_read_behaviours(reader);
    }
}

struct scenario *scenario_parse(const char *place, struct file_bytes file,
                                struct scenario_wire wire, struct findings *findings)
{
    size_t known_errors = findings->error_count;
    struct arena scratch = {0};
    struct arena arena = {0};
    struct scenario *scenario = arena_allocate(&arena, 1, sizeof *scenario);

    *scenario = (struct scenario){.wire = wire, .step_ms = DEFAULT_STEP_MS, .arena = arena};
    scenario->devices =
        arena_allocate(&scenario->arena, SCENARIO_MAX_DEVICES, sizeof *scenario->devices);
    struct scenario_reader reader = {
        .scenario = scenario,
        .scratch = &scratch,
        .entries = arena_allocate(&scratch, SCENARIO_MAX_REGISTERS, sizeof *reader.entries),
    };
    const struct yaml_value *root = yaml_tree_parse(place, file, &scratch, findings);
    if (root) {
        read_root(&reader, root);
    }
    arena_free(&scratch);
    if (findings->error_count > known_errors) {
        scenario_free(scenario);
        return NULL;
    }
    return scenario;
}

static bool find_built_in(const char *name, struct file_bytes *file, struct reason *why)
{
    if (strcmp(name, "@process") == 0) {
        *file = (struct file_bytes){demo_process_yaml, demo_process_yaml_size};
    } else if (strcmp(name, "@lift") == 0) {
        *file = (struct file_bytes){demo_lift_yaml, demo_lift_yaml_size};
    } else {
        return reason_set(why, "no such scenario is built in; write @process, @lift, or a path");
    }
    return true;
}

bool scenario_is_built_in(const char *source)
{
    return !source || *source == '@';
}

struct scenario *scenario_load(const char *source, struct scenario_wire wire,
                               struct findings *findings)
{
    const char *place = source ? source : "@process";
    struct scenario *scenario = NULL;
    struct arena arena = {0};
    struct file_bytes file = {0};
    struct reason why;

    if (scenario_is_built_in(place)
            ? find_built_in(place, &file, &why)
            : user_file_read(place, YAML_MAX_FILE_SIZE, &arena, &file, &why)) {
        scenario = scenario_parse(place, file, wire, findings);
    } else {
        findings_error(findings, place, 0, "%s", why.text);
    }
    arena_free(&arena);
    return scenario;
}

struct scenario_wire scenario_wire_of(const struct ttc_host_settings *host)
{
    return (struct scenario_wire){host->root_protocol, host->byte_order, host->fd};
}

void scenario_free(struct scenario *scenario)
{
    if (scenario) {
        struct arena arena = scenario->arena; /* which holds the scenario itself */
        arena_free(&arena);
    }
}
