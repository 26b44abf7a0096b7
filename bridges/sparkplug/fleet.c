#include "bridges/sparkplug/fleet.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "bridges/common/log.h"
#include "bridges/common/memory.h"

static void give_aliases(struct fleet *fleet, struct device *device)
{
    device->catalog.first_alias = fleet->next_alias;
    fleet->next_alias += catalog_count(&device->catalog);
}

void fleet_init(struct fleet *fleet)
{
    *fleet = (struct fleet){.node = device_create(CATALOG_NODE, NULL, 0), .next_alias = 1};
    give_aliases(fleet, fleet->node);
}

void fleet_free(struct fleet *fleet)
{
    device_destroy(fleet->node);
    for (size_t i = 0; i < fleet->count; i++) {
        device_destroy(fleet->devices[i]);
    }
    for (size_t slot = 0; slot < CONFIG_MAX_BUSES; slot++) {
        free(fleet->by_address[slot]);
    }
    free(fleet->devices);
}

struct device *fleet_existing(const struct fleet *fleet, const struct bus *bus, uint8_t address)
{
    struct device **devices = fleet->by_address[bus_slot(bus)];

    return devices ? devices[address] : NULL;
}

struct device *fleet_device(struct fleet *fleet, const struct bus *bus, uint8_t address)
{
    struct device ***devices = &fleet->by_address[bus_slot(bus)];

    if (!*devices) {
        *devices = must_allocate(TTC_DEVICE_COUNT, sizeof(struct device *));
    }
    if (!(*devices)[address]) {
        struct device *device =
            device_create(address == 0 ? CATALOG_BUS : CATALOG_DEVICE, bus, address);
        give_aliases(fleet, device);
        fleet->devices =
            must_reallocate(fleet->devices, (fleet->count + 1) * sizeof(struct device *));
        (*devices)[address] = fleet->devices[fleet->count++] = device;
    }
    return (*devices)[address];
}

/* 0 unless the text is exactly as "-0x35". */
static uint8_t address_of_suffix(const char *suffix)
{
    bool fits = strlen(suffix) == strlen("-0x35") && strncmp(suffix, "-0x", 3) == 0 &&
                strspn(suffix + 3, "0123456789ABCDEF") == 2 && suffix[3] < '8';

    return fits ? (uint8_t)strtoul(suffix + 3, NULL, 16) : 0;
}

struct device *fleet_find(struct fleet *fleet, const char *id)
{
    for (size_t slot = 0; slot < CONFIG_MAX_BUSES; slot++) {
        const struct device *bus = fleet->by_address[slot] ? fleet->by_address[slot][0] : NULL;
        if (bus && strncmp(id, bus->id, strlen(bus->id)) == 0) {
            const char *suffix = id + strlen(bus->id);
            if (*suffix == '\0' || address_of_suffix(suffix) != 0) {
                return fleet_device(fleet, bus->bus, address_of_suffix(suffix));
            }
        }
    }
    return NULL;
}

struct ttc_device_set fleet_compare_tags(const struct fleet *fleet, const struct bus *bus,
                                         const struct bus_config *next)
{
    struct ttc_device_set differing = {{0}};
    uint32_t counts[TTC_DEVICE_COUNT] = {0};

    for (const struct ttc_tag *tag = next->tags; tag < next->tags + next->tag_count; tag++) {
        const struct device *device = fleet_existing(fleet, bus, tag->device);
        uint32_t at = counts[tag->device]++;
        if (!device || at >= device->catalog.tag_count ||
            !ttc_tags_are_equal(tag, &bus_config(bus)->tags[device->catalog.positions[at]])) {
            ttc_device_set_put(&differing, tag->device, true);
        }
    }
    for (unsigned address = 0; address < TTC_DEVICE_COUNT; address++) {
        const struct device *device = fleet_existing(fleet, bus, (uint8_t)address);
        if (device && device->catalog.tag_count != counts[address]) {
            ttc_device_set_put(&differing, (uint8_t)address, true);
        }
    }
    return differing;
}

static int compare_without_case(const void *first_item, const void *second_item)
{
    const struct ttc_tag *first = *(const struct ttc_tag *const *)first_item;
    const struct ttc_tag *second = *(const struct ttc_tag *const *)second_item;

    return first->device != second->device ? first->device - second->device
                                           : strcasecmp(first->name, second->name);
}

static void warn_of_case_clash(const struct bus_config *config)
{
    uint32_t *order =
        must_exist(ttc_tags_sort(config->tags, config->tag_count, compare_without_case));

    for (size_t i = 1; i < config->tag_count; i++) {
        const struct ttc_tag *pair[] = {&config->tags[order[i - 1]], &config->tags[order[i]]};
        if (compare_without_case(&pair[0], &pair[1]) == 0) {
            log_warning("sparkplug: the tags \"%s\" and \"%s\" of %s differ only in letter case, "
                        "which some hosts ignore; rename one",
                        pair[0]->name, pair[1]->name, config->name);
            break;
        }
    }
    free(order);
}

void fleet_deal_tags(struct fleet *fleet, const struct bus *bus,
                     const struct ttc_device_set *renewed)
{
    const struct bus_config *config = bus_config(bus);
    uint32_t counts[TTC_DEVICE_COUNT] = {0};

    for (size_t i = 0; i < config->tag_count; i++) {
        counts[config->tags[i].device]++;
    }
    for (unsigned address = 0; address < TTC_DEVICE_COUNT; address++) {
        if (address == 0 || counts[address] > 0 || fleet_existing(fleet, bus, (uint8_t)address)) {
            struct device *device = fleet_device(fleet, bus, (uint8_t)address);
            free(device->catalog.positions);
            device->catalog.positions = must_allocate(counts[address] + 1, sizeof(uint32_t));
            device->catalog.tag_count = counts[address];
            if (ttc_device_set_has(renewed, (uint8_t)address)) {
                give_aliases(fleet, device);
            }
        }
    }
    for (uint32_t position = (uint32_t)config->tag_count; position-- > 0;) {
        uint8_t address = config->tags[position].device;
        fleet_device(fleet, bus, address)->catalog.positions[--counts[address]] = position;
    }
    if (config->tag_count > 1) {
        warn_of_case_clash(config);
    }
}

void fleet_remove_bus(struct fleet *fleet, const struct bus *bus)
{
    for (size_t i = 0; i < fleet->count; i++) {
        struct device *device = fleet->devices[i];
        if (device->bus == bus) {
            device->bus = NULL;
            device->catalog.index = NULL;
            device->catalog.tag_count = 0;
        }
    }
    free(fleet->by_address[bus_slot(bus)]);
    fleet->by_address[bus_slot(bus)] = NULL;
}

void fleet_sweep(struct fleet *fleet)
{
    size_t kept = 0;

    for (size_t i = 0; i < fleet->count; i++) {
        struct device *device = fleet->devices[i];
        if (device->bus || device->born) {
            fleet->devices[kept++] = device;
        } else {
            device_destroy(device);
        }
    }
    fleet->count = kept;
}
