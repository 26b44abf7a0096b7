#include "bridges/can/replay/replay_port.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "bridges/can/logs/can_log.h"
#include "bridges/can/port_base.h"
#include "bridges/common/clock.h"
#include "bridges/common/log.h"
#include "bridges/common/memory.h"

enum {
    CHUNK_BYTES = 1 << 16,
    MOST_LINES_LOGGED = 10,
};

static const double longest_wait_us = 1e15; /* keeps a damaged time within 64 bits */

struct replay_port {
    struct port_base base;
    uv_timer_t timer;
    uv_idle_t idle;
    struct can_log_parser parser;
    struct can_log_entry entry;
    bool waiting; /* `entry` is a frame whose time has not come */
    uint64_t due_us;
    int64_t previous_log_us;
    bool timed;
    double schedule_us; /* since start_us */
    uint64_t start_us;
    char *channel; /* of the first frame */
    uint64_t frames;
    uint64_t other_frames;

    /* The reading thread's, while it runs. */
    uv_work_t reading;
    int descriptor;
    ssize_t length; /* of the chunk, or minus an errno */
    char chunk[CHUNK_BYTES];
};

static void play(struct replay_port *port);

/* A pipe could block the thread for ever. */
static int open_log(const char *path)
{
    struct stat file;
    int descriptor = open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);

    if (descriptor < 0) {
        return -errno;
    }
    if (fstat(descriptor, &file) != 0 || !S_ISREG(file.st_mode)) {
        close(descriptor);
        return -ESPIPE;
    }
    return descriptor;
}

static void read_chunk(uv_work_t *work)
{
    struct replay_port *port = work->data;

    if (port->descriptor < 0) {
        port->length = port->descriptor = open_log(port->base.config.path);
    }
    if (port->descriptor >= 0) {
        port->length = read(port->descriptor, port->chunk, sizeof port->chunk);
        port->length = port->length < 0 ? -errno : port->length;
    }
}

static void on_chunk(uv_work_t *work, int status)
{
    struct replay_port *port = work->data;
    int error = port->length < 0 ? (int)-port->length : 0;

    (void)status;
    if (!port->base.closed && error) {
        port_set_down(&port->base, error == ENOENT ? "missing" : "cannot_open",
                      "%s; check the path. Retrying every second",
                      error == ESPIPE ? "it is not a regular file" : strerror(error));
        port_tick_soon(&port->base);
    } else if (!port->base.closed) {
        can_log_feed(&port->parser, port->chunk, (size_t)port->length);
        play(port);
    }
    port_release(&port->base);
}

static void start_reading(void *self)
{
    struct replay_port *port = self;

    port->reading.data = port;
    port_hold(&port->base);
    uv_queue_work(port->base.loop, &port->reading, read_chunk, on_chunk);
}

/* Gaps add up, so lateness does not. A step back in time is no gap. */
static void schedule(struct replay_port *port)
{
    const struct can_log_entry *entry = &port->entry;
    double speed = port->base.config.speed;

    if (port->frames++ == 0) {
        port->start_us = clock_monotonic_us();
    }
    if (entry->clock != CAN_LOG_UNTIMED && speed > 0) {
        if (port->timed && entry->time_us > port->previous_log_us) {
            port->schedule_us += (double)(entry->time_us - port->previous_log_us) / speed;
        }
        port->timed = true;
        port->previous_log_us = entry->time_us;
    }
    port->due_us =
        port->start_us +
        (uint64_t)(port->schedule_us < longest_wait_us ? port->schedule_us : longest_wait_us);
    port->waiting = true;
}

/* Two buses in one mirror would overwrite each other's registers. */
static bool is_our_channel(struct replay_port *port)
{
    if (!port->channel) {
        port->channel = must_copy_string(port->entry.channel);
    }
    bool ours = strcmp(port->channel, port->entry.channel) == 0;
    if (!ours && port->other_frames++ == 0) {
        log_warning("%s: %s:%" PRIu64 ": playing only \"%s\", the log's first interface; to play "
                    "\"%s\", give its lines a file and a bus of their own",
                    port->base.name, port->base.config.path, port->entry.line, port->channel,
                    port->entry.channel);
    }
    return ours;
}

