#include "bridges/can/slcan/slcan_port.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "bridges/can/port_base.h"
#include "bridges/can/slcan/serial_line.h"
#include "bridges/can/slcan/slcan_format.h"
#include "bridges/common/clock.h"
#include "bridges/common/log.h"

enum {
    DEFAULT_BAUD = 115200,
    SETUP_MS = 200,         /* for the replies to the setup; some adapters give none */
    HARMLESS_COMMANDS = 2,  /* V and C, which an adapter may refuse */
    LEAST_WAIT_US = 100000, /* for a line to leave the driver */
    FULL_PATIENCE_US = 200000,
    LONGEST_RETRY_MS = 32,
    READ_BYTES = 4096,
};

struct slcan_port {
    struct port_base base;
    struct port_watch line;
    uv_work_t opening;
    int opened; /* the result of serial_line_open */
    char setup[SLCAN_SETUP_SIZE];
    unsigned commands;
    unsigned replies;
    struct slcan_reader reader;
    uv_timer_t timer;
    bool sending; /* the driver may still hold our last line */
    uint64_t deadline_us;
    uint64_t full_since_us;
    uint64_t retry_ms;
};

static void hang_up(struct slcan_port *port)
{
    serial_line_discard_output(port->line.descriptor); /* closing would wait for it */
    port_watch_close(&port->line);
    uv_timer_stop(&port->timer);
    port->sending = false;
    port_tick_soon(&port->base);
}

static void on_unplugged(struct slcan_port *port)
{
    hang_up(port);
    port_set_down(&port->base, "missing",
                  "the adapter is gone; plug it in again. Retrying every second");
}

static void on_stalled(struct slcan_port *port)
{
    port_count(&port->base, PORT_LOST_TRANSMIT, port->sending);
    hang_up(port);
    port_set_down(&port->base, "transmit_stalled",
                  "the adapter takes no more bytes; check the CAN cable, or plug the adapter in "
                  "again. Reopening it every second");
}

static void end_setup(struct slcan_port *port)
{
    uv_timer_stop(&port->timer);
    port_set_up(&port->base);
}

static void take_reply(struct slcan_port *port, bool refusal)
{
    bool to_setup = port->replies < port->commands;

    port->replies += to_setup;
    if (to_setup && refusal && port->replies > HARMLESS_COMMANDS) {
        hang_up(port);
        port_set_down(&port->base, "refused", "the adapter refuses %s. Retrying every second",
                      port->replies < port->commands
                          ? "the bit rate; check bitrate and data_bitrate"
                      : port->base.listen_only
                          ? "to open in listen-only mode; give the bus a bitrate, and use "
                            "\"access: read\" if the adapter has no such mode"
                          : "to open; give the bus a bitrate");
    } else if (to_setup && port->replies == port->commands && !port->base.port.status.up) {
        end_setup(port);
    } else if (!to_setup && port_count(&port->base, PORT_LOST_TRANSMIT, refusal)) {
        log_warning("%s: the adapter refused a frame; check the CAN cable, and for FD frames that "
                    "it knows FD (lost_transmit counts further ones)",
                    port->base.name);
    }
}

static void take_garbage(struct slcan_port *port)
{
    if (port->replies == 0) { /* versions come in every form */
        take_reply(port, false);
    } else if (port->base.port.status.up && port_count(&port->base, PORT_BAD_INPUT, 1)) {
        log_warning("%s: ignoring a line from %s that is not slcan; check ?baud=, and that no "
                    "other program reads the device (bad_input counts further ones)",
                    port->base.name, port->base.config.path);
    }
}

static void take_bytes(struct slcan_port *port, const uint8_t *bytes, size_t length)
{
    struct port_frame arrival = {.unix_us = clock_unix_us(), .origin = FRAME_FROM_WIRE};
    struct port_batch batch;

    batch.count = 0;
    for (size_t i = 0; i < length && port->line.poll; i++) {
        enum slcan_item item = slcan_read(&port->reader, bytes[i], &arrival.frame);
        if (item == SLCAN_FRAME) {
            if (!port->base.port.status.up) {
                end_setup(port);
            }
            port_batch_add(&port->base, &batch, &arrival);
        } else if (item == SLCAN_GARBAGE) {
            take_garbage(port);
        } else if (item != SLCAN_NOTHING) {
            take_reply(port, item == SLCAN_REFUSAL);
        }
    }
    port_batch_flush(&port->base, &batch);
}

static void on_ready(uv_poll_t *poll, int status, int events)
{
    struct slcan_port *port = poll->data;
    uint8_t bytes[READ_BYTES];
    ssize_t length = read(port->line.descriptor, bytes, sizeof bytes);
    bool ended = length == 0 || (length < 0 && errno != EAGAIN && errno != EINTR);

    (void)events;
    if (length > 0) {
        take_bytes(port, bytes, (size_t)length);
    }
    if ((ended || status < 0) && port->line.poll) {
        on_unplugged(port);
    }
}

static void on_timer(uv_timer_t *timer);

static void look_again_soon(struct slcan_port *port)
{
    port->retry_ms = port->retry_ms == 0                 ? 1
                     : port->retry_ms < LONGEST_RETRY_MS ? 2 * port->retry_ms
                                                         : LONGEST_RETRY_MS;
    uv_timer_start(&port->timer, on_timer, port->retry_ms, 0);
}

