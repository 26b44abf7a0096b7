#include "bridges/mqtt/mqtt.h"

#include <stdlib.h>
#include <string.h>

#include "bridges/common/clock.h"
#include "bridges/common/log.h"
#include "bridges/common/memory.h"
#include "bridges/mqtt/commands/intake.h"
#include "bridges/mqtt/event_feed.h"
#include "bridges/mqtt/leftovers.h"
#include "bridges/mqtt/state_feed.h"

enum {
    MEGABYTE = 1 << 20,
    MESSAGES_PER_TURN = 512, /* then the buses have theirs */
    CORK_FROM = 4,           /* messages that wait */
    FIGURES_US = 10000000,   /* how long the status may lag behind the counters */
    /* At a stop: how long what waits may take to go out, and then to be acknowledged. */
    DRAIN_WITH_SPOOL_US = 1000000,
    DRAIN_WITHOUT_SPOOL_US = 5000000,
    SETTLE_US = 1000000,
};

enum stage {
    STAGE_RUNNING,
    STAGE_DRAINING,
    STAGE_SETTLING
};

struct mqtt_bridge {
    struct bridge bridge;
    struct plant *plant;
    struct outlet outlet;
    struct state_feed state;
    struct leftovers leftovers;
    struct event_feed events;
    struct intake intake;

    uv_timer_t timer;
    uint64_t timer_due_us;
    bool figures_changed;
    uint64_t figures_due_us; /* 0: not set yet */
    bool state_has_turn;
    bool has_spool;
    enum stage stage;
    uint64_t stage_ends_us;
};

static uint64_t earlier(uint64_t first, uint64_t second)
{
    return first < second ? first : second;
}

static bool publish_state(struct mqtt_bridge *mqtt, uint64_t now_us)
{
    /* At a stop, the last values do not wait for their interval. */
    uint64_t due_us = state_feed_next_due_us(&mqtt->state);
    bool hurry = mqtt->stage != STAGE_RUNNING && due_us != UINT64_MAX && due_us > now_us;

    return state_feed_publish(&mqtt->state, hurry ? due_us : now_us) ||
           leftovers_publish(&mqtt->leftovers);
}

/* After a connect, all state goes out before any event. From then on they take turns, so that
 * neither starves the other. */
static bool publish_one(struct mqtt_bridge *mqtt, uint64_t now_us)
{
    if (results_publish(&mqtt->intake.results)) {
        return true;
    }
    if (mqtt->stage == STAGE_SETTLING) {
        return false;
    }
    mqtt->state_has_turn = !mqtt->state_has_turn || mqtt->state.first_round > 0;
    return mqtt->state_has_turn ? publish_state(mqtt, now_us) || event_feed_publish(&mqtt->events)
                                : event_feed_publish(&mqtt->events) || publish_state(mqtt, now_us);
}

/* Returns the number of messages. */
static size_t publish_burst(struct mqtt_bridge *mqtt, uint64_t now_us)
{
    struct broker *broker = mqtt->outlet.broker;
    bool corked = spool_unread(mqtt->events.spool) + mqtt->state.first_round >= CORK_FROM &&
                  broker_has_room(broker);
    size_t count = 0;

    if (corked) {
        broker_cork(broker, true);
    }
    while (count < MESSAGES_PER_TURN && broker_has_room(broker) && publish_one(mqtt, now_us)) {
        count++;
    }
    if (corked) {
        broker_cork(broker, false);
    }
    return count;
}

/* Returns when to call it again. */
static uint64_t refresh_figures(struct mqtt_bridge *mqtt, uint64_t now_us)
{
    if (!mqtt->figures_changed) {
        return UINT64_MAX;
    }
    if (mqtt->figures_due_us == 0) {
        mqtt->figures_due_us = now_us + FIGURES_US;
    }
    if (now_us < mqtt->figures_due_us) {
        return mqtt->figures_due_us;
    }
    mqtt->figures_changed = false;
    mqtt->figures_due_us = 0;
    plant_status_changed(mqtt->plant);
    return UINT64_MAX;
}

static void on_timer_closed(uv_handle_t *handle)
{
    free(handle->data);
}

static void on_waker_closed(uv_handle_t *handle)
{
    struct mqtt_bridge *mqtt = handle->data;

    uv_close((uv_handle_t *)&mqtt->timer, on_timer_closed);
}

static void finish(struct mqtt_bridge *mqtt)
{
    plant_detach(mqtt->plant, &mqtt->bridge);
    intake_free(&mqtt->intake);
    event_feed_free(&mqtt->events);
    state_feed_free(&mqtt->state);
    leftovers_disconnected(&mqtt->leftovers);
    broker_close(mqtt->outlet.broker);
    outlet_free(&mqtt->outlet);
    uv_timer_stop(&mqtt->timer);
    uv_close((uv_handle_t *)&mqtt->outlet.waker, on_waker_closed);
}

