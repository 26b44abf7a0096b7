#include "bridges/can/port_base.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "bridges/common/clock.h"
#include "bridges/common/log.h"
#include "bridges/common/memory.h"

enum {
    TICK_MS = 1000,
    SETTLE_MS = 10000,
    MOST_CHANGES_LOGGED = 10,
};

static bool same_text(const char *a, const char *b)
{
    return a == b || (a && b && strcmp(a, b) == 0);
}

static void announce(struct port_base *base)
{
    const struct port_status *now = &base->port.status;
    const struct port_status *known = &base->announced;

    if (base->closed ||
        (now->up == known->up && now->can_send == known->can_send &&
         same_text(now->fault, known->fault) && same_text(now->controller, known->controller) &&
         now->bitrate == known->bitrate && now->data_bitrate == known->data_bitrate &&
         now->mismatch == known->mismatch)) {
        return;
    }
    base->announced = *now;
    base->listener.on_status(base->listener.context);
}

static void on_announcer(uv_timer_t *timer)
{
    struct port_base *base = timer->data;
    announce(base);
    port_offer_room(base);
}

void port_status_changed(struct port_base *base)
{
    if (!base->closed) {
        uv_timer_start(&base->announcer, on_announcer, 0, 0);
    }
}

static enum port_send_result send_frame(struct port *port, const struct ttc_frame *frame,
                                        uint64_t deadline_us)
{
    struct port_base *base = (struct port_base *)port;
    enum port_send_result result = PORT_BUSY;

    if (port->status.can_send && clock_monotonic_us() > deadline_us) {
        port_status_changed(base); /* for the on_writable that PORT_BUSY promises */
    } else if (port->status.can_send) {
        struct ttc_frame outgoing = *frame;
        outgoing.bit_rate_switch |= frame->fd && base->config.data_bitrate != 0;
        result = base->class->send(base, &outgoing, deadline_us);
    }
    base->refused |= result == PORT_BUSY;
    return result;
}

static void close_port(struct port *port)
{
    struct port_base *base = (struct port_base *)port;

    base->closed = true;
    if (base->class->close) {
        base->class->close(base);
    }
    port_timer_close(&base->ticker);
    port_timer_close(&base->announcer);
    port_timer_close(&base->settler);
}

static const char *copy_if_given(const char *text)
{
    return text ? must_copy_string(text) : NULL;
}

void *port_base_create(const struct port_class *class, uv_loop_t *loop,
                       const struct bus_config *config, struct port_listener listener)
{
    static const struct port_operations operations = {.send = send_frame, .close = close_port};
    struct port_base *base = must_allocate(1, class->size);

    *base = (struct port_base){
        .port.operations = &operations,
        .port.status = {.rx_errors = PORT_ERRORS_UNKNOWN, .tx_errors = PORT_ERRORS_UNKNOWN},
        .class = class,
        .loop = loop,
        .listener = listener,
        .name = must_copy_string(config->name),
        .config = config->port,
        .fd = config->host.fd,
        .listen_only = config->host.access == TTC_ACCESS_LISTEN || !class->send,
    };
    base->config.text = copy_if_given(config->port.text);
    base->config.path = copy_if_given(config->port.path);
    base->config.peer.host = copy_if_given(config->port.peer.host);
    base->config.listen.host = copy_if_given(config->port.listen.host);
    port_timer_init(base, &base->ticker);
    port_timer_init(base, &base->announcer);
    port_timer_init(base, &base->settler);
    return base;
}

struct port *port_base_opened(struct port_base *base)
{
    base->announced = base->port.status;
    return &base->port;
}

void port_hold(struct port_base *base)
{
    base->holds++;
}

void port_release(struct port_base *base)
{
    if (--base->holds > 0) {
        return;
    }
    if (base->class->destroy) {
        base->class->destroy(base);
    }
    free((char *)base->config.text);
    free((char *)base->config.path);
    free((char *)base->config.peer.host);
    free((char *)base->config.listen.host);
    free(base->name);
    free(base);
}

void port_timer_init(struct port_base *base, uv_timer_t *timer)
{
    uv_timer_init(base->loop, timer);
    timer->data = base;
    port_hold(base);
}

static void on_timer_closed(uv_handle_t *timer)
{
    port_release(timer->data);
}

void port_timer_close(uv_timer_t *timer)
{
    uv_close((uv_handle_t *)timer, on_timer_closed);
}

static void on_tick(uv_timer_t *timer)
{
    struct port_base *base = timer->data;
    base->class->tick(base);
}

void port_tick_soon(struct port_base *base)
{
    if (!base->closed && !uv_is_active((uv_handle_t *)&base->ticker)) {
        uv_timer_start(&base->ticker, on_tick, TICK_MS - uv_now(base->loop) % TICK_MS, 0);
    }
}

