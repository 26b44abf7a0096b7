/* What the kernel knows about a CAN interface. libsocketcan's getters would take a dump of all
 * interfaces for each field, know nothing of FD, and complain on standard error about vcan. */
#pragma once

#include <linux/can/netlink.h>
#include <stdbool.h>
#include <stdint.h>

struct link_state {
    int error; /* 0, ENODEV if there is no such interface, or another errno */
    int index;
    bool is_can;
    bool is_controller; /* it has a bit rate and a state, unlike vcan and vxcan */
    bool raised;        /* `ip link set up` */
    bool carrier;
    bool running;
    bool echoes; /* the driver reports a frame once it has been on the wire */
    bool fd;
    bool listen_only;
    bool one_shot;
    enum can_state state; /* CAN_STATE_MAX: unknown */
    bool has_counters;
    struct can_berr_counter counters;
    uint32_t bitrate;
    uint32_t data_bitrate;
    uint32_t restart_ms;
};

/* These block. */
struct link_state link_state_read(const char *name);

/* How many frames, of all programs, wait in the kernel's transmit queue. */
uint32_t link_queue_length(int index);
