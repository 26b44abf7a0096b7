/* Changes that could not go out as current. They wait in the spool, and go out marked historical:
 * a little at a time, so that current data never waits behind them. */
#pragma once

#include "bridges/common/spool/spool.h"
#include "bridges/sparkplug/fleet.h"
#include "bridges/sparkplug/session.h"

/* Records that were published, and the changes among them that had no metric or made no sense. */
struct history_stretch {
    size_t records;
    size_t bytes;
    uint64_t skipped;
    uint64_t unreadable;
};

struct history {
    struct spool *spool;
    uint64_t boot;

    /* The record in hand. */
    char device_id[RECORD_STREAM_SIZE];
    struct buffer changes;
    uint64_t skipped;

    struct history_stretch sent;    /* since the last receipt was asked for */
    struct history_stretch covered; /* by that receipt */
    struct history_stretch total;
    uint64_t reported_losses; /* of the spool, in this run or left by an earlier one */
};

/* Takes encoded changes of one device. */
void history_add(struct history *history, const char *device_id, const uint8_t *changes,
                 size_t size);

/* Publishes while the live session has room. Returns the device that must be born before it can
 * go on, or NULL. */
struct device *history_publish(struct history *history, struct session *session,
                               struct fleet *fleet);

/* What was published so far is released when the receipt that is asked for now comes. */
void history_await_receipt(struct history *history);
void history_take_receipt(struct history *history);

/* The connection is lost, so what has no receipt will be published again. */
void history_rewind(struct history *history);

bool history_is_empty(const struct history *history);

/* The number of changes that are lost. It takes the spool's reports over, so call it only when
 * the host can be told. */
uint64_t history_count_losses(struct history *history);

void history_measure(const struct history *history, const struct measure_sink *sink);
void history_close(struct history *history);
