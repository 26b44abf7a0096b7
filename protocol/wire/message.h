/* A frame in TTCANopen's terms. */
#pragma once

#include "protocol/wire/frame.h"
#include "protocol/wire/function.h"
#include "protocol/wire/identifier.h"

/* What a frame turned out to be. From TTC_FRAME_STANDARD_ID on, it is no TTCANopen message. */
enum ttc_frame_kind {
    TTC_FRAME_MESSAGE,
    TTC_FRAME_HEARTBEAT, /* eight bytes at the heartbeat's address from a heartbeater, any code */
    TTC_FRAME_SYNC,      /* a heartbeater's frame at 0x0A03 */
    TTC_FRAME_UNKNOWN_FUNCTION,
    TTC_FRAME_STANDARD_ID,
    TTC_FRAME_REMOTE,
    TTC_FRAME_BUS_ERROR,
    TTC_FRAME_BAD_LENGTH,
    TTC_FRAME_PAST_END, /* runs past the end of its space */
    TTC_FRAME_FORBIDDEN_ID,
    TTC_FRAME_KIND_COUNT,
};

struct ttc_message {
    struct ttc_header header;
    uint8_t length;
    const uint8_t *data; /* borrowed; after decoding, it points into the frame */
};

/* Fills in the message for every extended data frame, also a malformed one. */
enum ttc_frame_kind ttc_message_decode(const struct ttc_frame *frame, enum ttc_root_protocol root,
                                       struct ttc_message *message);

/* The length must be legal. The frame is FD only where its length needs that. */
struct ttc_frame ttc_message_encode(const struct ttc_message *message, enum ttc_root_protocol root);

/* A lower-case key, such as "bad_length". */
const char *ttc_frame_kind_name(enum ttc_frame_kind kind);

/* True if the device named in a TTC_FRAME_MESSAGE sent it. An error goes against the direction
 * of the function that failed. */
bool ttc_message_is_from_device(const struct ttc_message *message);
