#include "bridges/can/cannelloni/cannelloni_port.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "bridges/can/cannelloni/cannelloni_format.h"
#include "bridges/can/datagrams.h"
#include "bridges/common/clock.h"
#include "bridges/common/log.h"

enum {
    LOOK_UP_EVERY_TICKS = 60, /* a peer's name may move to another address */
    REORDER_LIMIT_US = 1000000,
};

enum side {
    LOCAL,
    PEER,
    SIDE_COUNT
};

struct cannelloni_port {
    struct port_base base;
    struct datagram_socket socket;
    int family; /* the socket's */
    struct addrinfo *addresses[SIDE_COUNT];
    union ip_address destination;
    uv_getaddrinfo_t lookup;
    enum side lookup_side;
    bool looking_up;
    bool peer_is_named;
    unsigned ticks;
    struct cannelloni_sequence received;
    uint64_t received_us;    /* monotonic: a step of the wall clock is no pause */
    uint32_t dropped_unseen; /* by the kernel, since the peer's last readable datagram */
    uint8_t next_sequence;
};

static void on_ready(uv_poll_t *poll, int status, int events);
static void look_up(struct cannelloni_port *port, enum side side);

/* One form for both families: IPv4 as ::ffff:a.b.c.d. */
static struct in6_addr host_of(const void *address)
{
    struct in6_addr host = {.s6_addr = {[10] = 0xFF, [11] = 0xFF}};

    if (((const struct sockaddr *)address)->sa_family == AF_INET6) {
        return ((const struct sockaddr_in6 *)address)->sin6_addr;
    }
    memcpy(&host.s6_addr[12], &((const struct sockaddr_in *)address)->sin_addr, 4);
    return host;
}

static socklen_t size_of(const union ip_address *address)
{
    return address->any.sa_family == AF_INET ? sizeof address->v4 : sizeof address->v6;
}

static const struct addrinfo *find_peer(const struct cannelloni_port *port,
                                        const union ip_address *sender)
{
    struct in6_addr wanted = host_of(sender);
    const struct addrinfo *each = port->addresses[PEER];

    for (; each; each = each->ai_next) {
        struct in6_addr host = host_of(each->ai_addr);
        if (memcmp(&host, &wanted, sizeof host) == 0) {
            break;
        }
    }
    return each;
}

static void aim_at(struct cannelloni_port *port, const struct addrinfo *peer)
{
    memcpy(&port->destination, peer->ai_addr, peer->ai_addrlen);
}

/* The peer's first address that a socket of this family can reach. IPv4 is cannelloni's default,
 * and an IPv6 socket bound to :: can send to it too. */
static const struct addrinfo *choose_peer(const struct cannelloni_port *port, int family)
{
    const struct addrinfo *fallback = NULL;
    for (const struct addrinfo *each = port->addresses[PEER]; each; each = each->ai_next) {
        if (each->ai_family == family) {
            return each;
        }
        if (!fallback && family == AF_INET6) {
            fallback = each;
        }
    }
    return fallback;
}

static bool check_sender(struct cannelloni_port *port, const struct datagram *datagram)
{
    const struct addrinfo *peer = find_peer(port, &datagram->sender);
    char host[INET6_ADDRSTRLEN] = "";

    if (peer) {
        aim_at(port, peer); /* of a name's addresses, the one that is alive */
    } else if (port_count(&port->base, PORT_FOREIGN_DATAGRAMS, 1)) {
        uv_ip_name(&datagram->sender.any, host, sizeof host);
        log_warning("%s: ignoring datagrams from %s, because the port names %s as its peer "
                    "(foreign_datagrams counts them)",
                    port->base.name, host, port->base.config.peer.host);
    }
    return peer != NULL;
}

/* False for a datagram that newer ones have overtaken. It is counted as lost already, and its
 * values would replace newer ones. */
static bool check_sequence(struct cannelloni_port *port, uint8_t number)
{
    uint64_t now_us = clock_monotonic_us();

    if (now_us - port->received_us > REORDER_LIMIT_US) {
        port->received.missing = 0;
    }
    port->received_us = now_us;
    struct cannelloni_step step = cannelloni_follow(&port->received, number);
    if (port->dropped_unseen > 0) {
        /* These are counted already, and may have taken the numbers round any number of times. */
        step.skipped -= step.skipped < port->dropped_unseen ? step.skipped : port->dropped_unseen;
        port->dropped_unseen = 0;
    }
    if (port_count(&port->base, PORT_LOST_TUNNEL_GAP, step.skipped)) {
        log_warning("%s: datagrams from %s were lost on the way; check the network "
                    "(lost_tunnel_gap counts them)",
                    port->base.name, port->base.config.peer.host);
    }
    return !step.late;
}

