/* What the files that read a scenario share. */
#pragma once

#include "config/scenario.h"
#include "config/yaml_fields.h"

/* One item of `devices` may stand for several. */
enum device_origin {
    DEVICE_FIRST,
    DEVICE_FURTHER, /* in a range of addresses */
    DEVICE_TWIN,    /* added by `duplicate`; no other device refers to it */
};

/* A register, with what is needed of it until every name is known. */
struct register_entry {
    const struct yaml_value *map;
    const char *name; /* NULL: none */
    size_t device;    /* an index */
    enum device_origin origin;
    struct ttc_register draft;
    const struct ttc_register *reg; /* in its device's table */
};

struct scenario_reader {
    struct scenario *scenario;
    struct arena *scratch; /* lasts while reading */
    struct register_entry *entries;
    size_t entry_count;
    size_t byte_count;
    bool full;              /* a limit was passed, and reported */
    bool dropped_registers; /* for a mistake, so formulas would miss their names */
};

/* Adds to the entries, and gives the device its table. */
void scenario_read_registers(struct scenario_reader *reader, const struct yaml_value *list,
                             size_t device, enum device_origin origin);

/* After the device's registers. */
void scenario_read_faults(const struct yaml_value *map, struct scenario_device *device);

/* After every device. */
void scenario_read_behaviours(struct scenario_reader *reader);

/* Hex bytes: at most `size`, with zeros for the rest. */
bool scenario_read_bytes(const struct yaml_value *value, uint8_t *bytes, size_t size);