static void take_entry(struct replay_port *port)
{
    const struct can_log_entry *entry = &port->entry;
    uint64_t *bad_lines = &port->base.port.status.counters[PORT_BAD_INPUT];

    if (entry->kind == CAN_LOG_DROPS) {
        port_count(&port->base, PORT_LOST_KERNEL_QUEUE, entry->drops);
    } else if (entry->kind == CAN_LOG_FRAME) {
        if (is_our_channel(port)) {
            schedule(port);
        }
    } else if (++*bad_lines <= MOST_LINES_LOGGED) {
        log_warning("%s: %s:%" PRIu64 ": %s%s", port->base.name, port->base.config.path,
                    entry->line, entry->flaw,
                    *bad_lines == MOST_LINES_LOGGED ? " (bad_input counts further lines)" : "");
    }
}

static void end_replay(struct replay_port *port)
{
    port_set_down(&port->base, "ended",
                  "the log has ended, after %" PRIu64 " frames (%" PRIu64
                  " of other interfaces left out, %" PRIu64 " lines unreadable)",
                  port->frames, port->other_frames,
                  port->base.port.status.counters[PORT_BAD_INPUT]);
}

static void on_timer(uv_timer_t *timer)
{
    play(timer->data);
}

static void on_idle(uv_idle_t *idle)
{
    uv_idle_stop(idle);
    play(idle->data);
}

/* One batch in each turn of the loop, so that flat out starves nothing else. */
static void play(struct replay_port *port)
{
    const struct can_log_entry *entry = &port->entry;
    uint64_t now_us = clock_monotonic_us();
    struct port_batch batch;

    for (batch.count = 0; batch.count < PORT_BATCH_FRAMES; port->waiting = false) {
        while (!port->waiting && can_log_next(&port->parser, &port->entry)) {
            take_entry(port);
        }
        if (!port->waiting || port->due_us > now_us) {
            break;
        }
        port_set_up(&port->base);
        port_count(&port->base, PORT_ERROR_FRAMES, entry->frame.error);
        batch.frames[batch.count++] = (struct port_frame){
            .frame = entry->frame,
            .unix_us = entry->clock == CAN_LOG_UNIX ? entry->time_us : clock_unix_us(),
            .origin = FRAME_FROM_WIRE,
        };
    }
    port_deliver(&port->base, batch.frames, batch.count);
    if (port->base.closed) {
        return;
    }
    if (batch.count == PORT_BATCH_FRAMES) {
        uv_idle_start(&port->idle, on_idle);
    } else if (port->waiting) {
        uv_timer_start(&port->timer, on_timer, clock_ms_until(port->due_us), 0);
    } else if (port->length > 0) {
        start_reading(port);
    } else {
        end_replay(port);
    }
}

static void on_idle_closed(uv_handle_t *idle)
{
    port_release(idle->data);
}

static void close_port(void *self)
{
    struct replay_port *port = self;

    port_timer_close(&port->timer);
    uv_close((uv_handle_t *)&port->idle, on_idle_closed);
}

static void destroy(void *self)
{
    struct replay_port *port = self;

    if (port->descriptor >= 0) {
        close(port->descriptor);
    }
    free(port->channel);
}

struct port *replay_port_open(uv_loop_t *loop, const struct bus_config *config,
                              struct port_listener listener)
{
    static const struct port_class class = {.size = sizeof(struct replay_port),
                                            .tick = start_reading,
                                            .close = close_port,
                                            .destroy = destroy};
    struct replay_port *port = port_base_create(&class, loop, config, listener);

    port->descriptor = -1;
    port_timer_init(&port->base, &port->timer);
    uv_idle_init(loop, &port->idle);
    port->idle.data = port;
    port_hold(&port->base);
    port_set_starting(&port->base);
    start_reading(port);
    return port_base_opened(&port->base);
}
