/* Events and errors, singly or in batches, through the spool; and the reports of what it lost.
 * A record in the spool is a topic, a NUL and the payload; its stream is <bus>/event or
 * <bus>/error, each of which has its own seq. */
#pragma once

#include "bridges/common/plant.h"
#include "bridges/common/spool/spool.h"
#include "bridges/mqtt/outlet.h"

struct event_batch {
    struct json_writer json;
    const struct bus *bus;
    uint64_t first_seq;
    uint32_t count; /* 0: none is open */
    uint64_t due_us;
};

struct event_feed {
    struct plant *plant;
    struct outlet *outlet;
    struct spool *spool;
    uint32_t batch_ms;

    struct event_batch batches[CONFIG_MAX_BUSES]; /* by the bus's slot */
    uint64_t batches_due_us;                      /* none is due earlier; 0: none is open */
    struct json_writer json;
    uint64_t received;
    bool reporting;
    struct loss report;
};

void event_feed_add(struct event_feed *feed, const struct bus_event *event);

/* Closes the batches that are due. Returns when to call it again, or UINT64_MAX. */
uint64_t event_feed_advance(struct event_feed *feed, uint64_t now_us);
void event_feed_close_batch(struct event_feed *feed, const struct bus *bus);
void event_feed_close_batches(struct event_feed *feed);

/* Publishes one report of a loss or else one record, if any waits. */
bool event_feed_publish(struct event_feed *feed);
void event_feed_settled(struct event_feed *feed, enum outlet_ticket ticket, bool accepted);
void event_feed_disconnected(struct event_feed *feed);

bool event_feed_is_empty(const struct event_feed *feed);
void event_feed_measure(const struct event_feed *feed, const struct measure_sink *sink);

/* Closes the spool too. */
void event_feed_free(struct event_feed *feed);
