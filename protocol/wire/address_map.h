/* What a register's address says about it (§18.2.1(4), §18.4). */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    TTC_DEVICE_SPACE_START = 0x7000,
    TTC_CONFIGURATION_SPACE_START = 0x8000,
    TTC_SEGMENT_SIZE = 0x1000,
    TTC_LAYER_SIZE = 0x100,
    TTC_LAYERS_PER_SEGMENT = 16,
    TTC_SYSTEM_LAYER_COUNT = TTC_DEVICE_SPACE_START / TTC_LAYER_SIZE,

    TTC_REGISTER_STATE = 0xF008,
    TTC_REGISTER_STATE_AFTER_RESET = 0xF009,
    TTC_REGISTER_GROUPS = 0xF020,
    TTC_GROUP_SLOTS = 16,
    TTC_REGISTER_ERROR_REPORT = 0xF118,
    TTC_ERROR_REPORT_LENGTH = 8,
    TTC_REGISTER_PRODUCT = 0xFBF0,
    TTC_PRODUCT_LENGTH = 8,
};

enum ttc_space {
    TTC_SPACE_SYSTEM,        /* located by address alone */
    TTC_SPACE_DEVICE,        /* located by device and address */
    TTC_SPACE_CONFIGURATION, /* likewise */
};

/* Static strings; NULL where the map says nothing. */
struct ttc_layer_meaning {
    const char *scope;     /* common, system, industry, device, configuration */
    const char *direction; /* in, out, in/out */
    const char *origin;    /* local, derived */
    /* digital, analog, common, spare, reserved; in configuration space, the segment's use */
    const char *kind;
};

enum ttc_space ttc_space_of(uint16_t address);
const char *ttc_space_name(enum ttc_space space);

/* The last address of the space that holds this one. */
uint16_t ttc_space_last(uint16_t address);
bool ttc_range_fits_space(uint16_t address, size_t length);
bool ttc_ranges_overlap(uint16_t first, size_t first_length, uint16_t second, size_t second_length);

/* 0x1400 is in segment 0x1000, layer 5. */
uint16_t ttc_segment_of(uint16_t address);
unsigned ttc_layer_of(uint16_t address);

/* The recommended use of an address's layer (TC0017A000). An industry may define its own. */
struct ttc_layer_meaning ttc_layer_meaning(uint16_t address);
