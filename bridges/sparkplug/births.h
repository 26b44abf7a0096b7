/* Births and deaths: brings what the host knows of the fleet in line with what lives. */
#pragma once

#include "bridges/sparkplug/tracker.h"

struct births {
    struct tracker *tracker;
    uint64_t next_node_birth_us;
    uint64_t node_births;
    uint64_t too_large;
};

/* Publishes, while there is room: the NBIRTH if none stands, then deaths, then births. True once
 * none is owed. */
bool births_advance(struct births *births, uint64_t now_us);

/* Needs room. Also for a device that is not alive: it dies again when no history is left. */
void births_bear(struct births *births, struct device *device);

/* The connection is lost, and with it every birth. */
void births_forget(struct births *births);

/* The devices that the host knows as born. */
size_t births_standing(const struct births *births);

void births_measure(const struct births *births, const struct measure_sink *sink);
