#include <string.h>
#include <strings.h>

#include "config/endpoint.h"
#include "config/port_text.h"
#include "config/scenario.h"
#include "config/section_values.h"
#include "config/tag_encoding.h"
#include "config/tag_file.h"

#define BUS_KEYS                                                                                   \
    "name port bitrate fd data_bitrate restart_ms access writable role address byte_order "        \
    "root_protocol timeout_ms queue_timeout_ms device_timeout_ms tx_share groups "                 \
    "mirror_functions produce_function device_heartbeat tags tags_encoding"

enum {
    MIN_BITRATE = 1000,
    MAX_BITRATE = 1000000,
    MAX_DATA_BITRATE = 16000000,
    MAX_WRITABLE_RANGES = 1024,
};

static const struct address_range default_writable[] = {{0x2000, 0x3FFF}, {0x5000, 0xFFFF}};

/* Leaves port->text NULL if the port is wrong. */
static void read_port(const struct loader *loader, const struct yaml_value *value,
                      struct port_config *port)
{
    const char *text;
    struct reason why;

    if (!section_line(value, 4095, &text)) {
        return;
    }
    if (!port_text_parse(text, loader->arena, port, &why)) {
        /* It may be a broker's URL in the wrong place, with a password. */
        yaml_error(value, "port \"%.100s\": %s", strchr(text, '@') ? "..." : text, why.text);
        *port = (struct port_config){0};
    } else if (port->kind == PORT_REPLAY ||
               (port->kind == PORT_SIM && port->path && *port->path != '@')) {
        port->path = section_resolve(loader, value, port->path);
    }
}

static void read_link(const struct yaml_value *map, struct bus_config *bus)
{
    const struct yaml_value *data_bitrate = yaml_get(map, "data_bitrate");
    struct port_config *port = &bus->port;

    yaml_as_count(yaml_get(map, "bitrate"), MIN_BITRATE, MAX_BITRATE, &port->bitrate);
    yaml_as_count(yaml_get(map, "restart_ms"), 0, CONFIG_MAX_INTERVAL_MS, &port->restart_ms);
    if (yaml_as_count(data_bitrate, port->bitrate > 0 ? port->bitrate : MIN_BITRATE,
                      MAX_DATA_BITRATE, &port->data_bitrate) &&
        !bus->host.fd) {
        yaml_error(data_bitrate, "data_bitrate is for CAN FD; add \"fd: true\", or remove it");
    }
}

static void check_access(const struct yaml_value *map, struct bus_config *bus)
{
    const struct yaml_value *access = yaml_get(map, "access");

    if (bus->host.role == TTC_ROLE_HOST && bus->host.access != TTC_ACCESS_WRITE) {
        yaml_error(yaml_get(map, "role"), "a host answers devices, so it needs \"access: write\"; "
                                          "add that, or use \"role: observer\"");
    }
    if (bus->port.kind == PORT_REPLAY) {
        if (access && bus->host.access != TTC_ACCESS_LISTEN) {
            yaml_warning(access, "a replay is always \"access: listen\"; this has no effect");
        }
        bus->host.access = TTC_ACCESS_LISTEN;
        bus->host.role = TTC_ROLE_OBSERVER;
    }
}

static void read_writable(const struct loader *loader, const struct yaml_value *list,
                          struct bus_config *bus)
{
    bus->writable = default_writable;
    bus->writable_count = sizeof default_writable / sizeof *default_writable;
    if (!yaml_as_list(list)) {
        return;
    }
    if (list->count > MAX_WRITABLE_RANGES) {
        yaml_error(list, "writable has more than %d ranges; join some", MAX_WRITABLE_RANGES);
        return;
    }
    struct address_range *ranges = arena_allocate(loader->arena, list->count, sizeof *ranges);
    bus->writable = ranges;
    bus->writable_count = 0;
    for (const struct yaml_value *item = list->first; item; item = item->next) {
        uint32_t first;
        uint32_t last;
        if (yaml_as_hex_range(item, UINT16_MAX, &first, &last)) {
            ranges[bus->writable_count++] = (struct address_range){(uint16_t)first, (uint16_t)last};
        }
    }
}

static void read_tags(const struct loader *loader, const struct yaml_value *map,
                      struct bus_config *bus)
{
    const struct yaml_value *tags = yaml_get(map, "tags");
    const struct yaml_value *setting = yaml_get(map, "tags_encoding");
    const char *encoding = NULL;
    const char *text;
    const char *path;
    struct arena scratch = {0};
    struct file_bytes file;
    struct reason why;

