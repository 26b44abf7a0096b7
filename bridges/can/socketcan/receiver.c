#include <errno.h>
#include <linux/can/error.h>
#include <linux/can/raw.h>
#include <string.h>
#include <unistd.h>

#include "bridges/can/error_frame.h"
#include "bridges/can/linux_id.h"
#include "bridges/can/socketcan/socketcan.h"
#include "bridges/common/log.h"

enum {
    /* Error frames in a second. A bus that retries one frame for ever gives thousands. */
    FLOOD_LIMIT = 200,
    MOST_BATCHES = 400, /* all that the socket can hold */
    /* Losing arbitration is a bus's normal business. */
    ALL_ERRORS = CAN_ERR_MASK & ~CAN_ERR_LOSTARB,
    VITAL_ERRORS = CAN_ERR_BUSOFF | CAN_ERR_RESTARTED,
};

static bool set_option(int descriptor, int option, int value)
{
    return setsockopt(descriptor, SOL_CAN_RAW, option, &value, sizeof value) == 0;
}

static void filter_errors(const struct socketcan_port *port, int classes)
{
    set_option(port->socket.watch.descriptor, CAN_RAW_ERR_FILTER, classes);
}

void receiver_set_state(struct socketcan_port *port, enum can_state state)
{
    if (state == port->receiver.state) {
        return;
    }
    port->receiver.state = state;
    port_count(&port->base, PORT_BUS_OFFS, state == CAN_STATE_BUS_OFF);
    if (state == CAN_STATE_BUS_OFF) {
        transmitter_on_flush(port);
    }
    socketcan_update_status(port);
}

/* In a flood the kernel drops the error frames for us. Each tick takes a new sample. */
static void watch_for_flood(struct socketcan_port *port)
{
    struct receiver *receiver = &port->receiver;

    if (++receiver->recent_errors == FLOOD_LIMIT) {
        filter_errors(port, VITAL_ERRORS | CAN_ERR_CRTL);
        receiver->flooded = true;
        receiver->flood_ticks = 0;
        socketcan_update_status(port);
    } else if (receiver->recent_errors == 2 * FLOOD_LIMIT) {
        filter_errors(port, VITAL_ERRORS);
    }
    port_tick_soon(&port->base);
}

void receiver_tick(struct socketcan_port *port)
{
    struct receiver *receiver = &port->receiver;

    if (receiver->recent_errors >= FLOOD_LIMIT) {
        filter_errors(port, ALL_ERRORS);
    }
    receiver->recent_errors = 0;
    /* The first tick only ends the second in which the limit was reached. */
    receiver->flooded &= ++receiver->flood_ticks < 2;
}

static void take_error(struct socketcan_port *port, const struct ttc_frame *frame)
{
    struct error_report report = error_frame_read(frame);

    port_count(&port->base, PORT_ERROR_FRAMES, 1);
    if (port_count(&port->base, PORT_LOST_CONTROLLER_OVERRUN, report.overrun)) {
        log_warning("%s: the controller of %s overran and lost frames; its driver is too slow for "
                    "this load (lost_controller_overrun counts further reports)",
                    port->base.name, port->settings.name);
    }
    if (report.has_counters) {
        port->base.port.status.tx_errors = report.tx_errors;
        port->base.port.status.rx_errors = report.rx_errors;
    }
    if (report.restarted) {
        transmitter_on_flush(port);
    }
    if (report.has_state) {
        port->job.overtaken = true;
        receiver_set_state(port, report.state);
    }
    watch_for_flood(port);
}

