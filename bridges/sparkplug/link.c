/* What the broker says: connections, receipts, commands, and the primary host's state. */
#include <string.h>

#include "bridges/common/log.h"
#include "bridges/sparkplug/private.h"

enum {
    LOGGED_STATES = 10 /* that were ignored */
};

static void on_connecting(void *context, struct broker_message *will)
{
    struct sparkplug *sparkplug = context;

    session_fill_will(&sparkplug->session, will);
}

static void on_reached(void *context)
{
    struct sparkplug *sparkplug = context;

    sparkplug->session.will_is_used = true;
}

/* The broker takes packets in order, so these stand before it sees the NBIRTH. */
static void on_connected(void *context)
{
    struct sparkplug *sparkplug = context;

    for (size_t i = 0; i < SUBSCRIPTION_COUNT && sparkplug->filters[i]; i++) {
        sparkplug->subscriptions[i] =
            broker_subscribe(sparkplug->session.broker, sparkplug->filters[i], 1);
    }
    if (sparkplug->filters[SUBSCRIPTION_STATE]) {
        log_info("sparkplug: waiting for the primary host on %s",
                 sparkplug->filters[SUBSCRIPTION_STATE]);
    }
    plant_status_changed(sparkplug->plant);
    sparkplug_wake(sparkplug);
}

static void on_disconnected(void *context)
{
    struct sparkplug *sparkplug = context;

    sparkplug->primary_host.online = sparkplug->leaving = sparkplug->awaits_receipt = false;
    births_forget(&sparkplug->births);
    history_rewind(&sparkplug->history);
    feed_give_up(&sparkplug->feed);
    plant_status_changed(sparkplug->plant);
    sparkplug_wake(sparkplug);
}

static void on_settled(void *context, uint32_t ticket, bool accepted)
{
    struct sparkplug *sparkplug = context;

    (void)accepted;
    if (ticket == TICKET_RECEIPT) {
        sparkplug->awaits_receipt = false;
        feed_take_receipt(&sparkplug->feed);
        history_take_receipt(&sparkplug->history);
    }
}

static void on_subscribed(void *context, int subscription, bool granted)
{
    const struct sparkplug *sparkplug = context;

    for (size_t i = 0; !granted && i < SUBSCRIPTION_COUNT; i++) {
        if (sparkplug->subscriptions[i] == subscription) {
            log_error("sparkplug: the broker refused the subscription to %s, so nothing arrives "
                      "there; check its access list",
                      sparkplug->filters[i]);
        }
    }
}

static void hear_state(struct sparkplug *sparkplug, const struct broker_message *message)
{
    struct primary_host *host = &sparkplug->primary_host;
    bool was_online = host->online;
    struct reason why;

    if (!primary_host_hear(host, message->payload, message->length, &why)) {
        if (++sparkplug->ignored_states <= LOGGED_STATES) {
            log_warning("sparkplug: ignored a message on %s: %s", message->topic, why.text);
        }
    } else if (host->online && !was_online) {
        log_info("sparkplug: the primary host is online");
    } else if (was_online && !host->online) {
        log_warning("sparkplug: the primary host is offline; changes wait as history");
        sparkplug->leaving = true;
        sparkplug->session.stage = SESSION_UNBORN;
        broker_reconnect(sparkplug->session.broker);
    }
}

static void on_message(void *context, const struct broker_message *message)
{
    struct sparkplug *sparkplug = context;
    const char *const *filters = sparkplug->filters;
    size_t device_at = strlen(filters[SUBSCRIPTION_DCMD]) - strlen("+");

    if (filters[SUBSCRIPTION_STATE] && strcmp(message->topic, filters[SUBSCRIPTION_STATE]) == 0) {
        hear_state(sparkplug, message);
    } else if (strncmp(message->topic, filters[SUBSCRIPTION_DCMD], device_at) == 0) {
        dispatch_take(&sparkplug->dispatch,
                      fleet_find(&sparkplug->fleet, message->topic + device_at), message);
    } else if (strcmp(message->topic, filters[SUBSCRIPTION_NCMD]) == 0 &&
               dispatch_take(&sparkplug->dispatch, sparkplug->fleet.node, message)) {
        sparkplug->session.stage = SESSION_UNBORN;
    }
    sparkplug_wake(sparkplug);
}

void link_open(struct sparkplug *sparkplug, const struct sparkplug_config *config)
{
    struct session *session = &sparkplug->session;
    struct arena *texts = &sparkplug->texts;
    const struct broker_listener listener = {.context = sparkplug,
                                             .leave_with_will = true,
                                             .on_connecting = on_connecting,
                                             .on_reached = on_reached,
                                             .on_connected = on_connected,
                                             .on_disconnected = on_disconnected,
                                             .on_settled = on_settled,
                                             .on_room = sparkplug_wake,
                                             .on_subscribed = on_subscribed,
                                             .on_message = on_message};

    session->group = arena_format(texts, "%s", config->group);
    session->node = plant_id(sparkplug->plant);
    sparkplug->filters[SUBSCRIPTION_NCMD] =
        arena_format(texts, "%s", session_topic(session, "CMD", ""));
    sparkplug->filters[SUBSCRIPTION_DCMD] =
        arena_format(texts, "%s", session_topic(session, "CMD", "+"));
    if (config->primary_host) {
        sparkplug->filters[SUBSCRIPTION_STATE] =
            arena_format(texts, "spBv1.0/STATE/%s", config->primary_host);
    }
    session->broker =
        broker_open(plant_loop(sparkplug->plant), "sparkplug", &config->broker, &listener);
}

bool link_is_usable(const struct sparkplug *sparkplug)
{
    return broker_is_connected(sparkplug->session.broker) && !sparkplug->leaving &&
           (!sparkplug->filters[SUBSCRIPTION_STATE] || sparkplug->primary_host.online);
}

void link_confirm(struct sparkplug *sparkplug)
{
    const struct history_stretch *sent = &sparkplug->history.sent;

    if (!sparkplug->awaits_receipt && broker_has_room(sparkplug->session.broker) &&
        (sparkplug->feed.unconfirmed_bytes > 0 || sent->records > 0 || sent->bytes > 0)) {
        sparkplug->awaits_receipt = true;
        feed_await_receipt(&sparkplug->feed);
        history_await_receipt(&sparkplug->history);
        broker_confirm(sparkplug->session.broker, TICKET_RECEIPT);
    }
}

void link_measure(const struct sparkplug *sparkplug, const struct measure_sink *sink)
{
    broker_measure(sparkplug->session.broker, sink);
    measure_put(sink, MEASURE_FLAG, "waiting_for_host",
                sparkplug->filters[SUBSCRIPTION_STATE] && !sparkplug->primary_host.online,
                "Whether there is a primary host, and it is not known to be online.");
    measure_put(sink, MEASURE_COUNTER, "states_ignored", (double)sparkplug->ignored_states,
                "STATE messages that were malformed, or older than the last.");
}