static void set_status(struct port_base *base, bool up, const char *fault)
{
    struct port_status *status = &base->port.status;
    bool can_send = up && !fault && !base->listen_only;

    if (status->up != up || status->can_send != can_send || !same_text(status->fault, fault)) {
        status->up = up;
        status->fault = fault;
        status->can_send = can_send;
        port_status_changed(base);
    }
}

static void on_settled(uv_timer_t *timer)
{
    struct port_base *base = timer->data;

    if (base->recent_changes > MOST_CHANGES_LOGGED) {
        log_warning("%s: %s has settled after %u changes, and is %s%s%s", base->name,
                    base->config.text, base->recent_changes, base->logged_up ? "up" : "down",
                    base->logged_fault ? ": " : "", base->logged_fault ? base->logged_fault : "");
    }
    base->recent_changes = 0;
}

/* True if the status is news for the log. */
static bool take_news(struct port_base *base)
{
    const struct port_status *status = &base->port.status;

    if (base->closed ||
        (status->up == base->logged_up && same_text(status->fault, base->logged_fault))) {
        return false;
    }
    base->logged_up = status->up;
    base->logged_fault = status->fault;
    uv_timer_start(&base->settler, on_settled, SETTLE_MS, 0);
    if (++base->recent_changes == MOST_CHANGES_LOGGED + 1) {
        log_warning("%s: %s keeps failing and recovering; the log says no more until it has been "
                    "steady for %d s",
                    base->name, base->config.text, SETTLE_MS / 1000);
    }
    return base->recent_changes <= MOST_CHANGES_LOGGED;
}

void port_set_up(struct port_base *base)
{
    bool was_up = base->logged_up;

    set_status(base, true, NULL);
    if (take_news(base)) {
        log_info("%s: %s %s", base->name, base->config.text, was_up ? "works again" : "is up");
    }
}

void port_set_starting(struct port_base *base)
{
    set_status(base, false, "starting");
}

__attribute__((format(printf, 4, 0))) static void
set_fault(struct port_base *base, bool up, const char *fault, const char *format, va_list arguments)
{
    char cause[600];

    set_status(base, up, fault);
    if (take_news(base)) {
        vsnprintf(cause, sizeof cause, format, arguments);
        log_warning("%s: %s %s: %s", base->name, base->config.text,
                    !up                 ? "is down"
                    : base->listen_only ? "is disturbed"
                                        : "cannot send",
                    cause);
    }
}

void port_set_down(struct port_base *base, const char *fault, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    set_fault(base, false, fault, format, arguments);
    va_end(arguments);
}

void port_set_mute(struct port_base *base, const char *fault, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    set_fault(base, true, fault, format, arguments);
    va_end(arguments);
}

bool port_count(struct port_base *base, enum port_counter counter, uint64_t amount)
{
    uint64_t *count = &base->port.status.counters[counter];
    bool first = *count == 0 && amount > 0;
    *count += amount;
    return first;
}

void port_deliver(struct port_base *base, const struct port_frame *frames, size_t count)
{
    announce(base); /* the listener must know that the link is up before frames come from it */
    if (!base->closed && count > 0) {
        base->listener.on_frames(base->listener.context, frames, count);
    }
}

void port_offer_room(struct port_base *base)
{
    if (base->refused && !base->closed && base->port.status.can_send) {
        base->refused = false;
        base->listener.on_writable(base->listener.context);
    }
}

void port_batch_add(struct port_base *base, struct port_batch *batch,
                    const struct port_frame *frame)
{
    batch->frames[batch->count++] = *frame;
    if (batch->count == PORT_BATCH_FRAMES) {
        port_batch_flush(base, batch);
    }
}

void port_batch_flush(struct port_base *base, struct port_batch *batch)
{
    port_deliver(base, batch->frames, batch->count);
    batch->count = 0;
}

bool port_watch_start(struct port_watch *watch, struct port_base *base, int descriptor,
                      uv_poll_cb on_ready)
{
    uv_poll_t *poll = must_allocate(1, sizeof *poll);
    int error = uv_poll_init(base->loop, poll, descriptor);

    if (error) {
        free(poll);
        close(descriptor);
        errno = -error;
        return false;
    }
    poll->data = base;
    uv_poll_start(poll, UV_READABLE, on_ready);
    *watch = (struct port_watch){.poll = poll, .descriptor = descriptor};
    return true;
}

static void free_handle(uv_handle_t *handle)
{
    free(handle);
}

void port_watch_close(struct port_watch *watch)
{
    if (watch->poll) {
        uv_close((uv_handle_t *)watch->poll, free_handle);
        close(watch->descriptor);
        *watch = (struct port_watch){.descriptor = -1};
    }
}