static void take_datagram(struct cannelloni_port *port, const struct datagram *datagram,
                          struct port_batch *batch)
{
    struct cannelloni_reader reader;
    struct port_frame arrival = {.unix_us = datagram->unix_us, .origin = FRAME_FROM_WIRE};

    if (datagram->dropped_before > 0) {
        port->dropped_unseen += datagram->dropped_before;
        port->received.missing = 0;
    }
    if (!check_sender(port, datagram)) {
        return;
    }
    const char *flaw = cannelloni_open(&reader, datagram->bytes, datagram->length);
    if (flaw) {
        if (port_count(&port->base, PORT_BAD_INPUT, 1)) {
            log_warning("%s: ignoring a datagram from %s: %s; the peer must speak cannelloni over "
                        "UDP (bad_input counts further ones)",
                        port->base.name, port->base.config.peer.host, flaw);
        }
        return;
    }
    if (!check_sequence(port, reader.sequence)) {
        return;
    }
    while (cannelloni_next(&reader, &arrival.frame)) {
        port_count(&port->base, PORT_ERROR_FRAMES, arrival.frame.error);
        port_batch_add(&port->base, batch, &arrival);
    }
}

static void on_ready(uv_poll_t *poll, int status, int events)
{
    struct cannelloni_port *port = poll->data;
    struct datagram datagrams[DATAGRAM_BATCH];
    struct port_batch batch;

    /* After an error libuv stops polling. Reading clears the error. */
    if (status < 0 || (events & UV_WRITABLE)) {
        uv_poll_start(poll, UV_READABLE, on_ready);
    }
    int count = datagrams_receive(&port->socket, &port->base, datagrams);
    batch.count = 0;
    for (int i = 0; i < count; i++) {
        take_datagram(port, &datagrams[i], &batch);
    }
    port_batch_flush(&port->base, &batch);
    if (status < 0 || (events & UV_WRITABLE)) {
        port_offer_room(&port->base);
    }
}

static enum port_send_result send_frame(void *self, const struct ttc_frame *frame,
                                        uint64_t deadline_us)
{
    struct cannelloni_port *port = self;
    uint8_t bytes[CANNELLONI_SINGLE_MAX_SIZE];
    size_t length = cannelloni_pack(frame, port->next_sequence, bytes);

    (void)deadline_us; /* the format has no way to pass it on */
    if (sendto(port->socket.watch.descriptor, bytes, length, 0, &port->destination.any,
               size_of(&port->destination)) >= 0) {
        port->next_sequence++;
        return PORT_SENT;
    }
    if (errno == EAGAIN || errno == EINTR) {
        uv_poll_start(port->socket.watch.poll, UV_READABLE | UV_WRITABLE, on_ready);
    } else {
        port_set_mute(&port->base, "unreachable",
                      "%s; check the network, and that the listen address can reach the peer",
                      strerror(errno));
        port_tick_soon(&port->base);
    }
    return PORT_BUSY;
}

/* Connecting a spare UDP socket finds the route, and sends nothing. */
static bool has_route(const struct cannelloni_port *port)
{
    union ip_address local = {0};
    socklen_t size = sizeof local;
    int spare = socket(port->family, SOCK_DGRAM | SOCK_CLOEXEC, 0);

    if (spare < 0) {
        return false;
    }
    getsockname(port->socket.watch.descriptor, &local.any, &size);
    *(port->family == AF_INET ? &local.v4.sin_port : &local.v6.sin6_port) = 0;
    bool found = bind(spare, &local.any, size) == 0 &&
                 connect(spare, &port->destination.any, size_of(&port->destination)) == 0;
    close(spare);
    return found;
}

static bool bind_to(struct cannelloni_port *port, const struct addrinfo *local)
{
    int descriptor = socket(local->ai_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);

    if (descriptor < 0 ||
        !datagram_socket_start(&port->socket, &port->base, descriptor, on_ready)) {
        return false;
    }
    if (bind(descriptor, local->ai_addr, local->ai_addrlen) != 0) {
        int error = errno;
        port_watch_close(&port->socket.watch);
        errno = error;
        return false;
    }
    port->family = local->ai_family;
    return true;
}

static void bind_socket(struct cannelloni_port *port)
{
    const struct addrinfo *local = NULL;

    for (const struct addrinfo *each = port->addresses[LOCAL]; each; each = each->ai_next) {
        if (choose_peer(port, each->ai_family) && (!local || each->ai_family == AF_INET)) {
            local = each;
        }
    }
    if (!local) {
        port_set_down(&port->base, "cannot_bind",
                      "the peer has only IPv6 addresses; listen on one too, such as [::]");
    } else if (!bind_to(port, local)) {
        port_set_down(&port->base, "cannot_bind",
                      "cannot listen on UDP port %u: %s; give listen= a free port and an address "
                      "of this machine. Retrying every second",
                      port->base.config.listen.port, strerror(errno));
    } else {
        aim_at(port, choose_peer(port, port->family));
        port_set_up(&port->base);
    }
}

