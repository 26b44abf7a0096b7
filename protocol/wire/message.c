#include "protocol/wire/message.h"

#include "protocol/wire/address_map.h"
#include "protocol/wire/device_address.h"
#include "protocol/wire/heartbeat.h"

static enum ttc_frame_kind check_range(uint16_t address, size_t length)
{
    if (length == 0 || !ttc_length_is_legal(length, true)) {
        return TTC_FRAME_BAD_LENGTH;
    }
    return ttc_range_fits_space(address, length) ? TTC_FRAME_MESSAGE : TTC_FRAME_PAST_END;
}

static enum ttc_frame_kind check_payload(const struct ttc_message *message)
{
    switch (ttc_function_payload(message->header.function)) {
    case TTC_PAYLOAD_REGISTERS:
        return check_range(message->header.address, message->length);
    case TTC_PAYLOAD_COUNT:
        return check_range(message->header.address, message->length == 1 ? message->data[0] : 0);
    case TTC_PAYLOAD_ERROR:
        return message->length == 2 ? TTC_FRAME_MESSAGE : TTC_FRAME_BAD_LENGTH;
    default:
        return TTC_FRAME_UNKNOWN_FUNCTION;
    }
}

enum ttc_frame_kind ttc_message_decode(const struct ttc_frame *frame, enum ttc_root_protocol root,
                                       struct ttc_message *message)
{
    if (frame->error) {
        return TTC_FRAME_BUS_ERROR;
    }
    if (frame->remote) {
        return TTC_FRAME_REMOTE;
    }
    if (!frame->extended) {
        return TTC_FRAME_STANDARD_ID;
    }
    struct ttc_header header = ttc_identifier_unpack(frame->id, root);
    *message = (struct ttc_message){.header = header, .length = frame->length, .data = frame->data};

    if (!ttc_length_is_legal(frame->length, frame->fd)) {
        return TTC_FRAME_BAD_LENGTH;
    }
    if (ttc_base_is_forbidden(header.address, header.urgent)) {
        return TTC_FRAME_FORBIDDEN_ID;
    }
    if (ttc_device_is_heartbeater(header.device)) {
        uint16_t heartbeat = ttc_heartbeat_address(root);
        if (header.address == heartbeat) {
            return frame->length == TTC_HEARTBEAT_LENGTH ? TTC_FRAME_HEARTBEAT
                                                         : TTC_FRAME_BAD_LENGTH;
        }
        if (root == TTC_ROOT_A002 && header.address == heartbeat + 1) {
            return TTC_FRAME_SYNC;
        }
    }
    return check_payload(message);
}

struct ttc_frame ttc_message_encode(const struct ttc_message *message, enum ttc_root_protocol root)
{
    struct ttc_frame frame = {
        .id = ttc_identifier_pack(message->header, root),
        .extended = true,
        .fd = message->length > TTC_CLASSIC_MAX_LENGTH,
        .length = message->length,
    };
    for (size_t i = 0; i < message->length; i++) {
        frame.data[i] = message->data[i];
    }
    return frame;
}

const char *ttc_frame_kind_name(enum ttc_frame_kind kind)
{
    static const char *const names[TTC_FRAME_KIND_COUNT] = {
        "message", "heartbeat", "sync",       "unknown_function", "standard_id",
        "remote",  "bus_error", "bad_length", "past_end",         "forbidden_id",
    };
    return names[kind];
}

bool ttc_message_is_from_device(const struct ttc_message *message)
{
    if (ttc_function_payload(message->header.function) == TTC_PAYLOAD_ERROR) {
        return ttc_function_is_to_device(message->data[0]);
    }
    return ttc_function_is_from_device(message->header.function);
}
