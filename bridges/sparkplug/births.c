#include "bridges/sparkplug/births.h"

#include "bridges/common/clock.h"
#include "bridges/common/log.h"
#include "bridges/sparkplug/figures.h"

/* However often hosts ask for a rebirth. */
enum {
    NODE_BIRTH_INTERVAL_MS = 500
};

void births_bear(struct births *births, struct device *device)
{
    struct feed *feed = births->tracker->feed;
    struct session *session = feed->session;

    if (device->bus) {
        tracker_refresh(births->tracker, device);
    }
    device_write_birth(device, &session->payload);
    if (session->payload.size > session_payload_limit(session)) {
        log_error("sparkplug: the birth of %s takes %zu bytes, and the broker takes packets of "
                  "%zu, so none of its data is published; raise the broker's limit",
                  device->bus ? device->id : "the edge node", session->payload.size,
                  broker_packet_limit(session->broker));
        buffer_free(&session->payload);
        device->too_large = true;
        births->too_large++;
        return;
    }
    session_publish(session, "BIRTH", device->id);
    device->born = true;
    feed_begin(feed, device);
}

static void unbear_all(struct fleet *fleet)
{
    fleet->node->born = false;
    for (size_t i = 0; i < fleet->count; i++) {
        fleet->devices[i]->born = fleet->devices[i]->must_die = false;
    }
}

static bool bear_node(struct births *births, uint64_t now_us)
{
    struct session *session = births->tracker->feed->session;
    struct fleet *fleet = births->tracker->feed->fleet;

    if (now_us < births->next_node_birth_us || fleet->node->too_large ||
        !session_has_room(session)) {
        return false;
    }
    unbear_all(fleet);
    device_set_figure(fleet->node, NODE_BD_SEQ, figure_of_integer(session->bd_seq));
    device_set_figure(fleet->node, NODE_REBIRTH, figure_of_integer(false));
    device_set_figure(fleet->node, NODE_VERSION, figure_of_text(TTGATE_VERSION));
    /* They hold as of now. A host may ignore what is older than the last death. */
    for (uint32_t ordinal = 0; ordinal < NODE_FIXED_COUNT; ordinal++) {
        fleet->node->figures[ordinal].sample.unix_ms = clock_unix_us() / 1000;
    }
    session->seq = 0;
    births_bear(births, fleet->node);
    if (fleet->node->born) {
        session->stage = SESSION_BIRTHS;
        births->node_births++;
        births->next_node_birth_us = ttc_after_ms(now_us, NODE_BIRTH_INTERVAL_MS);
    }
    return fleet->node->born;
}

static bool publish_deaths(struct feed *feed)
{
    for (size_t i = 0; i < feed->fleet->count; i++) {
        struct device *device = feed->fleet->devices[i];
        if (device->must_die ||
            (device->born && !device->alive && history_is_empty(feed->history))) {
            if (!session_has_room(feed->session)) {
                return false;
            }
            session_publish(feed->session, "DEATH", device->id);
            device->born = device->must_die = false;
        }
    }
    return true;
}

bool births_advance(struct births *births, uint64_t now_us)
{
    struct feed *feed = births->tracker->feed;

    if ((feed->session->stage == SESSION_UNBORN && !bear_node(births, now_us)) ||
        !publish_deaths(feed)) {
        return false;
    }
    for (size_t i = 0; i < feed->fleet->count; i++) {
        struct device *device = feed->fleet->devices[i];
        if (device->alive && !device->born && !device->too_large) {
            if (!session_has_room(feed->session)) {
                return false;
            }
            births_bear(births, device);
        }
    }
    feed->session->stage = SESSION_LIVE;
    return true;
}

void births_forget(struct births *births)
{
    struct fleet *fleet = births->tracker->feed->fleet;

    births->tracker->feed->session->stage = SESSION_UNBORN;
    births->next_node_birth_us = 0;
    unbear_all(fleet);
    fleet->node->too_large = false;
    for (size_t i = 0; i < fleet->count; i++) {
        fleet->devices[i]->too_large = false;
    }
}

size_t births_standing(const struct births *births)
{
    const struct fleet *fleet = births->tracker->feed->fleet;
    size_t count = 0;

    for (size_t i = 0; i < fleet->count; i++) {
        count += fleet->devices[i]->born;
    }
    return count;
}

void births_measure(const struct births *births, const struct measure_sink *sink)
{
    measure_put(sink, MEASURE_FLAG, "born", births->tracker->feed->session->stage == SESSION_LIVE,
                "Whether the edge node and its devices are born, so that data flows.");
    measure_put(sink, MEASURE_COUNTER, "node_births", (double)births->node_births,
                "NBIRTH messages, rebirths included.");
    measure_put(sink, MEASURE_GAUGE, "devices_born", (double)births_standing(births),
                "Sparkplug devices that are born.");
    measure_put(sink, MEASURE_COUNTER, "dropped_births", (double)births->too_large,
                "Births that were larger than the broker's limit.");
}
