/* An identifier with Linux's flag bits, as SocketCAN, cannelloni and candump have it. */
#pragma once

#include <linux/can.h>

#include "protocol/wire/frame.h"

static inline uint32_t linux_id_of(const struct ttc_frame *frame)
{
    return frame->id | (frame->extended ? CAN_EFF_FLAG : 0) | (frame->remote ? CAN_RTR_FLAG : 0) |
           (frame->error ? CAN_ERR_FLAG : 0);
}

/* A classic frame with no data yet. An error frame has no identifier, so it is never extended. */
static inline struct ttc_frame frame_of_linux_id(uint32_t id)
{
    return (struct ttc_frame){
        .id = id & (id & (CAN_EFF_FLAG | CAN_ERR_FLAG) ? CAN_EFF_MASK : CAN_SFF_MASK),
        .extended = (id & (CAN_EFF_FLAG | CAN_ERR_FLAG)) == CAN_EFF_FLAG,
        .remote = (id & CAN_RTR_FLAG) != 0,
        .error = (id & CAN_ERR_FLAG) != 0,
    };
}
