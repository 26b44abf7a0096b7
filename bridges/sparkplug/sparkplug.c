/* Joins the parts to the plant and the loop, and decides what is published first. */
#include <stdlib.h>

#include "bridges/common/clock.h"
#include "bridges/common/log.h"
#include "bridges/common/memory.h"
#include "bridges/sparkplug/figures.h"
#include "bridges/sparkplug/private.h"

enum {
    MEGABYTE = 1 << 20,
    STOP_MS = 2500,
};

static void on_timer(uv_timer_t *timer);

/* Never at once: libuv would run such a timer again before it polls the buses. */
static void wake_at(struct sparkplug *sparkplug, uint64_t due_us)
{
    if (due_us < sparkplug->timer_due_us) {
        uint64_t delay_ms = clock_ms_until(due_us);
        sparkplug->timer_due_us = due_us;
        uv_timer_start(&sparkplug->timer, on_timer, delay_ms > 0 ? delay_ms : 1, 0);
    }
}

void sparkplug_wake(void *sparkplug)
{
    wake_at(sparkplug, 0);
}

/* The node's metrics only count, so their newest values are enough. */
static void refresh_node(struct sparkplug *sparkplug)
{
    const struct dispatch *dispatch = &sparkplug->dispatch;
    const struct sample figures[NODE_FIXED_COUNT] = {
        [NODE_LOST_CHANGES] = figure_of_integer(history_count_losses(&sparkplug->history)),
        [NODE_FAILED_COMMANDS] = figure_of_integer(dispatch->refused + dispatch->failed),
        [NODE_COMMAND_ERROR] = figure_of_text(dispatch->last_error.text),
    };

    for (uint32_t ordinal = NODE_LOST_CHANGES; ordinal < NODE_FIXED_COUNT; ordinal++) {
        if (device_set_figure(sparkplug->fleet.node, ordinal, figures[ordinal])) {
            device_mark_behind(sparkplug->fleet.node, ordinal);
        }
    }
}

/* On the way out, history that has a disk waits for the next start. */
static bool replays(const struct sparkplug *sparkplug)
{
    return !history_is_empty(&sparkplug->history) &&
           !(sparkplug->stop_by_us > 0 && sparkplug->has_disk);
}

static void replay(struct sparkplug *sparkplug)
{
    struct device *unborn;

    while (
        (unborn = history_publish(&sparkplug->history, &sparkplug->session, &sparkplug->fleet))) {
        births_bear(&sparkplug->births, unborn);
    }
}

/* Births and deaths, then current data, then history. Returns when to come again. */
static uint64_t publish(struct sparkplug *sparkplug, uint64_t now_us)
{
    bool usable = link_is_usable(sparkplug);

    tracker_advance(&sparkplug->tracker);
    if (usable) {
        refresh_node(sparkplug);
    }
    bool settled = usable && births_advance(&sparkplug->births, now_us);
    uint64_t next_us = feed_advance(&sparkplug->feed, now_us);
    if (settled && replays(sparkplug)) {
        replay(sparkplug);
    }
    link_confirm(sparkplug);
    fleet_sweep(&sparkplug->fleet);

    if (broker_has_room(sparkplug->session.broker) && !session_has_room(&sparkplug->session)) {
        return 0; /* only the turn is over */
    }
    bool birth_waits = usable && sparkplug->session.stage == SESSION_UNBORN &&
                       now_us < sparkplug->births.next_node_birth_us;
    return birth_waits ? ttc_earlier(next_us, sparkplug->births.next_node_birth_us) : next_us;
}

static void on_closed(uv_handle_t *timer)
{
    struct sparkplug *sparkplug = timer->data;

    fleet_free(&sparkplug->fleet);
    buffer_free(&sparkplug->session.payload);
    arena_free(&sparkplug->texts);
    free(sparkplug);
}

static bool has_said_all(const struct sparkplug *sparkplug)
{
    return !link_is_usable(sparkplug) || (sparkplug->feed.unconfirmed_bytes == 0 &&
                                          !sparkplug->awaits_receipt && !replays(sparkplug));
}

static void finish(struct sparkplug *sparkplug)
{
    plant_detach(sparkplug->plant, &sparkplug->bridge);
    dispatch_close(&sparkplug->dispatch);
    births_forget(&sparkplug->births);
    feed_give_up(&sparkplug->feed);
    history_close(&sparkplug->history);
    broker_close(sparkplug->session.broker);
    uv_close((uv_handle_t *)&sparkplug->timer, on_closed);
}

static void on_timer(uv_timer_t *timer)
{
    struct sparkplug *sparkplug = timer->data;
    uint64_t now_us = clock_monotonic_us();

    sparkplug->timer_due_us = TTC_NEVER;
    uv_update_time(timer->loop);
    wake_at(sparkplug, publish(sparkplug, now_us));
    sparkplug->session.turn_bytes = 0;
    if (sparkplug->stop_by_us == 0) {
        return;
    }
    if (now_us >= sparkplug->stop_by_us || has_said_all(sparkplug)) {
        finish(sparkplug);
    } else {
        wake_at(sparkplug, sparkplug->stop_by_us);
    }
}