static void on_timer(uv_timer_t *timer)
{
    struct slcan_port *port = timer->data;
    bool held = serial_line_is_sending(port->line.descriptor);

    if (held && (!port->base.port.status.up || clock_monotonic_us() >= port->deadline_us)) {
        on_stalled(port);
    } else if (!port->base.port.status.up) {
        end_setup(port);
    } else if (held) {
        look_again_soon(port);
    } else {
        port->sending = false;
        port_offer_room(&port->base);
    }
}

static enum port_send_result on_full(struct slcan_port *port)
{
    uint64_t now_us = clock_monotonic_us();

    if (now_us - port->full_since_us > 2 * (uint64_t)FULL_PATIENCE_US) { /* a new spell */
        port->full_since_us = now_us;
    }
    if (now_us - port->full_since_us >= FULL_PATIENCE_US) {
        on_stalled(port);
    } else {
        look_again_soon(port);
    }
    return PORT_BUSY;
}

/* The driver gets one line at a time, which can be discarded at its deadline. */
static enum port_send_result send_frame(void *self, const struct ttc_frame *frame,
                                        uint64_t deadline_us)
{
    struct slcan_port *port = self;
    char text[SLCAN_LINE_SIZE];

    if (port->sending && serial_line_is_sending(port->line.descriptor)) {
        return PORT_BUSY;
    }
    port->sending = false;
    size_t length = slcan_pack(frame, text);
    ssize_t written = write(port->line.descriptor, text, length);
    if (written < 0 && (errno == EAGAIN || errno == EINTR)) {
        return on_full(port);
    }
    if (written != (ssize_t)length) {
        (written < 0 ? on_unplugged : on_stalled)(port);
        return PORT_BUSY;
    }
    uint64_t earliest_us = clock_monotonic_us() + LEAST_WAIT_US;
    port->deadline_us = deadline_us > earliest_us ? deadline_us : earliest_us;
    port->replies = port->commands; /* from now on a reply is about a frame */
    port->full_since_us = port->retry_ms = 0;
    port->sending = true;
    look_again_soon(port);
    return PORT_SENT;
}

static void report_open_failure(struct slcan_port *port, int error)
{
    const char *cure = error == EACCES   ? "add the gateway's user to its group, usually dialout"
                       : error == EBUSY  ? "stop the other program that has it"
                       : error == ENOTTY ? "name a serial device"
                       : error == EINVAL ? "give ?baud= a standard rate, such as 115200 or 3000000"
                                         : "plug the adapter in, or check the path";
    bool missing = error == ENOENT || error == ENODEV || error == ENXIO || error == EIO;

    port_set_down(&port->base, missing ? "missing" : "cannot_open", "%s; %s. Retrying every second",
                  strerror(error), cure);
    port_tick_soon(&port->base);
}

static void begin_setup(struct slcan_port *port)
{
    size_t length = strlen(port->setup);

    port->reader = (struct slcan_reader){0};
    port->replies = 0;
    if (write(port->line.descriptor, port->setup, length) == (ssize_t)length) {
        uv_update_time(port->base.loop);
        uv_timer_start(&port->timer, on_timer, SETUP_MS, 0);
    } else {
        on_stalled(port);
    }
}

static void open_line(uv_work_t *work)
{
    struct slcan_port *port = work->data;
    uint32_t baud = port->base.config.baud;
    port->opened = serial_line_open(port->base.config.path, baud != 0 ? baud : DEFAULT_BAUD);
}

static void on_opened(uv_work_t *work, int status)
{
    struct slcan_port *port = work->data;

    (void)status;
    if (port->base.closed) {
        if (port->opened >= 0) {
            close(port->opened);
        }
    } else if (port->opened < 0) {
        report_open_failure(port, -port->opened);
    } else if (!port_watch_start(&port->line, &port->base, port->opened, on_ready)) {
        report_open_failure(port, errno);
    } else {
        begin_setup(port);
    }
    port_release(&port->base);
}

static void start_opening(void *self)
{
    struct slcan_port *port = self;

    port->opening.data = port;
    port_hold(&port->base);
    uv_queue_work(port->base.loop, &port->opening, open_line, on_opened);
}

static void close_port(void *self)
{
    struct slcan_port *port = self;

    /* An open channel that nobody reads would go on acknowledging frames. */
    if (port->line.poll && (serial_line_is_sending(port->line.descriptor) ||
                            write(port->line.descriptor, "C\r", 2) != 2)) {
        serial_line_discard_output(port->line.descriptor);
    }
    port_watch_close(&port->line);
    port_timer_close(&port->timer);
}

struct port *slcan_port_open(uv_loop_t *loop, const struct bus_config *config,
                             struct port_listener listener)
{
    static const struct port_class class = {.size = sizeof(struct slcan_port),
                                            .send = send_frame,
                                            .tick = start_opening,
                                            .close = close_port};
    struct slcan_port *port = port_base_create(&class, loop, config, listener);
    const char *flaw = slcan_setup(config->port.bitrate, config->port.data_bitrate,
                                   port->base.listen_only, port->setup);

    port_timer_init(&port->base, &port->timer);
    if (flaw) {
        port_set_down(&port->base, "refused", "for slcan, %s; or leave it out", flaw);
    } else {
        for (const char *at = port->setup; *at; at++) {
            port->commands += *at == '\r';
        }
        port_set_starting(&port->base);
        start_opening(port);
    }
    return port_base_opened(&port->base);
}
