/* All Sparkplug devices, and which tags and aliases each has. */
#pragma once

#include "bridges/sparkplug/device.h"
#include "protocol/wire/device_address.h"

struct fleet {
    struct device *node;
    struct device **devices; /* the rest, oldest first */
    size_t count;
    struct device **by_address[CONFIG_MAX_BUSES]; /* by slot; address 0 is the bus itself */
    /* No alias is used twice in a run, so a command made for an old birth finds no metric. */
    uint64_t next_alias;
};

void fleet_init(struct fleet *fleet);
void fleet_free(struct fleet *fleet);

/* Makes the device if there is none yet. */
struct device *fleet_device(struct fleet *fleet, const struct bus *bus, uint8_t address);

/* NULL if there is none. */
struct device *fleet_existing(const struct fleet *fleet, const struct bus *bus, uint8_t address);

/* Any device that one of the buses could have: it is made if need be. Otherwise NULL. */
struct device *fleet_find(struct fleet *fleet, const char *id);

/* The devices whose tags differ in the next configuration. */
struct ttc_device_set fleet_compare_tags(const struct fleet *fleet, const struct bus *bus,
                                         const struct bus_config *next);

/* Hands the bus's tags out to its devices. Those in `renewed` get new aliases. */
void fleet_deal_tags(struct fleet *fleet, const struct bus *bus,
                     const struct ttc_device_set *renewed);

/* Its devices stay, without bus and tags, until they are swept. */
void fleet_remove_bus(struct fleet *fleet, const struct bus *bus);

/* Frees the devices of removed buses, once the host knows of their death. */
void fleet_sweep(struct fleet *fleet);
