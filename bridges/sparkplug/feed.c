#include "bridges/sparkplug/feed.h"

#include <stdlib.h>
#include <string.h>

#include "bridges/common/clock.h"
#include "bridges/common/log.h"
#include "bridges/common/memory.h"

enum {
    BATCH_BYTES = 24 * 1024,  /* about one full message */
    OUTAGE_BATCH_MS = 200,    /* with the spool's own delay, under a second */
    OVERDUE_MS = 5000,        /* a change that has waited this much longer is not current */
    LOGGED_CONGESTIONS = 100, /* one in so many */
};

/* The changes of a message that the broker may not have. */
struct unconfirmed {
    STAILQ_ENTRY(unconfirmed) link;
    char device_id[DEVICE_ID_SIZE];
    size_t size;
    uint8_t changes[];
};

static bool is_live(const struct feed *feed, const struct device *device)
{
    return feed->session->stage != SESSION_UNBORN && device->born && !device->must_die;
}

static bool may_publish(const struct feed *feed)
{
    return feed->session->stage == SESSION_LIVE && session_has_room(feed->session) &&
           feed->unconfirmed_bytes < FEED_MAX_UNCONFIRMED_BYTES;
}

static void consume(struct feed *feed, struct device *device, size_t size)
{
    feed->pending_bytes -= size;
    buffer_consume(&device->pending, size);
}

static void mark_pending_as_behind(struct device *device)
{
    const struct buffer *pending = &device->pending;
    struct change change;
    struct metric metric;

    for (size_t at = 0, step;
         (step = change_decode(pending->bytes + at, pending->size - at, &change)); at += step) {
        if (catalog_find_name(&device->catalog, change.name, &metric)) {
            device_mark_behind(device, metric.ordinal);
        }
    }
}

static void make_history(struct feed *feed, struct device *device)
{
    if (device->pending.size == 0) {
        return;
    }
    if (is_live(feed, device)) {
        if (device->behind_count == 0 && feed->congestions++ % LOGGED_CONGESTIONS == 0) {
            log_warning("sparkplug: changes come faster than the broker takes them, so the newest "
                        "values go first and the rest follows as history; set deadbands");
        }
        mark_pending_as_behind(device);
    }
    history_add(feed->history, device->id, device->pending.bytes, device->pending.size);
    consume(feed, device, device->pending.size);
}

static void make_all_history(struct feed *feed)
{
    for (size_t i = 0; i < feed->fleet->count; i++) {
        make_history(feed, feed->fleet->devices[i]);
    }
}

bool feed_add(struct feed *feed, struct device *device, const struct change *change)
{
    if (feed->pending_bytes >= FEED_MAX_PENDING_BYTES) {
        make_all_history(feed);
    }
    size_t before = device->pending.size;
    if (before == 0) {
        device->pending_since_us = clock_monotonic_us();
    }
    change_append(&device->pending, change);
    feed->pending_bytes += device->pending.size - before;
    feed->changes++;
    return before == 0 || (before < BATCH_BYTES && device->pending.size >= BATCH_BYTES);
}

static void hold(struct feed *feed, const struct device *device, const uint8_t *changes,
                 size_t size)
{
    struct unconfirmed *held = must_allocate(1, sizeof *held + size);

    memcpy(held->device_id, device->id, sizeof held->device_id);
    memcpy(held->changes, changes, size);
    held->size = size;
    STAILQ_INSERT_TAIL(&feed->unconfirmed, held, link);
    feed->unconfirmed_bytes += sizeof *held + size;
}

static void publish_pending(struct feed *feed, struct device *device)
{
    struct session *session = feed->session;
    const struct buffer *pending = &device->pending;
    struct change next;
    size_t at = 0;

    while (at < pending->size && may_publish(feed)) {
        size_t size = device_write_changes(device, pending->bytes + at, pending->size - at, false,
                                           &session->payload, session_data_limit(session))
                          .size;
        session_publish(session, "DATA", device->id);
        hold(feed, device, pending->bytes + at, size);
        at += size;
    }
    if (at == 0) {
        return;
    }
    /* The rest came later. Their wall-clock times may jump, but tell by roughly how much. */
    if (change_decode(pending->bytes + at, pending->size - at, &next)) {
        struct change first;
        change_decode(pending->bytes, pending->size, &first);
        int64_t later_ms = next.sample.unix_ms - first.sample.unix_ms;
        device->pending_since_us =
            ttc_earlier(device->pending_since_us + 1000 * (uint64_t)(later_ms > 0 ? later_ms : 0),
                        clock_monotonic_us());
    }
    consume(feed, device, at);
}

/* Until the host has caught up, new changes are history too: sent as current, they would follow
 * a newer value. */