static void keep_addresses(struct cannelloni_port *port, enum side side, struct addrinfo *found)
{
    uv_freeaddrinfo(port->addresses[side]);
    port->addresses[side] = found;
}

static void on_peer_known(struct cannelloni_port *port)
{
    if (!port->socket.watch.poll) {
        bind_socket(port);
    } else if (!find_peer(port, &port->destination) && choose_peer(port, port->family)) {
        aim_at(port, choose_peer(port, port->family));
    }
    if (!port->socket.watch.poll || port->peer_is_named) {
        port_tick_soon(&port->base);
    }
}

static const struct endpoint *endpoint_of(const struct cannelloni_port *port, enum side side)
{
    return side == LOCAL ? &port->base.config.listen : &port->base.config.peer;
}

static void on_lookup_failed(struct cannelloni_port *port, int error)
{
    /* A link that works keeps its addresses while the name service is away. */
    if (!port->socket.watch.poll) {
        port_set_down(&port->base, "unresolved",
                      "cannot look up \"%s\": %s; check the name. Retrying every second",
                      endpoint_of(port, port->lookup_side)->host, uv_strerror(error));
    }
    port_tick_soon(&port->base);
}

static void on_looked_up(uv_getaddrinfo_t *lookup, int status, struct addrinfo *found)
{
    struct cannelloni_port *port = lookup->data;

    port->looking_up = false;
    if (port->base.closed) {
        uv_freeaddrinfo(found);
    } else if (status < 0) {
        on_lookup_failed(port, status);
    } else {
        keep_addresses(port, port->lookup_side, found);
        if (port->lookup_side == LOCAL) {
            look_up(port, PEER);
        } else {
            on_peer_known(port);
        }
    }
    port_release(&port->base);
}

/* Finds the addresses of this side and the next: numeric ones at once, names off the loop. */
static void look_up(struct cannelloni_port *port, enum side side)
{
    for (; side < SIDE_COUNT; side++) {
        const struct endpoint *endpoint = endpoint_of(port, side);
        struct addrinfo hints = {.ai_socktype = SOCK_DGRAM,
                                 .ai_flags = AI_PASSIVE | AI_NUMERICSERV | AI_NUMERICHOST};
        struct addrinfo *found = NULL;
        char service[sizeof "65535"];

        snprintf(service, sizeof service, "%u", endpoint->port);
        if (getaddrinfo(endpoint->host, service, &hints, &found) == 0) {
            keep_addresses(port, side, found);
            continue;
        }
        hints.ai_flags &= ~AI_NUMERICHOST;
        port->peer_is_named |= side == PEER;
        port->lookup_side = side;
        port->lookup.data = port;
        int error = uv_getaddrinfo(port->base.loop, &port->lookup, on_looked_up, endpoint->host,
                                   service, &hints);
        if (error) {
            on_lookup_failed(port, error);
        } else {
            port->looking_up = true;
            port_hold(&port->base);
        }
        return;
    }
    on_peer_known(port);
}

static void tick(void *self)
{
    struct cannelloni_port *port = self;
    bool bound = port->socket.watch.poll != NULL;

    if (bound && port->base.port.status.fault && has_route(port)) {
        port_set_up(&port->base);
    }
    if (!port->looking_up &&
        (!bound || (port->peer_is_named && ++port->ticks % LOOK_UP_EVERY_TICKS == 0))) {
        look_up(port, bound ? PEER : LOCAL);
    }
    if (port->base.port.status.fault || port->peer_is_named) {
        port_tick_soon(&port->base);
    }
}

static void close_port(void *self)
{
    struct cannelloni_port *port = self;

    port_watch_close(&port->socket.watch);
    if (port->looking_up) {
        uv_cancel((uv_req_t *)&port->lookup);
    }
}

static void destroy(void *self)
{
    keep_addresses(self, LOCAL, NULL);
    keep_addresses(self, PEER, NULL);
}

struct port *cannelloni_port_open(uv_loop_t *loop, const struct bus_config *config,
                                  struct port_listener listener)
{
    static const struct port_class class = {sizeof(struct cannelloni_port), send_frame, tick,
                                            close_port, destroy};
    struct cannelloni_port *port = port_base_create(&class, loop, config, listener);

    look_up(port, LOCAL);
    return port_base_opened(&port->base);
}
