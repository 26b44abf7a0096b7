/* Turns a user's value into register bytes. What does not fit is refused, never wrapped or
 * clamped. */
#pragma once

#include <cJSON.h>

#include "config/notation.h"
#include "protocol/host/tag.h"

/* Fills in the type's size in bytes; for a bit, 0 or 1. A named tag rounds to its nearest raw
 * value; a bare integer type takes whole numbers only. */
bool value_encode(const struct ttc_tag *tag, const cJSON *value, uint8_t *bytes,
                  struct reason *why);
