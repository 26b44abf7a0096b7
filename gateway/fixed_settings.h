/* The settings that only a restart changes. */
#pragma once

#include "config/config.h"
#include "config/findings.h"

/* Warns of each that a reload leaves as it is. Where leaving it would let in whom the new file
 * means to keep out, that is an error. */
void fixed_settings_compare(const struct config *running, const struct config *next,
                            struct findings *findings);