static bool is_ready_to_finish(struct mqtt_bridge *mqtt, uint64_t now_us)
{
    const struct broker *broker = mqtt->outlet.broker;
    bool drained = event_feed_is_empty(&mqtt->events) && intake_is_idle(&mqtt->intake) &&
                   state_feed_next_due_us(&mqtt->state) == UINT64_MAX && mqtt->leftovers.size == 0;

    if (mqtt->stage == STAGE_DRAINING && (drained || now_us >= mqtt->stage_ends_us)) {
        mqtt->stage = STAGE_SETTLING;
        mqtt->stage_ends_us = now_us + SETTLE_US;
    }
    bool settled = broker_unsettled(broker) == 0 && intake_is_idle(&mqtt->intake);
    return !broker_is_connected(broker) ||
           (mqtt->stage == STAGE_SETTLING && (settled || now_us >= mqtt->stage_ends_us));
}

static void on_timer(uv_timer_t *timer)
{
    struct mqtt_bridge *mqtt = timer->data;

    mqtt->timer_due_us = UINT64_MAX;
    outlet_wake(&mqtt->outlet);
}

/* All publishing happens here, once the loop has handled what came in. */
static void on_wake(uv_idle_t *waker)
{
    struct mqtt_bridge *mqtt = waker->data;
    const struct broker *broker = mqtt->outlet.broker;
    uint64_t now_us = clock_monotonic_us();
    uint64_t due_us = event_feed_advance(&mqtt->events, now_us);

    if (publish_burst(mqtt, now_us) < MESSAGES_PER_TURN) {
        uv_idle_stop(waker);
    }
    due_us = earlier(due_us, leftovers_advance(&mqtt->leftovers, now_us));
    due_us = earlier(due_us, refresh_figures(mqtt, now_us));
    if (mqtt->stage != STAGE_RUNNING) {
        if (is_ready_to_finish(mqtt, now_us)) {
            finish(mqtt);
            return;
        }
        due_us = mqtt->stage_ends_us;
    } else if (broker_has_room(broker)) {
        due_us = earlier(due_us, state_feed_next_due_us(&mqtt->state));
    }
    if (due_us < mqtt->timer_due_us) {
        mqtt->timer_due_us = due_us;
        uv_timer_start(&mqtt->timer, on_timer, clock_ms_until(due_us), 0);
    }
}

static void wake(void *context)
{
    struct mqtt_bridge *mqtt = context;

    outlet_wake(&mqtt->outlet);
}

/* What the broker says */

static void on_connecting(void *context, struct broker_message *will)
{
    static const char offline[] = "{\"online\":false}";
    struct mqtt_bridge *mqtt = context;

    *will = (struct broker_message){.topic = outlet_full_topic(&mqtt->outlet, "status"),
                                    .payload = offline,
                                    .length = strlen(offline),
                                    .qos = mqtt->outlet.qos,
                                    .retain = true};
}

/* Subscribing comes first, so whoever sees the status online can send a command. */
static void on_connected(void *context)
{
    struct mqtt_bridge *mqtt = context;

    intake_connected(&mqtt->intake);
    leftovers_connected(&mqtt->leftovers);
    state_feed_connected(&mqtt->state);
    plant_status_changed(mqtt->plant);
}

static void on_disconnected(void *context)
{
    struct mqtt_bridge *mqtt = context;

    state_feed_disconnected(&mqtt->state);
    leftovers_disconnected(&mqtt->leftovers);
    event_feed_disconnected(&mqtt->events);
    results_disconnected(&mqtt->intake.results);
    plant_status_changed(mqtt->plant);
    wake(mqtt);
}

static void on_settled(void *context, uint32_t ticket, bool accepted)
{
    struct mqtt_bridge *mqtt = context;

    if (ticket == TICKET_RESULT) {
        results_settled(&mqtt->intake.results, accepted);
    } else if (ticket != TICKET_STATE) {
        event_feed_settled(&mqtt->events, (enum outlet_ticket)ticket, accepted);
    }
    mqtt->figures_changed |= ticket != TICKET_STATE;
    if (ticket == TICKET_LOSS) {
        plant_status_changed(mqtt->plant);
    }
}

static void on_subscribed(void *context, int subscription, bool granted)
{
    struct mqtt_bridge *mqtt = context;

    intake_subscribed(&mqtt->intake, subscription, granted);
    leftovers_subscribed(&mqtt->leftovers, subscription);
}

static void on_message(void *context, const struct broker_message *message)
{
    struct mqtt_bridge *mqtt = context;
    const char *topic = outlet_own_topic(&mqtt->outlet, message->topic);

    if (topic && !intake_take(&mqtt->intake, topic, message)) {
        leftovers_inspect(&mqtt->leftovers, topic, message);
    }
}

/* What the plant says */

static void on_event(void *context, const struct bus_event *event)
{
    struct mqtt_bridge *mqtt = context;

    event_feed_add(&mqtt->events, event);
}

static void on_state(void *context, struct state_key key)
{
    struct mqtt_bridge *mqtt = context;

    state_feed_mark(&mqtt->state, key);
}

static void publish_bus(void *context, const struct bus *bus)
{
    struct mqtt_bridge *mqtt = context;

    state_feed_mark_bus(&mqtt->state, bus);
}

