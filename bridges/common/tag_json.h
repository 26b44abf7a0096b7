/* The JSON form of tags. */
#pragma once

#include "bridges/common/bus.h"
#include "bridges/common/json_writer.h"
#include "protocol/host/tag_table.h"

/* These add members to an object that the caller has begun. */

/* ts, value, unit, quality, and label where the value has one. */
void tag_write_reading_members(const struct ttc_tag *tag, struct ttc_tag_reading reading,
                               struct json_writer *json);

/* name, device, address, type, access, and what else the tag file gave, but for the unit. */
void tag_write_definition_members(const struct ttc_tag *tag, struct json_writer *json);

/* One value, from as many bytes as the tag's type has. */
void tag_write_value(const struct ttc_tag *tag, const uint8_t *bytes, const char *key,
                     struct json_writer *json);

/* value, and label where the value has one. */
void tag_write_value_members(const struct ttc_tag *tag, const uint8_t *bytes,
                             struct json_writer *json);
