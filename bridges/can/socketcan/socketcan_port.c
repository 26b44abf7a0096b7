#include "bridges/can/socketcan/socketcan_port.h"

#include <errno.h>
#include <string.h>

#include "bridges/can/error_frame.h"
#include "bridges/can/socketcan/socketcan.h"
#include "bridges/common/log.h"

static void start_next_job(struct socketcan_port *port);

static bool is_doing(const struct socketcan_port *port, enum link_action action)
{
    return port->job.running && port->job.action == action;
}

bool socketcan_may_change_link(const struct socketcan_port *port)
{
    return port->settings.bitrate != 0 && port->setup.error != EPERM;
}

static bool needs_our_restart(const struct socketcan_port *port)
{
    return port->link.is_controller && port->link.restart_ms == 0 &&
           port->settings.restart_ms != 0 && socketcan_may_change_link(port);
}

static void report_down_link(struct socketcan_port *port)
{
    struct port_base *base = &port->base;
    struct link_text command = link_command(&port->settings, &port->link);

    if (port->setup.error == EPERM) {
        port_set_down(base, "link_down",
                      "the gateway may not raise it; give it CAP_NET_ADMIN, or run as root: %s",
                      command.text);
    } else if (port->setup.error) {
        port_set_down(base, "link_down",
                      "cannot %s: %s; check that the controller supports the bus's settings, and "
                      "see dmesg after: %s",
                      port->setup.step, strerror(port->setup.error), command.text);
    } else {
        port_set_down(base, "link_down", "the interface is switched off; to raise it, run: %s",
                      command.text);
    }
}

static void report_bus_off(struct socketcan_port *port)
{
    const char *cause = "bus-off; check the wiring, the termination and the bit rate";

    if (port->link.is_controller && port->link.restart_ms == 0 && !needs_our_restart(port)) {
        port_set_down(&port->base, "bus_off",
                      "%s. Its restart-ms is 0, so it stays off until you run: %s", cause,
                      link_command(&port->settings, &port->link).text);
    } else {
        port_set_down(&port->base, "bus_off", "%s. It restarts by itself", cause);
    }
}

/* False if frames can arrive. */
static bool report_outage(struct socketcan_port *port)
{
    struct port_base *base = &port->base;
    const struct link_state *link = &port->link;

    if (link->error == ENODEV) {
        port_set_down(base, "missing",
                      "there is no such interface; plug the adapter in, or check the name with "
                      "\"ip link\". It is used as soon as it appears");
    } else if (link->error) {
        port_set_down(base, "cannot_open",
                      "cannot ask the kernel about it: %s; the gateway needs AF_NETLINK sockets",
                      strerror(link->error));
    } else if (!link->is_can) {
        port_set_down(base, "not_can",
                      "it is not a CAN interface; check the name with \"ip link\"");
    } else if (port->socket_error) {
        port_set_down(base, "cannot_open",
                      "cannot open a CAN socket: %s; try \"modprobe can_raw\". Retrying every "
                      "second",
                      strerror(port->socket_error));
    } else if (!link->raised && !is_doing(port, LINK_CONFIGURE)) {
        report_down_link(port);
    } else if (port->receiver.state == CAN_STATE_BUS_OFF) {
        report_bus_off(port);
    } else if (link->raised && !link->carrier && !link->is_controller) {
        port_set_down(base, "no_carrier",
                      "it has no carrier; if it is one of a vxcan pair, raise the other");
    } else if (!link->carrier || !link->running) {
        /* Until the kernel has started the link's queue, it drops our frames. */
        port_set_starting(base);
    } else {
        return false;
    }
    return true;
}

static void report_transmit_path(struct socketcan_port *port)
{
    struct port_base *base = &port->base;
    enum stall stall = port->transmitter.stall;

    if (port->link.listen_only && !base->listen_only) {
        port_set_mute(base, "listen_only", "the interface is in listen-only mode");
    } else if (stall == STALL_QUEUE) {
        port_set_mute(base, "transmit_stalled",
                      "other programs' frames fill the kernel's transmit queue; check the cable, "
                      "and what else sends on this interface");
    } else if (stall != STALL_NONE) {
        port_set_mute(base, "transmit_stalled",
                      "a frame did not reach the wire by its deadline; check the cable, the bit "
                      "rate, and that another node is powered to acknowledge it");
        base->port.status.can_send = stall == STALL_RETRYING && !port->receiver.flooded;
    } else if (port->receiver.flooded) {
        port_set_mute(base, "error_flood",
                      "error frames flood the bus; check the wiring, the termination and every "
                      "node's bit rate");
    } else {
        port_set_up(base);
    }
}