    if (yaml_as_text(setting, &text) && strcasecmp(text, "auto") != 0 &&
        !(encoding = tag_encoding_name(text))) {
        yaml_error(setting,
                   "tags_encoding \"%.40s\" is unknown; write auto, utf-8, gbk, "
                   "windows-1252, or another name that \"iconv -l\" lists",
                   text);
    }
    if (!section_path(loader, tags, &path)) {
        return;
    }
    if (section_read_file(loader, path, TAG_FILE_MAX_SIZE, &scratch, &file, &why)) {
        tag_file_parse(path, file, encoding, bus, loader->arena, loader->findings);
    } else {
        yaml_error(tags, "the tag file \"%s\" %s", path, why.text);
    }
    arena_free(&scratch);
}

/* An interface's name, or else the kind of port: sim, sim2, sim3. */
static const char *default_name(const struct loader *loader, const struct bus_config *bus)
{
    const struct port_config *port = &bus->port;
    static const char *const kinds[] = {[PORT_CANNELLONI] = "cannelloni",
                                        [PORT_SLCAN] = "slcan",
                                        [PORT_REPLAY] = "replay",
                                        [PORT_SIM] = "sim"};
    unsigned rank = 1;

    if (port->kind == PORT_SOCKETCAN) {
        return section_fit_name(loader, port->path, strlen(port->path));
    }
    for (const struct bus_config *other = loader->config->buses; other < bus; other++) {
        rank += other->port.kind == port->kind;
    }
    return rank == 1 ? kinds[port->kind]
                     : arena_format(loader->arena, "%s%u", kinds[port->kind], rank);
}

static void check_ports_differ(const struct yaml_value *value, const struct port_config *port,
                               const struct bus_config *other)
{
    if (!port->text || !other->port.text || !other->name || port->kind != other->port.kind) {
        return;
    }
    if (port->kind == PORT_CANNELLONI && endpoints_collide(&port->listen, &other->port.listen)) {
        yaml_error(value, "bus %s already listens on UDP port %u; give each bus its own",
                   other->name, port->listen.port);
    } else if (port->kind == PORT_SLCAN && strcmp(port->path, other->port.path) == 0) {
        yaml_error(value, "bus %s already uses %s; give each bus its own adapter", other->name,
                   port->path);
    } else if (port->kind == PORT_SOCKETCAN && strcmp(port->path, other->port.path) == 0) {
        yaml_warning(value, "bus %s is on %s too, so each frame will be published twice",
                     other->name, port->path);
    }
}

static void check_against_earlier(const struct loader *loader, const struct yaml_value *map,
                                  const struct bus_config *bus)
{
    const struct yaml_value *name = yaml_get(map, "name");
    bool name_taken = false;

    for (const struct bus_config *other = loader->config->buses; other < bus; other++) {
        name_taken |= bus->name && other->name && strcmp(bus->name, other->name) == 0;
        check_ports_differ(yaml_get(map, "port"), &bus->port, other);
    }
    if (name_taken) {
        yaml_error(name ? name : map, "another bus is named %s too; give each its own name",
                   bus->name);
    }
}

static void read_bus(const struct loader *loader, const struct yaml_value *map,
                     struct bus_config *bus)
{
    if (!yaml_as_map(map, BUS_KEYS)) {
        return;
    }
    read_port(loader, yaml_require(map, "port"), &bus->port);
    if (!yaml_get(map, "name") && bus->port.text) {
        bus->name = default_name(loader, bus);
    }
    section_name(yaml_get(map, "name"), &bus->name);
    check_against_earlier(loader, map, bus);
    host_keys_read(map, &bus->host);
    if (bus->port.text && bus->port.kind == PORT_SIM) { /* only to check it: the port loads it */
        scenario_free(
            scenario_load(bus->port.path, scenario_wire_of(&bus->host), loader->findings));
    }
    read_link(map, bus);
    check_access(map, bus);
    read_writable(loader, yaml_get(map, "writable"), bus);
    read_tags(loader, map, bus);
}

void bus_section_read(const struct loader *loader, const struct yaml_value *buses)
{
    if (buses->count > CONFIG_MAX_BUSES) {
        yaml_error(buses, "more than %d buses; run a second gateway for the rest",
                   CONFIG_MAX_BUSES);
        return;
    }
    struct bus_config *bus = arena_allocate(loader->arena, buses->count, sizeof *bus);
    loader->config->buses = bus;
    loader->config->bus_count = buses->count;
    for (const struct yaml_value *map = buses->first; map; map = map->next) {
        read_bus(loader, map, bus++);
    }
}
