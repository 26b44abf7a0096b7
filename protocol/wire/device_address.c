#include "protocol/wire/device_address.h"

void ttc_device_set_put(struct ttc_device_set *set, uint8_t device, bool member)
{
    if (device < TTC_DEVICE_COUNT) {
        uint8_t bit = (uint8_t)(1U << device % 8);
        uint8_t *byte = &set->bits[device / 8];
        *byte = (uint8_t)(member ? *byte | bit : *byte & ~bit);
    }
}

bool ttc_device_set_has(const struct ttc_device_set *set, uint8_t device)
{
    return device < TTC_DEVICE_COUNT && (set->bits[device / 8] >> device % 8 & 1);
}

struct ttc_device_set ttc_default_groups(void)
{
    struct ttc_device_set groups = {{0}};
    for (unsigned group = TTC_FIRST_DEFAULT_GROUP; group <= TTC_LAST_DEFAULT_GROUP; group++) {
        ttc_device_set_put(&groups, (uint8_t)group, true);
    }
    return groups;
}

bool ttc_device_is_multicast(uint8_t device, const struct ttc_device_set *groups)
{
    return device == TTC_BROADCAST || ttc_device_set_has(groups, device);
}

bool ttc_device_is_heartbeater(uint8_t device)
{
    return device >= 0x01 && device <= 0x03;
}

bool ttc_device_is_supervisor(uint8_t device)
{
    return device >= 0x04 && device <= 0x07;
}

const char *ttc_device_role(uint8_t device, const struct ttc_device_set *groups)
{
    if (ttc_device_is_multicast(device, groups)) {
        return device == TTC_BROADCAST ? "broadcast" : "group";
    }
    if (ttc_device_is_heartbeater(device)) {
        return "heartbeater";
    }
    if (ttc_device_is_supervisor(device)) {
        return device <= 0x05 ? "manager" : "host";
    }
    return device >= 0x70 ? "reserved" : "device";
}
