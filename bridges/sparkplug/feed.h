/* Current data. Every change is kept, in order, so a pulse shows as two. A device's changes gather
 * for one message, and are held until the broker's receipt. Whatever cannot go that way becomes
 * history. */
#pragma once

#include <sys/queue.h>

#include "bridges/sparkplug/history.h"

enum {
    FEED_MAX_PENDING_BYTES = 8 << 20,
    FEED_MAX_UNCONFIRMED_BYTES = 1 << 20,
};

struct feed {
    struct session *session;
    struct fleet *fleet;
    struct history *history;
    uint32_t batch_ms;

    size_t pending_bytes; /* of all devices */
    size_t first_to_serve;
    STAILQ_HEAD(, unconfirmed) unconfirmed;
    size_t unconfirmed_bytes;
    size_t covered_bytes; /* of those, by the receipt that was asked for */
    uint64_t changes;
    uint64_t congestions;
};

/* True if feed_advance should be called soon. */
bool feed_add(struct feed *feed, struct device *device, const struct change *change);

/* Publishes what is due, or makes it history. Returns when it should next be called. */
uint64_t feed_advance(struct feed *feed, uint64_t now_us);

/* The device's birth is about to end: publishes what it can now, and makes the rest history. */
void feed_end(struct feed *feed, struct device *device);

/* A birth has told the present values. Pending changes that led up to them become history. */
void feed_begin(struct feed *feed, struct device *device);

void feed_await_receipt(struct feed *feed);
void feed_take_receipt(struct feed *feed);

/* All that has no receipt becomes history. */
void feed_give_up(struct feed *feed);

void feed_measure(const struct feed *feed, const struct measure_sink *sink);
