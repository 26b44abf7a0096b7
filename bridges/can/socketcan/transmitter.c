/* Linux cannot take back a frame that it has queued, and a controller that gets no
 * acknowledgement retries for ever: the frame goes out whenever the cable is back. So the kernel
 * gets one frame at a time. If that is a write and outlives its deadline, a restart of the link
 * removes it. A read is left there, and shows when the bus works again. */
#include <errno.h>
#include <linux/sock_diag.h>
#include <string.h>

#include "bridges/can/linux_id.h"
#include "bridges/can/socketcan/socketcan.h"
#include "bridges/common/clock.h"
#include "bridges/common/log.h"
#include "protocol/wire/message.h"

enum {
    /* A frame handed over just before its deadline still needs its turn on a healthy bus. */
    LEAST_WAIT_US = 50000,
    QUEUE_PATIENCE_US = 200000,
    LONGEST_RETRY_MS = 32,
};

static void on_timer(uv_timer_t *timer);

/* A frame is charged to its socket until the driver takes it from the queue. */
static bool kernel_holds_frame(const struct socketcan_port *port)
{
    uint32_t memory[SK_MEMINFO_VARS] = {0};
    socklen_t size = sizeof memory;

    getsockopt(port->socket.watch.descriptor, SOL_SOCKET, SO_MEMINFO, memory, &size);
    return memory[SK_MEMINFO_WMEM_ALLOC] > 0;
}

static void set_stall(struct socketcan_port *port, enum stall stall)
{
    if (port->transmitter.stall != stall) {
        port->transmitter.stall = stall;
        port->transmitter.heard = false;
        port->transmitter.longest_queue = 0;
        socketcan_update_status(port);
    }
}

/* Room in the queue raises no event, so this looks again, less and less often. */
static void retry_soon(struct transmitter *transmitter)
{
    uint64_t wait_ms = transmitter->retry_ms > 0 ? transmitter->retry_ms : 1;

    transmitter->retry_ms = wait_ms < LONGEST_RETRY_MS ? 2 * wait_ms : wait_ms;
    uv_timer_start(&transmitter->timer, on_timer, wait_ms, 0);
}

static void finish(struct socketcan_port *port, enum stall stall)
{
    struct transmitter *transmitter = &port->transmitter;

    transmitter->pending = false;
    uv_timer_stop(&transmitter->timer);
    set_stall(port, stall);
}

static void give_up(struct socketcan_port *port, enum stall stall)
{
    port_count(&port->base, PORT_LOST_TRANSMIT, port->transmitter.pending);
    finish(port, stall);
    port_status_changed(&port->base); /* for on_writable */
}

static bool is_read(const struct socketcan_port *port)
{
    struct ttc_message message;
    return ttc_message_decode(&port->transmitter.frame, port->root, &message) ==
               TTC_FRAME_MESSAGE &&
           ttc_function_payload(message.header.function) == TTC_PAYLOAD_COUNT;
}

static void warn_of_late_write(const struct socketcan_port *port)
{
    char text[TTC_FRAME_TEXT_SIZE];

    ttc_frame_format(&port->transmitter.frame, text);
    log_warning("%s: the write %s is stuck in the kernel and cannot be taken back: it will go out "
                "when the bus returns. To discard it, take %s down and up; with \"bitrate\" and "
                "CAP_NET_ADMIN the gateway does that itself",
                port->base.name, text, port->settings.name);
}

static void expire(struct socketcan_port *port)
{
    set_stall(port, STALL_FRAME);
    if (is_read(port)) {
        return;
    }
    if (socketcan_may_change_link(port)) {
        socketcan_restart(port);
    } else {
        warn_of_late_write(port);
    }
}

static void on_timer(uv_timer_t *timer)
{
    struct socketcan_port *port = timer->data;
    struct transmitter *transmitter = &port->transmitter;
    bool due = clock_monotonic_us() >= transmitter->deadline_us;
    uint64_t sent_us = transmitter->sent_us;

    if (due && transmitter->pending) {
        receiver_drain(port); /* the echo may be waiting behind other frames */
    }
    if (port->base.closed || sent_us != transmitter->sent_us) {
        return; /* the listener has closed the port, or sent the next frame */
    }
    if (transmitter->pending && transmitter->echoed && !kernel_holds_frame(port)) {
        finish(port, STALL_NONE);
    }
    if (!transmitter->pending) {
        port_offer_room(&port->base);
    } else if (due) {
        expire(port);
    } else if (transmitter->echoed) {
        retry_soon(transmitter);
    } else {
        uv_timer_start(timer, on_timer, clock_ms_until(transmitter->deadline_us), 0);
    }
}

static enum port_send_result on_queue_full(struct socketcan_port *port)
{
    struct transmitter *transmitter = &port->transmitter;
    uint64_t now_us = clock_monotonic_us();

    if (now_us - transmitter->full_since_us > 2 * (uint64_t)QUEUE_PATIENCE_US) { /* a new spell */
        transmitter->full_since_us = now_us;
        transmitter->retry_ms = 0;
    }
    if (now_us - transmitter->full_since_us >= QUEUE_PATIENCE_US) {
        set_stall(port, STALL_QUEUE);
    } else {
        retry_soon(transmitter);
    }
    return PORT_BUSY;
}

