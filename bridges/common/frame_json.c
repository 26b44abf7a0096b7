#include "bridges/common/frame_json.h"

void message_write_members(const struct ttc_message *message, struct json_writer *json)
{
    json_code(json, "device", message->header.device);
    json_address(json, "address", message->header.address);
    json_code(json, "function", message->header.function);
    json_bool(json, "urgent", message->header.urgent);
    json_hex(json, "data", message->data, message->length);
}

void error_number_write_members(uint8_t number, struct json_writer *json)
{
    const char *meaning = ttc_error_meaning(number);
    json_code(json, "error", number);
    json_string(json, "meaning", meaning ? meaning : "unknown error number");
}

void error_write_members(const struct ttc_message *message, struct json_writer *json)
{
    uint8_t failed = message->data[0];
    const char *sender = ttc_function_is_to_device(failed)     ? "device"
                         : ttc_function_is_from_device(failed) ? "host"
                                                               : NULL;
    json_code(json, "failed_function", failed);
    error_number_write_members(message->data[1], json);
    json_string(json, "from", sender);
}

void heartbeat_write_members(const struct ttc_heartbeat *heartbeat, struct json_writer *json)
{
    char time[TTC_TIME_OF_DAY_SIZE];
    ttc_format_time_of_day(heartbeat->ticks, time);
    json_uint(json, "ticks", heartbeat->ticks);
    json_string(json, "time", time);
    json_uint(json, "period_ms", heartbeat->period_ms);
    json_uint(json, "rx_errors", heartbeat->rx_errors);
    json_uint(json, "tx_errors", heartbeat->tx_errors);
}

void frame_write_members(const struct ttc_frame *frame, enum ttc_root_protocol root,
                         enum ttc_byte_order order, struct json_writer *json)
{
    char text[TTC_FRAME_TEXT_SIZE];
    struct ttc_message message;
    struct ttc_heartbeat heartbeat;
    enum ttc_frame_kind kind = ttc_message_decode(frame, root, &message);

    json_text(json, "frame", text, ttc_frame_format(frame, text));
    json_string(json, "kind", ttc_frame_kind_name(kind));
    if (frame->error || frame->remote || !frame->extended) {
        return;
    }
    message_write_members(&message, json);
    if (kind == TTC_FRAME_MESSAGE) {
        json_string(json, "name", ttc_function_name(message.header.function));
        if (ttc_function_payload(message.header.function) == TTC_PAYLOAD_ERROR) {
            error_write_members(&message, json);
        }
    } else if (kind == TTC_FRAME_HEARTBEAT &&
               ttc_heartbeat_decode(message.data, order, &heartbeat)) {
        heartbeat_write_members(&heartbeat, json);
    }
}
