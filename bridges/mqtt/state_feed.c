#include "bridges/mqtt/state_feed.h"

#include "bridges/common/coalescer.h"
#include "bridges/common/topics.h"

static void mark_for_first_round(void *context, struct state_key key)
{
    struct state_feed *feed = context;

    feed->first_round++;
    state_feed_mark(feed, key);
}

/* What an earlier connection left has this run's boot, and would pass as current once the status
 * is online. So after the first, the status goes last. */
void state_feed_connected(struct state_feed *feed)
{
    feed->marks = coalescer_create(feed->interval_ms);
    if (feed->was_connected) {
        for (size_t i = 0; i < plant_bus_count(feed->plant); i++) {
            state_visit_bus(plant_bus_at(feed->plant, i), mark_for_first_round, feed);
        }
        mark_for_first_round(feed, (struct state_key){NULL, STATE_GATEWAY, 0});
    } else {
        state_visit_all(feed->plant, mark_for_first_round, feed);
    }
    feed->was_connected = true;
}

void state_feed_disconnected(struct state_feed *feed)
{
    if (feed->marks) {
        coalescer_destroy(feed->marks);
    }
    feed->marks = NULL;
    feed->first_round = 0;
}

void state_feed_free(struct state_feed *feed)
{
    state_feed_disconnected(feed);
    json_free(&feed->json);
}

void state_feed_mark(struct state_feed *feed, struct state_key key)
{
    if (feed->marks) {
        coalescer_mark(feed->marks, key);
        outlet_wake(feed->outlet);
    }
}

static void mark_visited(void *context, struct state_key key)
{
    state_feed_mark(context, key);
}

void state_feed_mark_bus(struct state_feed *feed, const struct bus *bus)
{
    state_visit_bus(bus, mark_visited, feed);
}

void state_feed_forget_bus(struct state_feed *feed, const struct bus *bus)
{
    if (feed->marks) {
        coalescer_forget_bus(feed->marks, bus);
    }
}

bool state_feed_publish(struct state_feed *feed, uint64_t now_us)
{
    struct state_key key;
    char topic[TOPIC_SIZE];

    if (!feed->marks || !coalescer_take(feed->marks, now_us, &key)) {
        feed->first_round = 0;
        return false;
    }
    feed->first_round -= feed->first_round > 0;
    json_reset(&feed->json);
    if (state_exists(key)) {
        state_write(feed->plant, key, &feed->json);
    }
    topic_of_state(key, topic);
    outlet_publish(feed->outlet, TICKET_STATE, topic, feed->json.text, feed->json.length);
    return true;
}

uint64_t state_feed_next_due_us(const struct state_feed *feed)
{
    return feed->marks ? coalescer_next_due_us(feed->marks) : UINT64_MAX;
}
