#include "bridges/mqtt/event_feed.h"

#include <stdio.h>
#include <string.h>

#include "bridges/common/clock.h"
#include "bridges/common/topics.h"

enum {
    BATCH_BYTES = 56 * 1024,
    OUTAGE_BATCH_MS = 200, /* with the spool's own delay, under a second */
};

_Static_assert(CONFIG_MAX_NAME_LENGTH + sizeof "/event" <= RECORD_STREAM_SIZE, "streams fit");

static void enqueue(struct event_feed *feed, const struct bus *bus, const char *stream_suffix,
                    struct record_label label, const char *topic, const struct json_writer *json)
{
    char stream[RECORD_STREAM_SIZE];
    size_t topic_size = strlen(topic) + 1;

    stpcpy(stpcpy(stream, bus_name(bus)), stream_suffix);
    label.stream = stream;
    label.boot = plant_boot(feed->plant);
    char *record = spool_append(feed->spool, &label, topic_size + json->length);
    memcpy(mempcpy(record, topic, topic_size), json->text, json->length);
    outlet_wake(feed->outlet);
}

static void close_batch(struct event_feed *feed, struct event_batch *batch)
{
    char topic[TOPIC_SIZE];

    if (batch->count > 0) {
        json_end_array(&batch->json);
        stpcpy(stpcpy(topic, bus_name(batch->bus)), "/events");
        enqueue(feed, batch->bus, "/event",
                (struct record_label){.first_seq = batch->first_seq, .count = batch->count}, topic,
                &batch->json);
        batch->count = 0;
    }
}

static void open_batch(struct event_feed *feed, struct event_batch *batch,
                       const struct bus_event *event)
{
    bool hurry = feed->batch_ms > OUTAGE_BATCH_MS && !broker_is_connected(feed->outlet->broker);

    json_reset(&batch->json);
    json_begin_array(&batch->json, NULL);
    batch->bus = event->bus;
    batch->first_seq = event->seq;
    batch->due_us =
        clock_monotonic_us() + UINT64_C(1000) * (hurry ? OUTAGE_BATCH_MS : feed->batch_ms);
    if (feed->batches_due_us == 0 || batch->due_us < feed->batches_due_us) {
        feed->batches_due_us = batch->due_us;
        outlet_wake(feed->outlet);
    }
}

static void add_to_batch(struct event_feed *feed, const struct bus_event *event)
{
    struct event_batch *batch = &feed->batches[bus_slot(event->bus)];

    if (batch->count == 0) {
        open_batch(feed, batch, event);
    }
    event_write(feed->plant, event, &batch->json);
    batch->count++;
    if (batch->json.length >= BATCH_BYTES ||
        batch->json.length >= broker_packet_limit(feed->outlet->broker) / 2) {
        close_batch(feed, batch);
    }
}

void event_feed_add(struct event_feed *feed, const struct bus_event *event)
{
    char topic[TOPIC_SIZE];
    bool upload = event->kind == BUS_EVENT_UPLOAD;

    feed->received++;
    if (upload && feed->batch_ms > 0) {
        add_to_batch(feed, event);
        return;
    }
    topic_of_event(event, topic);
    json_reset(&feed->json);
    event_write(feed->plant, event, &feed->json);
    enqueue(feed, event->bus, upload ? "/event" : "/error",
            (struct record_label){.first_seq = event->seq, .count = 1}, topic, &feed->json);
}

uint64_t event_feed_advance(struct event_feed *feed, uint64_t now_us)
{
    if (feed->batches_due_us > 0 && feed->batches_due_us <= now_us) {
        feed->batches_due_us = 0;
        for (struct event_batch *batch = feed->batches; batch < feed->batches + CONFIG_MAX_BUSES;
             batch++) {
            if (batch->due_us <= now_us) {
                close_batch(feed, batch);
            } else if (batch->count > 0 &&
                       (feed->batches_due_us == 0 || batch->due_us < feed->batches_due_us)) {
                feed->batches_due_us = batch->due_us;
            }
        }
    }
    return feed->batches_due_us > 0 ? feed->batches_due_us : UINT64_MAX;
}

void event_feed_close_batch(struct event_feed *feed, const struct bus *bus)
{
    close_batch(feed, &feed->batches[bus_slot(bus)]);
}

void event_feed_close_batches(struct event_feed *feed)
{
    event_feed_advance(feed, UINT64_MAX);
}

static void write_known(struct json_writer *json, const char *key, uint64_t value)
{
    if (value > 0) {
        json_uint(json, key, value);
    } else {
        json_null(json, key);
    }
}

static void write_loss(const struct loss *loss, struct json_writer *json)
{
    const char *slash = strchr(loss->stream, '/');

    json_begin_object(json, NULL);
    json_int(json, "ts", clock_unix_us() / 1000);
    json_string(json, "cause", loss_cause_name(loss->cause));
    write_known(json, "count", loss->count);
    if (slash) {
        json_text(json, "bus", loss->stream, (size_t)(slash - loss->stream));
        json_string(json, "kind", slash + 1);
        json_uint(json, "boot", loss->boot);
        json_uint(json, "first_seq", loss->first_seq);
        json_uint(json, "last_seq", loss->last_seq);
    }
    json_end_object(json);
}

bool event_feed_publish(struct event_feed *feed)
{
    struct record record;

    if (!feed->reporting && spool_first_loss(feed->spool, &feed->report)) {
        feed->reporting = true;
        json_reset(&feed->json);
        write_loss(&feed->report, &feed->json);
        outlet_publish(feed->outlet, TICKET_LOSS, "loss", feed->json.text, feed->json.length);
        return true;
    }
    if (!spool_next(feed->spool, &record)) {
        return false;
    }
    const char *topic = record.data;
    const char *end = memchr(topic, '\0', record.size);
    if (end) {
        outlet_publish(feed->outlet, TICKET_EVENT, topic, end + 1,
                       record.size - (size_t)(end + 1 - topic));
    } else {
        /* Not ours. A wildcard has it refused, and so released, in its turn. */
        outlet_publish(feed->outlet, TICKET_EVENT, "#", "", 0);
    }
    return true;
}

void event_feed_settled(struct event_feed *feed, enum outlet_ticket ticket, bool accepted)
{
    if (ticket == TICKET_EVENT) {
        spool_release(feed->spool, accepted);
    } else {
        feed->reporting = false;
        spool_loss_reported(feed->spool, &feed->report);
    }
}

void event_feed_disconnected(struct event_feed *feed)
{
    feed->reporting = false;
    spool_rewind(feed->spool);
    event_feed_close_batches(feed);
}

bool event_feed_is_empty(const struct event_feed *feed)
{
    struct loss loss;

    return spool_counts(feed->spool).queued == 0 && !spool_first_loss(feed->spool, &loss);
}

void event_feed_measure(const struct event_feed *feed, const struct measure_sink *sink)
{
    struct spool_counts counts = spool_counts(feed->spool);
    uint64_t in_batches = feed->received - counts.appended;

    measure_put(sink, MEASURE_COUNTER, "events_received", (double)feed->received,
                "Events and errors that came from the buses.");
    measure_put(sink, MEASURE_GAUGE, "events_queued", (double)(counts.queued + in_batches),
                "Events that wait for the broker, in memory or on disk.");
    spool_measure(feed->spool, sink);
}

void event_feed_free(struct event_feed *feed)
{
    spool_close(feed->spool);
    for (size_t slot = 0; slot < CONFIG_MAX_BUSES; slot++) {
        json_free(&feed->batches[slot].json);
    }
    json_free(&feed->json);
}
