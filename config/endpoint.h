/* HOST:PORT as users write it. Nothing here looks a name up. */
#pragma once

#include "config/arena.h"
#include "config/config.h"
#include "config/notation.h"

enum {
    ENDPOINT_PORT_REQUIRED = 0, /* from 1 to 65535 */
    ENDPOINT_PORT_OR_ZERO = -1, /* required too, but it may be 0 */
};

/* host:1883, 10.0.0.2:1883 or [::1]:1883. `default_port` is a port, or one of the above.
 * The reason never quotes the text, which may be a mistyped URL with a password. */
bool endpoint_parse(const char *text, int default_port, struct arena *arena,
                    struct endpoint *endpoint, struct reason *why);

/* localhost, 127.0.0.0/8 or ::1. */
bool endpoint_is_loopback(const struct endpoint *endpoint);

/* True if two sockets cannot both listen there. */
bool endpoints_collide(const struct endpoint *first, const struct endpoint *second);
