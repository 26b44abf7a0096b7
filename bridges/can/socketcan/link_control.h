/* Sets a CAN interface up, and tells how one differs from the configuration. */
#pragma once

#include "bridges/can/socketcan/link_state.h"
#include "bridges/can/socketcan/netlink.h"

struct link_settings {
    const char *name;
    uint32_t bitrate; /* 0: the link is never touched */
    uint32_t data_bitrate;
    uint32_t restart_ms;
    bool fd;
    bool listen_only;
};

struct link_outcome {
    int error;        /* 0, or an errno; EPERM without CAP_NET_ADMIN */
    const char *step; /* what failed: "set the bit rate" */
};

struct link_text {
    char text[256];
};

/* These two block. The first takes a link that is down. */
struct link_outcome link_configure(const struct link_settings *settings,
                                   const struct link_state *link);
/* Down and up again: ends bus-off, and empties the kernel's queue and the controller. */
struct link_outcome link_restart(const char *name);

/* The message that turns FD on. The kernel wants the mode and both timings at once. */
void link_fd_request(const struct link_settings *settings, int index,
                     struct netlink_request *request);

/* The `ip` command that does what link_configure does. */
struct link_text link_command(const struct link_settings *settings, const struct link_state *link);

/* Such as "runs at 250000 bit/s, not 500000"; "" if the link is as configured. */
struct link_text link_mismatch(const struct link_settings *settings, const struct link_state *link);
