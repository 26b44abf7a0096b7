/* Tells ports that are safe for false devices from those that may lead to a plant. */
#pragma once

#include "config/config.h"

/* NULL for a vcan interface and for a tunnel to loopback. Else why the port may be live, as a
 * static phrase to follow its name. */
const char *live_port_reason(const struct port_config *port);