/* The kernel announces every other change, so a healthy or an absent link needs no timer. */
static bool needs_ticks(const struct socketcan_port *port)
{
    const struct port_status *status = &port->base.port.status;
    enum can_state state = port->receiver.state;
    bool troubled = state > CAN_STATE_ERROR_ACTIVE && state <= CAN_STATE_BUS_OFF;

    return !port->monitor.poll || port->socket_error ||
           (port->link.error && port->link.error != ENODEV) || port->receiver.flooded ||
           port->transmitter.stall != STALL_NONE ||
           (port->link.raised && port->link.is_controller &&
            (troubled ||
             (port->link.has_counters && (status->rx_errors > 0 || status->tx_errors > 0))));
}

void socketcan_update_status(struct socketcan_port *port)
{
    if (!report_outage(port)) {
        report_transmit_path(port);
    }
    port->base.port.status.controller = controller_state_name(port->receiver.state);
    port_status_changed(&port->base);
    if (needs_ticks(port)) {
        port_tick_soon(&port->base);
    }
}

static void run_job(uv_work_t *work)
{
    struct socketcan_port *port = work->data;
    struct link_job *job = &port->job;

    if (job->action == LINK_CONFIGURE) {
        job->outcome = link_configure(&port->settings, &job->link);
    } else if (job->action == LINK_RESTART) {
        job->outcome = link_restart(port->settings.name);
    }
    job->link = link_state_read(port->settings.name);
    job->queue_length = job->measure_queue ? link_queue_length(job->link.index) : 0;
}

static void close_socket(struct socketcan_port *port)
{
    port_watch_close(&port->socket.watch);
    port->receiver = (struct receiver){.state = CAN_STATE_MAX};
    port->unbound = false;
    port->known_index = 0;
}

/* For the ENETDOWN that we caused ourselves, by binding to a down link or by a restart. */
static void clear_socket_error(struct socketcan_port *port)
{
    int error = 0;
    socklen_t size = sizeof error;

    getsockopt(port->socket.watch.descriptor, SOL_SOCKET, SO_ERROR, &error, &size);
    port->unbound |= error == ENODEV;
}

static void show_link(struct socketcan_port *port)
{
    struct port_status *status = &port->base.port.status;
    const struct link_state *link = &port->link;
    struct link_text mismatch = link_mismatch(&port->settings, link);
    bool differs = link->is_can && link->raised && mismatch.text[0] != '\0';

    if (differs && !status->mismatch) {
        log_warning("%s: %s %s. A link that is up is left alone; correct the configuration, or "
                    "run: %s",
                    port->base.name, port->settings.name, mismatch.text,
                    link_command(&port->settings, link).text);
    }
    status->mismatch = differs;
    status->bitrate = link->bitrate;
    status->data_bitrate = link->data_bitrate;
    if (link->has_counters || !link->raised) {
        status->rx_errors = link->has_counters ? link->counters.rxerr : PORT_ERRORS_UNKNOWN;
        status->tx_errors = link->has_counters ? link->counters.txerr : PORT_ERRORS_UNKNOWN;
    }
}

static void on_job_done(uv_work_t *work, int status);

static void start_job(struct socketcan_port *port, enum link_action action)
{
    port->job = (struct link_job){.work.data = port,
                                  .running = true,
                                  .action = action,
                                  .measure_queue = port->transmitter.stall == STALL_QUEUE,
                                  .link = port->link};
    port->wants_reading = false;
    port_hold(&port->base);
    uv_queue_work(port->base.loop, &port->job.work, run_job, on_job_done);
}

/* An interface is set up only when it is first seen: whoever takes it down later means that. */
static void adopt_link(struct socketcan_port *port, const struct link_state *link)
{
    bool replaced = port->unbound || link->index != port->link.index;
    bool overtaken = port->job.overtaken;

    if (replaced) {
        close_socket(port);
        port->setup = (struct link_outcome){0};
    }
    port->link = *link;
    port->socket_error = link->is_can && !port->socket.watch.poll ? receiver_open(port) : 0;
    if (port->socket.watch.poll && port->known_index != link->index) {
        port->known_index = link->index;
        if (!link->raised && port->settings.bitrate != 0) {
            start_job(port, LINK_CONFIGURE);
        }
    }
    if (link->raised && port->setup.error != EPERM) {
        port->setup = (struct link_outcome){0};
    }
    if (replaced || !link->raised) {
        transmitter_reset(port);
    }
    show_link(port);
    if (replaced || !link->raised || (link->is_controller && !overtaken)) {
        receiver_set_state(port, link->state);
    }
    socketcan_update_status(port);
}