static void catch_up(struct feed *feed, struct device *device)
{
    struct session *session = feed->session;

    make_history(feed, device);
    while (device->behind_count > 0 && may_publish(feed)) {
        device_write_behind(device, &session->payload, session_data_limit(session));
        session_publish(session, "DATA", device->id);
    }
}

/* Returns when the device should next be served, unless there is room before. */
static uint64_t serve(struct feed *feed, struct device *device, uint64_t now_us)
{
    bool live = is_live(feed, device);
    bool flowing = live && device->behind_count == 0;
    uint64_t due_us =
        ttc_after_ms(device->pending_since_us, flowing ? feed->batch_ms : OUTAGE_BATCH_MS);

    if (live && !flowing && may_publish(feed)) {
        catch_up(feed, device);
    }
    if (device->pending.size == 0) {
        return TTC_NEVER;
    }
    if (now_us < due_us && device->pending.size < BATCH_BYTES) {
        return due_us;
    }
    if (flowing) {
        publish_pending(feed, device);
        due_us = ttc_after_ms(device->pending_since_us, feed->batch_ms);
        if (now_us < ttc_after_ms(due_us, OVERDUE_MS)) {
            return device->pending.size == 0 ? TTC_NEVER
                   : now_us < due_us         ? due_us
                                             : ttc_after_ms(due_us, OVERDUE_MS);
        }
    }
    make_history(feed, device);
    return TTC_NEVER;
}

uint64_t feed_advance(struct feed *feed, uint64_t now_us)
{
    const struct fleet *fleet = feed->fleet;
    uint64_t next_us = serve(feed, fleet->node, now_us);
    size_t first = feed->first_to_serve;

    /* Where the room runs out, the next round begins, so that each device has its turn. */
    for (size_t i = 0; i < fleet->count; i++) {
        size_t at = (first + i) % fleet->count;
        if (may_publish(feed)) {
            feed->first_to_serve = at + 1;
        }
        next_us = ttc_earlier(next_us, serve(feed, fleet->devices[at], now_us));
    }
    return next_us;
}

void feed_end(struct feed *feed, struct device *device)
{
    if (is_live(feed, device) && device->behind_count == 0) {
        publish_pending(feed, device);
    }
    device->must_die = device->born;
    make_history(feed, device);
    device_clear_behind(device);
}

static bool is_present(const struct device *device, const struct change *change)
{
    struct metric metric;

    if (!catalog_find_name(&device->catalog, change->name, &metric)) {
        return false;
    }
    struct sample present = device_sample(device, &metric);
    return samples_agree(&present, &change->sample) && present.unix_ms == change->sample.unix_ms;
}

void feed_begin(struct feed *feed, struct device *device)
{
    struct buffer *pending = &device->pending;
    struct buffer earlier = {0};
    struct change change;

    device_clear_behind(device);
    if (pending->size == 0) {
        return;
    }
    for (size_t at = 0, step;
         (step = change_decode(pending->bytes + at, pending->size - at, &change)); at += step) {
        if (!is_present(device, &change)) {
            change_append(&earlier, &change);
        }
    }
    if (earlier.size > 0) {
        history_add(feed->history, device->id, earlier.bytes, earlier.size);
    }
    buffer_free(&earlier);
    consume(feed, device, pending->size);
}

void feed_await_receipt(struct feed *feed)
{
    feed->covered_bytes = feed->unconfirmed_bytes;
}

/* Returns the bytes that it held. */
static size_t release_oldest(struct feed *feed)
{
    struct unconfirmed *oldest = STAILQ_FIRST(&feed->unconfirmed);
    size_t bytes = sizeof *oldest + oldest->size;

    STAILQ_REMOVE_HEAD(&feed->unconfirmed, link);
    feed->unconfirmed_bytes -= bytes;
    free(oldest);
    return bytes;
}

void feed_take_receipt(struct feed *feed)
{
    while (feed->covered_bytes > 0) {
        feed->covered_bytes -= release_oldest(feed);
    }
}

void feed_give_up(struct feed *feed)
{
    feed->covered_bytes = 0;
    for (const struct unconfirmed *oldest; (oldest = STAILQ_FIRST(&feed->unconfirmed));) {
        history_add(feed->history, oldest->device_id, oldest->changes, oldest->size);
        release_oldest(feed);
    }
    make_all_history(feed);
}

void feed_measure(const struct feed *feed, const struct measure_sink *sink)
{
    measure_put(sink, MEASURE_COUNTER, "changes", (double)feed->changes,
                "Changes of the devices' metrics.");
    measure_put(sink, MEASURE_GAUGE, "pending_bytes",
                (double)(feed->pending_bytes + feed->unconfirmed_bytes),
                "Size of the current changes that wait for their message or its receipt.");
    measure_put(sink, MEASURE_COUNTER, "congestions", (double)feed->congestions,
                "Times that a device's changes became history because the broker was too slow.");
}
