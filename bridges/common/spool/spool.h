/* An ordered, bounded queue of records on their way to a broker, which may outlast the process.
 *
 * Records wait in memory. With a directory, one that is not released within 0.7 s is saved to
 * disk, off the loop; so while the reader keeps up, nothing is written. When memory or disk is
 * full, the oldest records go, and each loss is kept until the owner has reported it.
 * A record costs no allocation, no system call and no other thread. */
#pragma once

#include <uv.h>

#include "bridges/common/measure.h"
#include "bridges/common/spool/loss.h"
#include "config/notation.h"

struct spool;

struct spool_settings {
    const char *name;      /* begins each log line, and names the file: NAME.spool. Borrowed */
    const char *directory; /* made if it is missing. NULL: memory only */
    size_t memory_bytes;
    uint64_t disk_bytes;

    /* From the loop, when the disk has brought records to read or caused a loss. May be NULL. */
    void (*on_change)(void *context);
    void *context;
};

/* Blocks, so call it before the loop runs. What an earlier run left is read first. A damaged
 * file is set aside, and is a loss. Returns NULL and says why if the directory cannot be used,
 * or another process has this spool. */
struct spool *spool_open(uv_loop_t *loop, const struct spool_settings *settings,
                         struct reason *why);

/* Saves what is not released, and frees the spool, before the loop runs out. No callback follows.
 */
void spool_close(struct spool *spool);

/* Adds a record. Returns where its `size` bytes go: fill them before any other call. */
void *spool_append(struct spool *spool, const struct record_label *label, size_t size);

/* Hands out the next record, which is valid until any other call. False if there is none, or
 * none until on_change. */
bool spool_next(struct spool *spool, struct record *record);

/* Roughly how many events are not handed out yet. */
uint64_t spool_unread(const struct spool *spool);

/* Ends the oldest record that was handed out. One that was not delivered is a loss. */
void spool_release(struct spool *spool, bool delivered);

/* What was handed out and not released will be handed out again. */
void spool_rewind(struct spool *spool);

/* The oldest loss that is not reported yet. Hand the same one back once it is. */
bool spool_first_loss(const struct spool *spool, struct loss *loss);
void spool_loss_reported(struct spool *spool, const struct loss *loss);

/* In events, as the labels count them:
 * recovered + appended = delivered + queued + the sum of dropped. */
struct spool_counts {
    uint64_t recovered; /* from an earlier run */
    uint64_t appended;
    uint64_t delivered;
    uint64_t queued;
    uint64_t dropped[LOSS_CAUSE_COUNT];
};

struct spool_counts spool_counts(const struct spool *spool);

/* events_recovered, events_published, dropped_ by cause, queue_bytes and spool_... The owner
 * adds events_received and events_queued, since it may hold events of its own. */
void spool_measure(const struct spool *spool, const struct measure_sink *sink);
