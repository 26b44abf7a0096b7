#include "protocol/wire/address_map.h"

static const char *const directions[] = {"in", "out", "in/out"};

enum ttc_space ttc_space_of(uint16_t address)
{
    if (address < TTC_DEVICE_SPACE_START) {
        return TTC_SPACE_SYSTEM;
    }
    return address < TTC_CONFIGURATION_SPACE_START ? TTC_SPACE_DEVICE : TTC_SPACE_CONFIGURATION;
}

const char *ttc_space_name(enum ttc_space space)
{
    static const char *const names[] = {"system", "device", "configuration"};
    return names[space];
}

uint16_t ttc_space_last(uint16_t address)
{
    static const uint16_t lasts[] = {0x6FFF, 0x7FFF, 0xFFFF};
    return lasts[ttc_space_of(address)];
}

bool ttc_range_fits_space(uint16_t address, size_t length)
{
    return length <= (size_t)(ttc_space_last(address) - address) + 1;
}

bool ttc_ranges_overlap(uint16_t first, size_t first_length, uint16_t second, size_t second_length)
{
    return first < second + second_length && second < first + first_length;
}

uint16_t ttc_segment_of(uint16_t address)
{
    return address & 0xF000;
}

unsigned ttc_layer_of(uint16_t address)
{
    return (address >> 8 & 0xFU) + 1;
}

static struct ttc_layer_meaning configuration_meaning(unsigned segment)
{
    static const char *const uses[] = {"device-specific", "standardised", "reserved", "reserved",
                                       "reserved",        "programmable", "mapping",  "common"};
    return (struct ttc_layer_meaning){.scope = "configuration", .kind = uses[segment - 8]};
}

struct ttc_layer_meaning ttc_layer_meaning(uint16_t address)
{
    static const char *const scopes[] = {"common",   "system",   "system",   "system",
                                         "industry", "industry", "industry", "device"};
    unsigned segment = address / TTC_SEGMENT_SIZE;
    unsigned layer = ttc_layer_of(address);

    if (segment >= 8) {
        return configuration_meaning(segment);
    }
    struct ttc_layer_meaning meaning = {.scope = scopes[segment]};
    if (segment >= 1 && segment <= 6) {
        meaning.direction = directions[(segment - 1) % 3];
    }
    if (layer >= 15) {
        meaning.kind = "reserved";
    } else if (segment == 0) {
        meaning.kind = "common";
    } else if (layer >= 13) {
        meaning.kind = "spare";
    } else if (segment == 7) {
        meaning.direction = directions[(layer - 1) / 4];
        meaning.origin = layer % 2 == 1 ? "local" : "derived";
        meaning.kind = (layer - 1) % 4 < 2 ? "digital" : "analog";
    } else {
        meaning.origin = layer <= 2 || (layer >= 5 && layer <= 8) ? "local" : "derived";
        meaning.kind = layer <= 4 ? "digital" : "analog";
    }
    return meaning;
}
