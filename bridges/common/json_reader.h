/* Parses users' JSON with cJSON, and refuses what cJSON would misread: trailing text, \u0000,
 * broken escapes, control characters, invalid UTF-8, duplicate keys, numbers that overflow, and
 * deep nesting. */
#pragma once

#include <cJSON.h>
#include <stddef.h>

#include "config/notation.h"

enum {
    JSON_MAX_DEPTH = 8,
    JSON_MAX_MEMBERS = 64
}; /* members: of one object */

/* Returns NULL and says why. Release the result with cJSON_Delete. Look keys up with
 * cJSON_GetObjectItemCaseSensitive. A number keeps its spelling in `valuestring`, so that
 * integers past 2^53 are exact. */
cJSON *json_parse(const char *text, size_t length, struct reason *why);
