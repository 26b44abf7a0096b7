/* The retained topics: all of them on connecting, then each change, coalesced. */
#pragma once

#include "bridges/common/plant.h"
#include "bridges/mqtt/outlet.h"

struct state_feed {
    struct plant *plant;
    struct outlet *outlet;
    uint32_t interval_ms;
    struct coalescer *marks; /* NULL while the broker is away */
    size_t first_round;      /* what is left of the state that was there on connecting */
    bool was_connected;
    struct json_writer json;
};

void state_feed_connected(struct state_feed *feed);
void state_feed_disconnected(struct state_feed *feed);
void state_feed_free(struct state_feed *feed);

void state_feed_mark(struct state_feed *feed, struct state_key key);
void state_feed_mark_bus(struct state_feed *feed, const struct bus *bus);
void state_feed_forget_bus(struct state_feed *feed, const struct bus *bus);

/* Publishes one topic, if one is due. */
bool state_feed_publish(struct state_feed *feed, uint64_t now_us);

/* UINT64_MAX: nothing waits. */
uint64_t state_feed_next_due_us(const struct state_feed *feed);