static void withdraw_bus(void *context, const struct bus *bus)
{
    struct mqtt_bridge *mqtt = context;

    event_feed_close_batch(&mqtt->events, bus);
    state_feed_forget_bus(&mqtt->state, bus);
    leftovers_add_bus(&mqtt->leftovers, bus);
}

static void on_tags_changing(void *context, const struct bus *bus, const struct bus_config *next)
{
    (void)next;
    withdraw_bus(context, bus);
}

static void on_reloaded(void *context, const struct config *config)
{
    struct mqtt_bridge *mqtt = context;

    intake_enable(&mqtt->intake, config->mqtt.enabled && config->mqtt.commands);
}

static bool is_ready(void *context)
{
    const struct mqtt_bridge *mqtt = context;

    return broker_is_connected(mqtt->outlet.broker);
}

static void measure(void *context, const struct measure_sink *sink)
{
    const struct mqtt_bridge *mqtt = context;

    broker_measure(mqtt->outlet.broker, sink);
    event_feed_measure(&mqtt->events, sink);
    intake_measure(&mqtt->intake, sink);
    measure_put(sink, MEASURE_COUNTER, "topics_cleared", (double)mqtt->leftovers.total,
                "Retained topics cleared because they named nothing any more.");
}

static void write_status(void *context, struct json_writer *json)
{
    const struct mqtt_bridge *mqtt = context;

    broker_write_members(mqtt->outlet.broker, json);
}

static void open_outlet(struct mqtt_bridge *mqtt, const struct config *config)
{
    uv_loop_t *loop = plant_loop(mqtt->plant);
    const struct broker_listener listener = {.context = mqtt,
                                             .on_connecting = on_connecting,
                                             .on_connected = on_connected,
                                             .on_disconnected = on_disconnected,
                                             .on_settled = on_settled,
                                             .on_room = wake,
                                             .on_subscribed = on_subscribed,
                                             .on_message = on_message};

    outlet_init(&mqtt->outlet, config);
    mqtt->outlet.broker = broker_open(loop, "mqtt", &config->mqtt.broker, &listener);
    mqtt->outlet.on_wake = on_wake;
    uv_idle_init(loop, &mqtt->outlet.waker);
    uv_timer_init(loop, &mqtt->timer);
    mqtt->outlet.waker.data = mqtt->timer.data = mqtt;
    mqtt->timer_due_us = UINT64_MAX;
}

static void attach(struct mqtt_bridge *mqtt)
{
    mqtt->bridge = (struct bridge){.name = "mqtt",
                                   .context = mqtt,
                                   .on_event = on_event,
                                   .on_state = on_state,
                                   .on_bus_added = publish_bus,
                                   .on_bus_removing = withdraw_bus,
                                   .on_tags_changing = on_tags_changing,
                                   .on_tags_changed = publish_bus,
                                   .on_reloaded = on_reloaded,
                                   .is_ready = is_ready,
                                   .measure = measure,
                                   .write_status = write_status};
    plant_attach(mqtt->plant, &mqtt->bridge);
}

struct mqtt_bridge *mqtt_start(struct plant *plant, const struct config *config, struct reason *why)
{
    struct mqtt_bridge *mqtt = must_allocate(1, sizeof *mqtt);
    struct outlet *outlet = &mqtt->outlet;
    const struct spool_settings settings = {.name = "mqtt",
                                            .directory = config->state_dir,
                                            .memory_bytes =
                                                (size_t)config->mqtt.queue_mb * MEGABYTE,
                                            .disk_bytes = (uint64_t)config->spool_mb * MEGABYTE,
                                            .on_change = wake,
                                            .context = mqtt};
    struct spool *spool = spool_open(plant_loop(plant), &settings, why);

    if (!spool) {
        free(mqtt);
        return NULL;
    }
    mqtt->plant = plant;
    mqtt->has_spool = config->state_dir != NULL;
    open_outlet(mqtt, config);
    mqtt->state = (struct state_feed){
        .plant = plant, .outlet = outlet, .interval_ms = config->mqtt.state_interval_ms};
    mqtt->leftovers = (struct leftovers){.plant = plant, .outlet = outlet};
    mqtt->events = (struct event_feed){
        .plant = plant, .outlet = outlet, .spool = spool, .batch_ms = config->mqtt.event_batch_ms};
    intake_init(&mqtt->intake, plant, outlet, config->mqtt.commands);
    attach(mqtt);
    log_info("mqtt: topics are under %s; commands are %s; in an outage, events wait %s",
             outlet_full_topic(outlet, ""), config->mqtt.commands ? "on" : "off",
             mqtt->has_spool ? "on disk" : "in memory only (state_dir gives them a spool)");
    return mqtt;
}

void mqtt_stop(struct mqtt_bridge *mqtt)
{
    mqtt->stage = STAGE_DRAINING;
    mqtt->stage_ends_us =
        clock_monotonic_us() + (mqtt->has_spool ? DRAIN_WITH_SPOOL_US : DRAIN_WITHOUT_SPOOL_US);
    event_feed_close_batches(&mqtt->events);
    wake(mqtt);
}
