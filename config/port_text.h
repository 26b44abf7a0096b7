/* A PORT as users write it:
 *
 *     can0    cannelloni://HOST:PORT?listen=HOST:PORT    slcan:///dev/ttyACM0[?baud=N]
 *     replay:FILE[?speed=N|max]    sim:    sim:FILE    sim:@BUILTIN
 */
#pragma once

#include "config/arena.h"
#include "config/config.h"
#include "config/notation.h"

enum {
    PORT_DEFAULT_RESTART_MS = 100
};

/* Fills in all of `port`, with no bit rates. Its strings belong to the arena, and its path is
 * as written. It touches no file and no interface. */
bool port_text_parse(const char *text, struct arena *arena, struct port_config *port,
                     struct reason *why);
