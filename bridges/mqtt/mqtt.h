/* The MQTT bridge: state and events go out on plain topics, and commands come in. */
#pragma once

#include "bridges/common/plant.h"

struct mqtt_bridge;

/* Call it before the loop runs: it opens the spool. The broker may be absent. Returns NULL and
 * says why if state_dir cannot be used. The configuration is not kept. */
struct mqtt_bridge *mqtt_start(struct plant *plant, const struct config *config,
                               struct reason *why);

/* After plant_halt. Delivers or saves what waits, says goodbye, detaches and frees itself: all
 * before the loop runs out, and within eight seconds. */
void mqtt_stop(struct mqtt_bridge *mqtt);
