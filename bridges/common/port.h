/* What a bus needs from its CAN port. bridges/can has the kinds.
 *
 * A port heals by itself: it retries every second while it is missing, and logs each fault and
 * each recovery once. It never blocks, and never calls its listener from inside one of its own
 * operations or while it is being opened. */
#pragma once

#include <uv.h>

#include "config/config.h"
#include "protocol/wire/frame.h"

enum frame_origin {
    FRAME_FROM_WIRE,
    FRAME_FROM_THIS_HOST, /* another program on the same interface */
    FRAME_FROM_GATEWAY,
};

struct port_frame {
    struct ttc_frame frame;
    int64_t unix_us; /* when it arrived: from the kernel where it can tell, or from the log */
    enum frame_origin origin;
};

enum port_counter {
    PORT_LOST_KERNEL_QUEUE,       /* frames, or a tunnel's datagrams, that the socket dropped */
    PORT_LOST_CONTROLLER_OVERRUN, /* reports of an overrun; each is at least one frame */
    PORT_LOST_TUNNEL_GAP,         /* datagrams missing from the sequence */
    PORT_LOST_TRANSMIT,           /* frames that were accepted and never seen on the wire */
    PORT_BAD_INPUT,               /* datagrams or lines that could not be read */
    PORT_FOREIGN_DATAGRAMS,       /* from a host other than the configured one */
    PORT_ERROR_FRAMES,
    PORT_BUS_OFFS,
    PORT_COUNTER_COUNT,
};

enum {
    PORT_ERRORS_UNKNOWN = -1
};

struct port_status {
    bool up;       /* frames can arrive */
    bool can_send; /* up, and the transmit path is not stuck */
    /* Static strings. */
    const char *fault;      /* NULL, or a key such as "missing", "bus_off", "transmit_stalled" */
    const char *controller; /* NULL, "error_active", "error_warning", "error_passive", ... */
    int rx_errors;          /* the controller's counters, or PORT_ERRORS_UNKNOWN */
    int tx_errors;
    uint32_t bitrate; /* what the link runs at, where the port can tell; else 0 */
    uint32_t data_bitrate;
    bool mismatch; /* the link was up already, with settings other than the configured ones */
    uint64_t counters[PORT_COUNTER_COUNT];
};

struct port_listener {
    void *context;
    void (*on_frames)(void *context, const struct port_frame *frames, size_t count);
    /* `up`, `can_send`, `fault`, `controller` or a bit rate changed. Counters are polled. */
    void (*on_status)(void *context);
    /* A send that got PORT_BUSY may be tried again. */
    void (*on_writable)(void *context);
};

enum port_send_result {
    PORT_SENT,   /* it has left, as far as this port can tell */
    PORT_QUEUED, /* it comes back as FRAME_FROM_GATEWAY once it has been on the wire */
    PORT_BUSY,   /* not taken; on_writable or on_status follows */
};

struct port;

struct port_operations {
    /* The port keeps the frame off the wire after the monotonic deadline, as far as it can. */
    enum port_send_result (*send)(struct port *port, const struct ttc_frame *frame,
                                  uint64_t deadline_us);
    /* Releases the socket or device at once and the memory later. No callback follows. */
    void (*close)(struct port *port);
};

/* The first member of each kind's own struct. */
struct port {
    const struct port_operations *operations;
    struct port_status status;
};

/* Never fails: a port that cannot be had is down, and says why in the log. It copies what it
 * needs from the configuration. Its status is valid on return. */
typedef struct port *port_open_fn(uv_loop_t *loop, const struct bus_config *config,
                                  struct port_listener listener);
