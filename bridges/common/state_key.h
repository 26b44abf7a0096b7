/* Names one piece of state, which is one retained topic. */
#pragma once

#include <stdint.h>

struct bus;

enum state_kind {
    STATE_GATEWAY, /* has no bus */
    STATE_BUS,
    STATE_HEARTBEAT,
    STATE_LAYER,  /* index: the layer's base address / 256 */
    STATE_DEVICE, /* index: the device's address */
    STATE_TAG,    /* index: into the bus's tags */
};

struct state_key {
    const struct bus *bus;
    enum state_kind kind;
    uint32_t index;
};
