/* The JSON form of a frame. These add members to an object that the caller has begun. */
#pragma once

#include "bridges/common/json_writer.h"
#include "protocol/wire/heartbeat.h"
#include "protocol/wire/message.h"

/* device, address, function, urgent, data. */
void message_write_members(const struct ttc_message *message, struct json_writer *json);

/* failed_function, error, meaning, and from ("device" or "host"), of a 0x1A or 0x1F message. */
void error_write_members(const struct ttc_message *message, struct json_writer *json);

/* error and meaning. */
void error_number_write_members(uint8_t number, struct json_writer *json);

/* ticks, time, period_ms, rx_errors, tx_errors. */
void heartbeat_write_members(const struct ttc_heartbeat *heartbeat, struct json_writer *json);

/* Any frame, for monitors and logs: frame (its text form) and kind; where it has them, a
 * message's members, name (of the function), an error's members, and a heartbeat's. */
void frame_write_members(const struct ttc_frame *frame, enum ttc_root_protocol root,
                         enum ttc_byte_order order, struct json_writer *json);
