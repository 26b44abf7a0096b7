/* The JSON form of devices. These add members to an object that the caller has begun. */
#pragma once

#include "bridges/common/bus.h"
#include "bridges/common/json_writer.h"

/* The payload of <bus>/device/..., but for boot. */
void device_write_members(const struct bus *bus, uint8_t device, struct json_writer *json);

/* state and safe, of a code in 0xF008 or 0xF009; null for one that is negative or unknown. */
void device_write_state_members(int code, struct json_writer *json);

/* groups, from a device's 16 slots. */
void device_write_groups_member(const uint8_t *slots, struct json_writer *json);

/* health: what the roster and the heartbeat say of the bus as a whole. */
void device_write_health_member(const struct bus *bus, struct json_writer *json);

/* An array of addresses. */
void device_write_set(const struct ttc_device_set *set, const char *key, struct json_writer *json);

/* A figure, or null if it is negative. */
void device_write_figure(int figure, const char *key, struct json_writer *json);
