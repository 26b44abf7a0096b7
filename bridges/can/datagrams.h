/* Receives from a UDP or CAN socket in batches, with the kernel's timestamps and drop count. */
#pragma once

#include <netinet/in.h>

#include "bridges/can/port_base.h"

enum {
    /* A port takes one batch in each turn of the loop, so a flooded bus starves no other. */
    DATAGRAM_BATCH = 32,
};

union ip_address {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
};

struct datagram {
    const uint8_t *bytes;
    size_t length;
    int flags; /* recvmsg's */
    int64_t unix_us;
    uint32_t dropped_before; /* by this socket, since the previous datagram */
    union ip_address sender;
};

struct datagram_socket {
    struct port_watch watch;
    uint32_t drops_passed;  /* the kernel's count, as of the last datagram */
    uint32_t drops_counted; /* and as of the port's counter */
};

/* Takes the descriptor, and gives it a large receive buffer. False, with errno, on failure. */
bool datagram_socket_start(struct datagram_socket *socket, struct port_base *base, int descriptor,
                           uv_poll_cb on_ready);

/* Returns how many arrived, or -1 with errno, and counts PORT_LOST_KERNEL_QUEUE. All sockets
 * share one buffer: the bytes last until the next call. */
int datagrams_receive(struct datagram_socket *socket, struct port_base *base,
                      struct datagram datagrams[DATAGRAM_BATCH]);