static void finish_job(struct socketcan_port *port)
{
    const struct link_job job = port->job;
    char text[TTC_FRAME_TEXT_SIZE];

    if (job.action != LINK_READ) {
        port->setup = job.outcome;
        clear_socket_error(port);
    }
    if (job.action == LINK_CONFIGURE && !job.outcome.error) {
        log_info("%s: did as in \"%s\"", port->base.name,
                 link_command(&port->settings, &port->link).text);
    }
    if (job.action == LINK_RESTART) {
        if (!job.outcome.error && port->transmitter.stall == STALL_FRAME) {
            ttc_frame_format(&port->transmitter.frame, text);
            log_warning("%s: restarted %s to discard the expired write %s", port->base.name,
                        port->settings.name, text);
        }
        transmitter_on_restart(port);
    }
    port->job.running = false;
    adopt_link(port, &job.link);
    if (job.measure_queue) {
        transmitter_on_queue_length(port, job.queue_length);
    }
    start_next_job(port);
}

static void on_job_done(uv_work_t *work, int status)
{
    struct socketcan_port *port = work->data;

    (void)status;
    if (!port->base.closed && (port->unbound || port->job.link.index != port->link.index)) {
        receiver_drain(port); /* the socket is about to be closed */
    }
    if (!port->base.closed) {
        finish_job(port);
    }
    port_release(&port->base);
}

static void start_next_job(struct socketcan_port *port)
{
    if (port->job.running) {
        return;
    }
    bool restart = port->wants_restart && port->link.raised;
    port->wants_restart = false;
    if (restart || port->wants_reading) {
        start_job(port, restart ? LINK_RESTART : LINK_READ);
    }
}

static void read_link_soon(struct socketcan_port *port)
{
    port->wants_reading = true;
    start_next_job(port);
}

void socketcan_restart(struct socketcan_port *port)
{
    port->wants_restart = true;
    start_next_job(port);
}

/* Unplugging begins with ENETDOWN too, so the cause is logged once the link has been read. */
void socketcan_on_error(struct socketcan_port *port, int error)
{
    port->unbound |= error != ENETDOWN;
    if (port->unbound || !is_doing(port, LINK_RESTART)) {
        port->link.running = false;
        transmitter_reset(port);
        socketcan_update_status(port);
    }
    read_link_soon(port);
}

static void on_links_changed(uv_poll_t *poll, int status, int events)
{
    struct socketcan_port *port = poll->data;

    (void)events;
    netlink_drain(port->monitor.descriptor);
    if (status < 0) {
        uv_poll_start(poll, UV_READABLE, on_links_changed);
    }
    read_link_soon(port);
}

static void watch_links(struct socketcan_port *port)
{
    int descriptor = port->monitor.poll ? -1 : netlink_watch_links();
    if (descriptor >= 0) {
        port_watch_start(&port->monitor, &port->base, descriptor, on_links_changed);
    }
}

static void tick(void *self)
{
    struct socketcan_port *port = self;

    watch_links(port);
    receiver_tick(port);
    transmitter_tick(port);
    port->wants_restart |= port->receiver.state == CAN_STATE_BUS_OFF && needs_our_restart(port) &&
                           !is_doing(port, LINK_RESTART);
    read_link_soon(port);
}

static void close_port(void *self)
{
    struct socketcan_port *port = self;

    transmitter_close(port);
    port_watch_close(&port->socket.watch);
    port_watch_close(&port->monitor);
}

struct port *socketcan_port_open(uv_loop_t *loop, const struct bus_config *config,
                                 struct port_listener listener)
{
    static const struct port_class class = {.size = sizeof(struct socketcan_port),
                                            .send = transmitter_send,
                                            .tick = tick,
                                            .close = close_port};
    struct socketcan_port *port = port_base_create(&class, loop, config, listener);

    port->root = config->host.root_protocol;
    port->settings = (struct link_settings){.name = port->base.config.path,
                                            .bitrate = config->port.bitrate,
                                            .data_bitrate = config->port.data_bitrate,
                                            .restart_ms = config->port.restart_ms,
                                            .fd = port->base.fd,
                                            .listen_only = port->base.listen_only};
    port->receiver.state = CAN_STATE_MAX;
    port_timer_init(&port->base, &port->transmitter.timer);
    watch_links(port);

    struct link_state link = link_state_read(port->settings.name);
    adopt_link(port, &link);
    return port_base_opened(&port->base);
}
