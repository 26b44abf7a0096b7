/* What a bus may transmit, in words: "may send reads, probes and polls, but no writes". */
#pragma once

#include "config/config.h"
#include "config/notation.h"

void access_text(const struct bus_config *bus, struct reason *text);

/* "0x2000-0x3FFF, 0x5000-0xFFFF", cut short if they are many; or "nothing". */
void access_text_of_writable(const struct bus_config *bus, struct reason *text);

/* listen, read or write. */
const char *access_name(enum ttc_access access);
