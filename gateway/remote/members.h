/* The members of a reply. An object may be NULL, and a member absent or of another type: a reply
 * comes from the network, and perhaps from another version of the gateway. */
#pragma once

#include <cJSON.h>

#include "bridges/common/json_writer.h"
#include "config/arena.h"

const cJSON *member(const cJSON *object, const char *key);
bool member_is_true(const cJSON *object, const char *key);

/* NULL unless it is a string. */
const char *member_text(const cJSON *object, const char *key);
bool member_equals(const cJSON *object, const char *key, const char *text);

/* Of a list: its first item or NULL, its length, and whether it has this string. */
const cJSON *member_first(const cJSON *object, const char *key);
int member_count(const cJSON *object, const char *key);
bool member_lists(const cJSON *object, const char *key, const char *text);

/* For people: text as it is, a list of texts with spaces between, anything else as JSON.
 * NULL for null and for what is absent. */
const char *member_show(const cJSON *object, const char *key, struct arena *arena);

/* From "state", "safe" and "state_code": "running", "stopped, safe" or "code 0x77". Or NULL. */
const char *member_show_state(const cJSON *object, struct arena *arena);

/* From "error" and "meaning": "error 0x06: cannot handle that register". Or NULL. */
const char *member_show_error(const cJSON *object, struct arena *arena);

/* Adds all of an object's members to the writer. cJSON's own printer drops digits. */
void members_copy(const cJSON *object, struct json_writer *json);