static bool unpack(const struct datagram *datagram, struct port_frame *arrival)
{
    struct canfd_frame raw;

    if (datagram->length != CAN_MTU && datagram->length != CANFD_MTU) {
        return false;
    }
    memcpy(&raw, datagram->bytes, datagram->length);
    arrival->unix_us = datagram->unix_us;
    arrival->origin = datagram->flags & MSG_CONFIRM     ? FRAME_FROM_GATEWAY
                      : datagram->flags & MSG_DONTROUTE ? FRAME_FROM_THIS_HOST
                                                        : FRAME_FROM_WIRE;
    arrival->frame = frame_of_linux_id(raw.can_id);
    arrival->frame.fd = datagram->length == CANFD_MTU;
    arrival->frame.bit_rate_switch = arrival->frame.fd && (raw.flags & CANFD_BRS);
    arrival->frame.length = raw.len;
    if (raw.len > (arrival->frame.fd ? CANFD_MAX_DLEN : CAN_MAX_DLEN)) {
        return false;
    }
    memcpy(arrival->frame.data, raw.data, raw.len);
    return true;
}

/* Frames must reach the listener before a fault that followed them does. */
static void take(struct socketcan_port *port, const struct port_frame *arrival,
                 struct port_batch *batch)
{
    if (arrival->frame.error) {
        port_batch_flush(&port->base, batch);
        if (!port->base.closed) {
            take_error(port, &arrival->frame);
        }
    } else {
        if (port->receiver.state == CAN_STATE_BUS_OFF) {
            receiver_set_state(port, CAN_STATE_ERROR_ACTIVE); /* some restart without a word */
        }
        transmitter_on_frame(port, arrival);
    }
    port_batch_add(&port->base, batch, arrival);
}

/* Returns how many frames it took, or minus an errno. */
static int take_batch(struct socketcan_port *port)
{
    struct datagram datagrams[DATAGRAM_BATCH];
    struct port_batch batch;
    struct port_frame arrival;

    if (!port->socket.watch.poll) {
        return 0;
    }
    int count = datagrams_receive(&port->socket, &port->base, datagrams);
    if (count < 0) {
        return -errno;
    }
    batch.count = 0;
    for (int i = 0; i < count && !port->base.closed; i++) {
        if (unpack(&datagrams[i], &arrival)) {
            take(port, &arrival, &batch);
        } else {
            port_count(&port->base, PORT_BAD_INPUT, 1);
        }
    }
    port_batch_flush(&port->base, &batch);
    return count;
}

/* A socket reports an error ahead of the frames that came before it. */
static void drain_and_report(struct socketcan_port *port, int error)
{
    int result = -1;

    for (int i = 0; result != 0 && i < MOST_BATCHES; i++) {
        result = take_batch(port);
        error = result < 0 ? -result : error;
    }
    if (error && !port->base.closed) {
        socketcan_on_error(port, error);
    }
}

void receiver_drain(struct socketcan_port *port)
{
    drain_and_report(port, 0);
}

static void on_ready(uv_poll_t *poll, int status, int events)
{
    struct socketcan_port *port = poll->data;

    (void)events;
    if (status < 0) {
        uv_poll_start(poll, UV_READABLE, on_ready); /* libuv has stopped; reading clears it */
    }
    int result = take_batch(port);
    if (result < 0) {
        drain_and_report(port, -result);
    }
    if (!port->transmitter.pending && port->transmitter.full_since_us == 0) {
        port_offer_room(&port->base);
    }
}

int receiver_open(struct socketcan_port *port)
{
    const struct sockaddr_can address = {.can_family = AF_CAN, .can_ifindex = port->link.index};
    int descriptor = socket(AF_CAN, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, CAN_RAW);

    if (descriptor < 0 ||
        !datagram_socket_start(&port->socket, &port->base, descriptor, on_ready)) {
        return errno;
    }
    if (!set_option(descriptor, CAN_RAW_FD_FRAMES, 1) ||
        !set_option(descriptor, CAN_RAW_RECV_OWN_MSGS, 1) ||
        !set_option(descriptor, CAN_RAW_ERR_FILTER, ALL_ERRORS) ||
        bind(descriptor, (const struct sockaddr *)&address, sizeof address) != 0) {
        int error = errno;
        port_watch_close(&port->socket.watch);
        return error;
    }
    port->receiver = (struct receiver){.state = CAN_STATE_MAX};
    return 0;
}
