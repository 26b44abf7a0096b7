/* The 128 device addresses, their roles (§18.2.1(3)), and sets of them. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum {
    TTC_BROADCAST = 0x00,
    TTC_DEVICE_COUNT = 128,
    TTC_FIRST_DEFAULT_GROUP = 0x60,
    TTC_LAST_DEFAULT_GROUP = 0x6F,
};

struct ttc_device_set {
    uint8_t bits[TTC_DEVICE_COUNT / 8];
};

void ttc_device_set_put(struct ttc_device_set *set, uint8_t device, bool member);
bool ttc_device_set_has(const struct ttc_device_set *set, uint8_t device);

/* The recommended groups; a system may name others (§4.4.4). */
struct ttc_device_set ttc_default_groups(void);

/* True for the broadcast address and for a group. */
bool ttc_device_is_multicast(uint8_t device, const struct ttc_device_set *groups);
bool ttc_device_is_heartbeater(uint8_t device);

/* A device manager or a host. */
bool ttc_device_is_supervisor(uint8_t device);

/* broadcast, group, heartbeater, manager, host, reserved or device. */
const char *ttc_device_role(uint8_t device, const struct ttc_device_set *groups);
