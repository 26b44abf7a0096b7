#include "bridges/sparkplug/history.h"

#include <stdio.h>
#include <string.h>

#include "bridges/common/log.h"

enum {
    RECORD_BYTES = 16 * 1024,
    UNCONFIRMED_BYTES = 64 * 1024,
};

_Static_assert((int)DEVICE_ID_SIZE <= (int)RECORD_STREAM_SIZE, "a device's id names its stream");

/* Measures whole changes until they reach `enough` bytes, or end, or make no sense. */
static size_t span_changes(const uint8_t *changes, size_t size, size_t enough, uint32_t *count)
{
    struct change change;
    size_t at = 0;

    *count = 0;
    for (size_t step; at < enough && (step = change_decode(changes + at, size - at, &change));
         at += step) {
        ++*count;
    }
    return at;
}

void history_add(struct history *history, const char *device_id, const uint8_t *changes,
                 size_t size)
{
    struct record_label label = {.stream = device_id, .boot = history->boot};

    for (size_t part; (part = span_changes(changes, size, RECORD_BYTES, &label.count));
         changes += part, size -= part) {
        uint8_t *record = spool_append(history->spool, &label, 1 + part);
        record[0] = CHANGE_FORMAT_VERSION;
        memcpy(record + 1, changes, part);
    }
}

static void finish_record(struct history *history)
{
    history->sent.records++;
    history->sent.skipped += history->skipped;
    history->skipped = 0;
}

static bool is_readable(const struct record *record)
{
    const uint8_t *bytes = record->data;
    uint32_t count;

    return record->size > 1 && bytes[0] == CHANGE_FORMAT_VERSION &&
           span_changes(bytes + 1, record->size - 1, SIZE_MAX, &count) == record->size - 1;
}

static bool take_record(struct history *history)
{
    struct record record;

    if (!spool_next(history->spool, &record)) {
        return false;
    }
    if (is_readable(&record)) {
        snprintf(history->device_id, sizeof history->device_id, "%s", record.label.stream);
        memcpy(buffer_extend(&history->changes, record.size - 1), (const uint8_t *)record.data + 1,
               record.size - 1);
    } else {
        history->sent.unreadable += record.label.count;
        history->sent.bytes += record.size;
        finish_record(history);
    }
    return true;
}

/* Without a device, the whole record is skipped. */
static void publish_part(struct history *history, struct session *session,
                         const struct device *device)
{
    struct buffer *changes = &history->changes;
    struct written_changes written;

    if (device) {
        written = device_write_changes(device, changes->bytes, changes->size, true,
                                       &session->payload, session_data_limit(session));
    } else {
        written.size = span_changes(changes->bytes, changes->size, SIZE_MAX, &written.skipped);
    }
    if (device && session->payload.size > 0) {
        session_publish(session, "DATA", device->id);
    }
    history->skipped += written.skipped;
    history->sent.bytes += written.size;
    buffer_consume(changes, written.size);
    if (changes->size == 0) {
        finish_record(history);
    }
}

struct device *history_publish(struct history *history, struct session *session,
                               struct fleet *fleet)
{
    while (session_has_room(session) &&
           history->sent.bytes + history->covered.bytes < UNCONFIRMED_BYTES) {
        if (history->changes.size == 0) {
            if (!take_record(history)) {
                break;
            }
            continue;
        }
        struct device *device = fleet_find(fleet, history->device_id);
        if (device && !device->born && !device->too_large) {
            return device;
        }
        publish_part(history, session, device && device->born ? device : NULL);
    }
    return NULL;
}

void history_await_receipt(struct history *history)
{
    history->covered = history->sent;
    history->sent = (struct history_stretch){0};
}

void history_take_receipt(struct history *history)
{
    struct history_stretch *covered = &history->covered;

    if (covered->skipped > 0 && history->total.skipped == 0) {
        log_warning("sparkplug: some changes that waited belong to metrics that are gone, have "
                    "another type now, or cannot be born; they are dropped and counted");
    }
    if (covered->unreadable > 0 && history->total.unreadable == 0) {
        log_error("sparkplug: some records of the spool are damaged, or from a later version of "
                  "ttgate; they are dropped and counted");
    }
    history->total.skipped += covered->skipped;
    history->total.unreadable += covered->unreadable;
    for (size_t i = 0; i < covered->records; i++) {
        spool_release(history->spool, true);
    }
    *covered = (struct history_stretch){0};
}

void history_rewind(struct history *history)
{
    history->sent = history->covered = (struct history_stretch){0};
    history->skipped = 0;
    buffer_free(&history->changes);
    spool_rewind(history->spool);
}

bool history_is_empty(const struct history *history)
{
    return spool_counts(history->spool).queued == 0;
}

uint64_t history_count_losses(struct history *history)
{
    struct loss loss;

    while (spool_first_loss(history->spool, &loss)) {
        history->reported_losses += loss.count > 0 ? loss.count : 1; /* 0: unknown how many */
        spool_loss_reported(history->spool, &loss);
    }
    return history->reported_losses + history->total.skipped + history->total.unreadable;
}

void history_measure(const struct history *history, const struct measure_sink *sink)
{
    struct spool_counts counts = spool_counts(history->spool);

    measure_put(sink, MEASURE_COUNTER, "events_received", (double)counts.appended,
                "Changes that became history.");
    measure_put(sink, MEASURE_GAUGE, "events_queued", (double)counts.queued,
                "Changes that wait as history, in memory or on disk.");
    spool_measure(history->spool, sink);
    measure_put(sink, MEASURE_COUNTER, "dropped_no_metric", (double)history->total.skipped,
                "Changes left out of the published history because no birth has their metric.");
    measure_put(sink, MEASURE_COUNTER, "dropped_unreadable", (double)history->total.unreadable,
                "Changes left out of the published history because their record made no sense.");
}

void history_close(struct history *history)
{
    buffer_free(&history->changes);
    spool_close(history->spool);
}
