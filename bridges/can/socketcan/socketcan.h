/* The state of a SocketCAN port, private to this folder. Three files work on it:
 *
 *   socketcan_port.c  follows the interface, and makes the status of all that is known
 *   receiver.c        reads frames and error frames
 *   transmitter.c     sends, one frame at a time, and watches its deadline */
#pragma once

#include "bridges/can/datagrams.h"
#include "bridges/can/socketcan/link_control.h"

enum link_action {
    LINK_READ,
    LINK_CONFIGURE,
    LINK_RESTART
};

/* Talking to an adapter can block, so it happens off the loop, one job at a time. */
struct link_job {
    uv_work_t work;
    bool running;
    enum link_action action;
    bool measure_queue;
    bool overtaken; /* an error frame has told the controller's state since it began */
    struct link_outcome outcome;
    struct link_state link;
    uint32_t queue_length;
};

struct receiver {
    enum can_state state;   /* by the latest error frame or reading of the link */
    unsigned recent_errors; /* error frames since the last tick */
    bool flooded;
    unsigned flood_ticks;
};

enum stall {
    STALL_NONE,
    STALL_FRAME,   /* our frame is past its deadline, and still in the kernel or the controller */
    STALL_QUEUE,   /* other programs' frames fill the kernel's queue */
    STALL_PURGED,  /* a restart has removed our frame; whether the bus works is unknown */
    STALL_RETRYING /* and the next frame may find that out */
};

struct transmitter {
    uv_timer_t timer;
    bool pending; /* `frame` has been handed to the kernel, and is not known to have left */
    bool echoed;
    struct ttc_frame frame;
    uint64_t sent_us;
    uint64_t deadline_us;
    uint64_t drops_at_send;
    uint64_t full_since_us; /* 0: the last send found room */
    uint32_t longest_queue;
    uint64_t retry_ms;
    enum stall stall;
    bool heard; /* another sender's frame, since the stall began */
};

struct socketcan_port {
    struct port_base base;
    enum ttc_root_protocol root;
    struct link_settings settings;
    struct link_state link;
    struct link_outcome setup; /* of the latest change that we made to this interface */
    int known_index;           /* of the interface that has had its one chance of a setup */
    struct port_watch monitor;
    struct link_job job;
    bool wants_reading;
    bool wants_restart;
    struct datagram_socket socket;
    int socket_error; /* from opening it */
    bool unbound;     /* its interface went away; one that comes back needs a new socket */
    struct receiver receiver;
    struct transmitter transmitter;
};

void socketcan_update_status(struct socketcan_port *port);

/* ENETDOWN, ENODEV or another error from the CAN socket. */
void socketcan_on_error(struct socketcan_port *port, int error);

bool socketcan_may_change_link(const struct socketcan_port *port);
void socketcan_restart(struct socketcan_port *port);

/* Binds a socket to the interface. Returns 0 or an errno. */
int receiver_open(struct socketcan_port *port);

/* Takes all that waits in the socket. It calls the listener, which may close the port. */
void receiver_drain(struct socketcan_port *port);
void receiver_set_state(struct socketcan_port *port, enum can_state state);
void receiver_tick(struct socketcan_port *port);

enum port_send_result transmitter_send(void *self, const struct ttc_frame *frame,
                                       uint64_t deadline_us);
void transmitter_on_frame(struct socketcan_port *port, const struct port_frame *arrival);

/* The controller has dropped what it had to send: on bus-off, a restart, or going down. */
void transmitter_on_flush(struct socketcan_port *port);
void transmitter_on_restart(struct socketcan_port *port);
void transmitter_on_queue_length(struct socketcan_port *port, uint32_t length);
void transmitter_tick(struct socketcan_port *port);

/* Blocks if a write is stuck, since nobody would watch its deadline afterwards. */
void transmitter_close(struct socketcan_port *port);

/* The interface is down or gone, and its queue with it. */
void transmitter_reset(struct socketcan_port *port);