static void on_state(void *context, struct state_key key)
{
    struct sparkplug *sparkplug = context;

    if (tracker_take(&sparkplug->tracker, key)) {
        sparkplug_wake(sparkplug);
    }
}

static struct tracker *tracker_of(void *sparkplug)
{
    return &((struct sparkplug *)sparkplug)->tracker;
}

static void on_bus_added(void *context, const struct bus *bus)
{
    tracker_bus_added(tracker_of(context), bus);
}

static void on_bus_removing(void *context, const struct bus *bus)
{
    tracker_bus_removing(tracker_of(context), bus);
}

static void on_tags_changing(void *context, const struct bus *bus, const struct bus_config *next)
{
    tracker_tags_changing(tracker_of(context), bus, next);
}

static void on_tags_changed(void *context, const struct bus *bus)
{
    tracker_tags_changed(tracker_of(context), bus);
}

static void on_reloaded(void *context, const struct config *config)
{
    (void)config;
    tracker_reloaded(tracker_of(context));
    sparkplug_wake(context);
}

static bool is_ready(void *context)
{
    return broker_is_connected(((const struct sparkplug *)context)->session.broker);
}

static void measure(void *context, const struct measure_sink *sink)
{
    const struct sparkplug *sparkplug = context;

    link_measure(sparkplug, sink);
    births_measure(&sparkplug->births, sink);
    feed_measure(&sparkplug->feed, sink);
    history_measure(&sparkplug->history, sink);
    dispatch_measure(&sparkplug->dispatch, sink);
}

static void write_status(void *context, struct json_writer *json)
{
    broker_write_members(((const struct sparkplug *)context)->session.broker, json);
}

static void attach(struct sparkplug *sparkplug)
{
    sparkplug->bridge = (struct bridge){.name = "sparkplug",
                                        .context = sparkplug,
                                        .on_state = on_state,
                                        .on_bus_added = on_bus_added,
                                        .on_bus_removing = on_bus_removing,
                                        .on_tags_changing = on_tags_changing,
                                        .on_tags_changed = on_tags_changed,
                                        .on_reloaded = on_reloaded,
                                        .is_ready = is_ready,
                                        .measure = measure,
                                        .write_status = write_status};
    plant_attach(sparkplug->plant, &sparkplug->bridge);
    for (size_t i = 0; i < plant_bus_count(sparkplug->plant); i++) {
        on_bus_added(sparkplug, plant_bus_at(sparkplug->plant, i));
    }
    on_reloaded(sparkplug, NULL);
}

/* The feed may hand over all that it holds at once, faster than a disk can follow. */
static struct spool *open_spool(struct sparkplug *sparkplug, const struct config *config,
                                struct reason *why)
{
    size_t headroom = config->state_dir ? FEED_MAX_PENDING_BYTES + FEED_MAX_UNCONFIRMED_BYTES : 0;
    const struct spool_settings settings = {.name = "sparkplug",
                                            .directory = config->state_dir,
                                            .memory_bytes =
                                                (size_t)config->mqtt.queue_mb * MEGABYTE + headroom,
                                            .disk_bytes = (uint64_t)config->spool_mb * MEGABYTE,
                                            .on_change = sparkplug_wake,
                                            .context = sparkplug};

    return spool_open(plant_loop(sparkplug->plant), &settings, why);
}

struct sparkplug *sparkplug_start(struct plant *plant, const struct config *config,
                                  struct reason *why)
{
    struct sparkplug *sparkplug = must_allocate(1, sizeof *sparkplug);

    sparkplug->plant = plant;
    sparkplug->history =
        (struct history){.spool = open_spool(sparkplug, config, why), .boot = plant_boot(plant)};
    if (!sparkplug->history.spool) {
        free(sparkplug);
        return NULL;
    }
    sparkplug->has_disk = config->state_dir != NULL;
    fleet_init(&sparkplug->fleet);
    sparkplug->feed = (struct feed){.session = &sparkplug->session,
                                    .fleet = &sparkplug->fleet,
                                    .history = &sparkplug->history,
                                    .batch_ms = config->sparkplug.batch_ms};
    STAILQ_INIT(&sparkplug->feed.unconfirmed);
    sparkplug->tracker.feed = &sparkplug->feed;
    sparkplug->births.tracker = &sparkplug->tracker;
    sparkplug->dispatch =
        (struct dispatch){.plant = plant, .on_failure = sparkplug_wake, .context = sparkplug};
    uv_timer_init(plant_loop(plant), &sparkplug->timer);
    sparkplug->timer.data = sparkplug;
    sparkplug->timer_due_us = TTC_NEVER;
    link_open(sparkplug, &config->sparkplug);
    attach(sparkplug);
    log_info("sparkplug: the edge node is %s/%s; commands are %s; in an outage, changes wait %s",
             config->sparkplug.group, plant_id(plant), config->sparkplug.commands ? "on" : "off",
             sparkplug->has_disk ? "on disk" : "in memory only (state_dir gives them a spool)");
    return sparkplug;
}

void sparkplug_stop(struct sparkplug *sparkplug)
{
    sparkplug->stop_by_us = ttc_after_ms(clock_monotonic_us(), STOP_MS);
    sparkplug_wake(sparkplug);
}
