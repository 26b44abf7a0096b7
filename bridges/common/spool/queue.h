/* The part of a spool that is in memory: records packed into chunks, oldest first.
 *
 *     first ... cursor ...  | the gap: chunks that are on disk only |  after_gap ... tail
 *
 * Ids rise along the queue. There is at most one gap, and there is always a tail to append to. */
#pragma once

#include "bridges/common/spool/loss.h"

enum {
    CHUNK_SIZE = 64 * 1024,
    READ_AHEAD_BYTES = 256 * 1024,
};

struct chunk {
    struct chunk *next;
    int64_t id;
    uint8_t *bytes;
    size_t size;
    size_t capacity;
    size_t released; /* bytes at the front that are done with */
    uint64_t events; /* in the rest */
    size_t aged;     /* its size at the last queue_age */
    bool on_disk;
    size_t saved_from; /* `released`, as the disk knows it */
    bool lent;         /* to the disk's thread, which reads the bytes */
    bool orphaned;     /* released while it was lent */
};

struct queue {
    struct chunk *first;
    struct chunk *after_gap; /* NULL: no gap */
    struct chunk *tail;
    uint64_t events;     /* in memory */
    uint64_t gap_events; /* on disk only */
    size_t unsaved_bytes;

    bool reading; /* since the last rewind */
    size_t handed_out;
    struct chunk *cursor; /* while any record is handed out */
    size_t cursor_offset;

    int64_t released_id; /* of the newest chunk that is done with */
    bool disk_holds_released;
};

struct chunk *chunk_create(int64_t id, const void *bytes, size_t size, uint64_t events);
void chunk_free(struct chunk *chunk);

/* Behind what the disk holds already. */
void queue_init(struct queue *queue, int64_t last_id, uint64_t gap_events);
void queue_free(struct queue *queue);

void *queue_append(struct queue *queue, const struct record_label *label, size_t size);
bool queue_next(struct queue *queue, struct record *record);

/* Returns the number of events. With a list, the record is added to it as refused. */
uint64_t queue_release(struct queue *queue, struct loss_list *refused);
void queue_rewind(struct queue *queue);

/* Drops the oldest chunk that nobody uses and the disk lacks. Returns the number of events. */
uint64_t queue_drop_oldest(struct queue *queue, struct loss_list *losses);

/* Ends the tail, so that it can be lent. */
void queue_seal(struct queue *queue);

bool queue_needs_saving(const struct queue *queue, const struct chunk *chunk);

/* True if something that needs saving was there at the last call already. */
bool queue_age(struct queue *queue);

/* Takes a lent chunk back. If `saved`, the disk has it from the offset `from` on. */
void queue_take_back(struct queue *queue, struct chunk *chunk, bool saved, size_t from);

/* The ids in the gap are above the first and below the second. */
void queue_gap_bounds(const struct queue *queue, int64_t *after, int64_t *before);
bool queue_wants_loading(const struct queue *queue);

/* Puts a list of chunks from the front of the gap in place. */
void queue_add_loaded(struct queue *queue, struct chunk *loaded, bool gap_is_empty);
void queue_shrink_gap(struct queue *queue, uint64_t events);

/* Frees the saved chunks that the reader will not need soon. Not while any is lent. */
void queue_evict(struct queue *queue);

/* The disk has lost everything. Returns the number of events that were only there. */
uint64_t queue_forget_disk(struct queue *queue);
