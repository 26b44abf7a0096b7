/* Brings the plant in line with a configuration, and touches only the buses that differ. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bridges/common/clock.h"
#include "bridges/common/log.h"
#include "bridges/common/memory.h"
#include "bridges/common/plant/private.h"
#include "bridges/common/topics.h"

static const struct bus_config *find_config(const struct config *config, const char *name)
{
    for (size_t i = 0; i < config->bus_count; i++) {
        if (strcmp(config->buses[i].name, name) == 0) {
            return &config->buses[i];
        }
    }
    return NULL;
}

/* Under another layout or byte order, what was seen before must go stale too. */
static bool keeps_port(const struct bus_config *old, const struct bus_config *next)
{
    return strcmp(old->port.text, next->port.text) == 0 &&
           old->port.bitrate == next->port.bitrate &&
           old->port.data_bitrate == next->port.data_bitrate &&
           old->port.restart_ms == next->port.restart_ms && old->host.fd == next->host.fd &&
           old->host.root_protocol == next->host.root_protocol &&
           old->host.byte_order == next->host.byte_order &&
           (old->host.access == TTC_ACCESS_LISTEN) == (next->host.access == TTC_ACCESS_LISTEN);
}

static bool keeps_rules(const struct bus_config *old, const struct bus_config *next)
{
    return ttc_host_settings_are_equal(&old->host, &next->host) &&
           old->writable_count == next->writable_count &&
           memcmp(old->writable, next->writable, old->writable_count * sizeof *old->writable) == 0;
}

static bool keeps_tags(const struct bus_config *old, const struct bus_config *next)
{
    bool equal = old->tag_count == next->tag_count && old->host.fd == next->host.fd;
    for (size_t i = 0; equal && i < old->tag_count; i++) {
        equal = ttc_tags_are_equal(&old->tags[i], &next->tags[i]);
    }
    return equal;
}

static void mark(void *plant, struct state_key key)
{
    plant_mark(plant, key);
}

static void remove_bus(struct plant *plant, size_t position)
{
    struct bus *bus = plant->ordered[position];
    struct retired_bus *retired = must_allocate(1, sizeof *retired);

    log_info("%s: removed", bus_name(bus));
    bus_close_port(bus);
    PLANT_TELL(plant, on_bus_removing, bus)

    *retired = (struct retired_bus){.next = plant->retired, .sequences = bus->sequences};
    snprintf(retired->name, sizeof retired->name, "%s", bus_name(bus));
    plant->retired = retired;
    for (plant->bus_count--; position < plant->bus_count; position++) {
        plant->ordered[position] = plant->ordered[position + 1];
    }
    bus_destroy(bus);
}

static void add_bus(struct plant *plant, const struct bus_config *config)
{
    struct bus *bus = bus_create(plant, config);

    for (struct retired_bus **link = &plant->retired; *link; link = &(*link)->next) {
        struct retired_bus *retired = *link;
        if (strcmp(retired->name, config->name) == 0) {
            bus->sequences = retired->sequences;
            *link = retired->next;
            free(retired);
            break;
        }
    }
    plant->ordered[plant->bus_count++] = bus;
    bus_log_access(bus);
    PLANT_TELL(plant, on_bus_added, bus)
    bus_open_port(bus);
    state_visit_bus(bus, mark, plant);
}

static void update_bus(struct bus *bus, const struct bus_config *next)
{
    struct plant *plant = bus->plant;
    bool same_rules = keeps_rules(bus->config, next);

    if (!same_rules) {
        ttc_host_configure(bus->host, &next->host, clock_monotonic_us());
        ttc_responder_clear_all(ttc_host_responder(bus->host));
    }
    if (keeps_tags(bus->config, next)) {
        bus->config = next;
        ttc_host_move_tags(bus->host, next->tags);
    } else {
        commands_withdraw_tag_writes(bus);
        PLANT_TELL(plant, on_tags_changing, bus, next)
        bus->config = next;
        bus_load_tags(bus);
        PLANT_TELL(plant, on_tags_changed, bus)
        state_visit_bus(bus, mark, plant);
    }
    if (!same_rules) {
        bus_log_access(bus);
        plant_mark(plant, (struct state_key){bus, STATE_BUS, 0});
    }
    if (!bus->port) {
        bus_open_port(bus);
    }
    bus_wake(bus);
}

void plant_apply(struct plant *plant, const struct config *config)
{
    /* Every port closes before any opens, so that one may pass from bus to bus. */
    for (size_t i = plant->bus_count; i-- > 0;) {
        struct bus *bus = plant->ordered[i];
        const struct bus_config *next = find_config(config, bus_name(bus));
        if (!next) {
            remove_bus(plant, i);
        } else if (!keeps_port(bus->config, next)) {
            bus_close_port(bus);
        } else {
            commands_start(bus);
        }
    }
    plant->reloads += plant->config != NULL;
    plant->config = config;
    for (size_t i = 0; i < config->bus_count; i++) {
        struct bus *bus = plant_find_bus(plant, config->buses[i].name);
        if (bus) {
            update_bus(bus, &config->buses[i]);
        } else {
            add_bus(plant, &config->buses[i]);
        }
    }
    for (size_t slot = 0; slot < CONFIG_MAX_BUSES; slot++) {
        if (plant->slots[slot]) {
            plant->ordered[plant->slots[slot]->config - config->buses] = plant->slots[slot];
        }
    }
    PLANT_TELL(plant, on_reloaded, config)
    plant_status_changed(plant);
}
