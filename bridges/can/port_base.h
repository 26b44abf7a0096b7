/* What every kind of port shares: its lifetime, its status and the log of its faults.
 * All of it belongs to the loop's thread. */
#pragma once

#include "bridges/common/port.h"

enum {
    PORT_BATCH_FRAMES = 64
};

struct port_base;

struct port_class {
    size_t size; /* of the kind's struct, which starts with a port_base */
    /* Called only while the port can send, and before the deadline. */
    enum port_send_result (*send)(void *port, const struct ttc_frame *frame, uint64_t deadline_us);
    void (*tick)(void *port);    /* see port_tick_soon */
    void (*close)(void *port);   /* releases the socket or device, and closes the handles */
    void (*destroy)(void *port); /* optional: frees what work off the loop may have been using */
};

struct port_base {
    struct port port;
    const struct port_class *class;
    uv_loop_t *loop;
    struct port_listener listener;
    char *name;                /* the bus's */
    struct port_config config; /* with strings of its own */
    bool fd;
    bool listen_only;
    bool closed;
    bool refused; /* a send got PORT_BUSY, and is owed an on_writable */
    unsigned holds;
    struct port_status announced;
    uv_timer_t ticker;
    uv_timer_t announcer;
    /* A fault that comes and goes is logged a few times, and again once it has settled. */
    uv_timer_t settler;
    unsigned recent_changes;
    bool logged_up;
    const char *logged_fault;
};

/* Allocates the kind's struct, zeroed and down. Opening ends with port_base_opened. */
void *port_base_create(const struct port_class *class, uv_loop_t *loop,
                       const struct bus_config *config, struct port_listener listener);
struct port *port_base_opened(struct port_base *base);

/* A hold keeps the memory of a closed port, for work that is still off the loop. */
void port_hold(struct port_base *base);
void port_release(struct port_base *base);

/* A timer's data is the port, and it holds the port until it is closed. */
void port_timer_init(struct port_base *base, uv_timer_t *timer);
void port_timer_close(uv_timer_t *timer);

/* Calls `tick` once, within a second. All ports tick together, in one wake-up. */
void port_tick_soon(struct port_base *base);

/* These set the status, and log it unless it is the same as before. The message gives the cause
 * and the cure. They never call the listener themselves, so `send` may use them. */
void port_set_up(struct port_base *base);
void port_set_down(struct port_base *base, const char *fault, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* Down for a moment, for a cause that is no fault or is not known yet. It is not logged. */
void port_set_starting(struct port_base *base);
/* Frames can arrive, but none can leave. */
void port_set_mute(struct port_base *base, const char *fault, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* After a direct change to the status. */
void port_status_changed(struct port_base *base);

/* Adds to a counter. True the first time, which is when to explain it in the log. */
bool port_count(struct port_base *base, enum port_counter counter, uint64_t amount);

/* These call the listener, which may close the port: check `closed` afterwards. */
void port_deliver(struct port_base *base, const struct port_frame *frames, size_t count);
void port_offer_room(struct port_base *base);

/* Collects frames, to deliver them a batch at a time. Set `count` to 0 first. */
struct port_batch {
    size_t count;
    struct port_frame frames[PORT_BATCH_FRAMES];
};

void port_batch_add(struct port_base *base, struct port_batch *batch,
                    const struct port_frame *frame);
void port_batch_flush(struct port_base *base, struct port_batch *batch);

/* Watches a descriptor, and owns it. The handle's data is the port. */
struct port_watch {
    uv_poll_t *poll; /* NULL while there is no descriptor */
    int descriptor;
};

/* False, with the descriptor closed and errno set, if it cannot be polled. */
bool port_watch_start(struct port_watch *watch, struct port_base *base, int descriptor,
                      uv_poll_cb on_ready);
void port_watch_close(struct port_watch *watch);