static enum port_send_result on_refused(struct socketcan_port *port, int error)
{
    if (error == ENOBUFS || error == EAGAIN || error == EINTR) {
        return on_queue_full(port);
    }
    if (error != EINVAL) {
        socketcan_on_error(port, error);
        return PORT_BUSY;
    }
    /* An FD frame on a classic link, which is reported as a mismatch. It would never fit. */
    port_count(&port->base, PORT_LOST_TRANSMIT, 1);
    return PORT_QUEUED;
}

enum port_send_result transmitter_send(void *self, const struct ttc_frame *frame,
                                       uint64_t deadline_us)
{
    struct socketcan_port *port = self;
    struct transmitter *transmitter = &port->transmitter;
    struct canfd_frame raw = {.can_id = linux_id_of(frame),
                              .len = frame->length,
                              .flags = frame->fd && frame->bit_rate_switch ? CANFD_BRS : 0};

    if (transmitter->pending) {
        return PORT_BUSY;
    }
    memcpy(raw.data, frame->data, frame->length);
    if (send(port->socket.watch.descriptor, &raw, frame->fd ? CANFD_MTU : CAN_MTU, 0) < 0) {
        return on_refused(port, errno);
    }
    transmitter->sent_us = clock_monotonic_us();
    uint64_t earliest_us = transmitter->sent_us + LEAST_WAIT_US;
    transmitter->pending = true;
    transmitter->echoed = false;
    transmitter->frame = *frame;
    transmitter->deadline_us = deadline_us > earliest_us ? deadline_us : earliest_us;
    transmitter->drops_at_send = port->base.port.status.counters[PORT_LOST_KERNEL_QUEUE];
    transmitter->full_since_us = transmitter->retry_ms = 0;
    uv_timer_start(&transmitter->timer, on_timer, clock_ms_until(transmitter->deadline_us), 0);
    return PORT_QUEUED;
}

void transmitter_on_frame(struct socketcan_port *port, const struct port_frame *arrival)
{
    struct transmitter *transmitter = &port->transmitter;

    if (arrival->origin != FRAME_FROM_GATEWAY) {
        transmitter->heard |= arrival->origin == FRAME_FROM_WIRE || port->link.echoes;
    } else if (transmitter->pending && arrival->frame.id == transmitter->frame.id) {
        /* Where the driver does not echo, the kernel does, as soon as it has queued the frame. */
        transmitter->echoed = true;
        if (port->link.echoes || !kernel_holds_frame(port)) {
            finish(port, STALL_NONE);
        } else if (transmitter->stall == STALL_NONE || transmitter->stall == STALL_RETRYING) {
            retry_soon(transmitter);
        }
    }
}

void transmitter_on_flush(struct socketcan_port *port)
{
    if (port->transmitter.pending && !port->transmitter.echoed && !kernel_holds_frame(port)) {
        give_up(port, STALL_NONE);
    }
}

void transmitter_on_restart(struct socketcan_port *port)
{
    bool stalled_on_frame = port->transmitter.stall == STALL_FRAME;

    if (port->job.outcome.error == 0) {
        give_up(port, stalled_on_frame ? STALL_PURGED : STALL_NONE);
    } else if (stalled_on_frame && !is_read(port)) {
        warn_of_late_write(port);
    }
}

void transmitter_on_queue_length(struct socketcan_port *port, uint32_t length)
{
    struct transmitter *transmitter = &port->transmitter;

    if (transmitter->stall == STALL_QUEUE && (length == 0 || length < transmitter->longest_queue)) {
        transmitter_reset(port);
    } else if (length > transmitter->longest_queue) {
        transmitter->longest_queue = length;
    }
}

/* True if the controller cannot still be retrying the frame, so that no echo will come. */
static bool echo_is_lost(const struct socketcan_port *port)
{
    const struct link_state *link = &port->link;
    const struct port_status *status = &port->base.port.status;

    return port->transmitter.heard || !link->is_controller || link->one_shot ||
           status->counters[PORT_LOST_KERNEL_QUEUE] != port->transmitter.drops_at_send;
}

void transmitter_tick(struct socketcan_port *port)
{
    struct transmitter *transmitter = &port->transmitter;

    if (port->job.running && port->job.action == LINK_RESTART) {
        return;
    }
    if (transmitter->stall == STALL_PURGED || transmitter->stall == STALL_RETRYING) {
        set_stall(port, transmitter->heard ? STALL_NONE : STALL_RETRYING);
    } else if (transmitter->stall == STALL_FRAME && !kernel_holds_frame(port)) {
        if (transmitter->echoed) {
            finish(port, STALL_NONE);
        } else if (echo_is_lost(port)) {
            give_up(port, STALL_NONE);
        }
    }
}

void transmitter_close(struct socketcan_port *port)
{
    struct transmitter *transmitter = &port->transmitter;
    bool stuck = transmitter->pending && transmitter->stall != STALL_FRAME && !is_read(port) &&
                 clock_monotonic_us() - transmitter->sent_us > LEAST_WAIT_US &&
                 (!transmitter->echoed || kernel_holds_frame(port));

    if (stuck && (!socketcan_may_change_link(port) || link_restart(port->settings.name).error)) {
        warn_of_late_write(port);
    }
    port_timer_close(&transmitter->timer);
}

void transmitter_reset(struct socketcan_port *port)
{
    port->transmitter.full_since_us = port->transmitter.retry_ms = 0;
    give_up(port, STALL_NONE);
}
