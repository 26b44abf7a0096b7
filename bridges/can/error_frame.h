/* What a controller's error frame says, as linux/can/error.h lays it out. Pure functions. */
#pragma once

#include <linux/can/netlink.h>

#include "protocol/wire/frame.h"

enum {
    ERROR_FRAME_TEXT_SIZE = 256
};

struct error_report {
    bool has_state;
    enum can_state state;
    bool has_counters;
    uint8_t tx_errors;
    uint8_t rx_errors;
    bool overrun;   /* the controller lost received frames */
    bool restarted; /* and has dropped what it had to send */
};

struct error_report error_frame_read(const struct ttc_frame *frame);

/* Such as "no acknowledgement, error passive". */
void error_frame_describe(const struct ttc_frame *frame, char text[ERROR_FRAME_TEXT_SIZE]);

/* "error_active" and so on; NULL for CAN_STATE_MAX. */
const char *controller_state_name(enum can_state state);
