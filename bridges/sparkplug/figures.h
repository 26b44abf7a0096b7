/* Reads the fixed metrics of a bus or a TTCANopen device from the plant. */
#pragma once

#include "bridges/sparkplug/device.h"

/* A good value of now. Text is borrowed, and NULL gives null. */
struct sample figure_of_integer(uint64_t value);
struct sample figure_of_text(const char *text);

/* A bus whose link is up, or a device on one that is not known to be gone. */
bool figures_show_life(const struct device *device);

/* Returns a bit for each ordinal that changed. */
uint32_t figures_refresh(struct device *device);
