#include "bridges/common/spool/queue.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "bridges/common/memory.h"

struct chunk *chunk_create(int64_t id, const void *bytes, size_t size, uint64_t events)
{
    struct chunk *chunk = must_allocate(1, sizeof *chunk);

    chunk->id = id;
    if (size > 0) {
        chunk->bytes = memcpy(must_reallocate(NULL, size), bytes, size);
        chunk->size = chunk->capacity = size;
        chunk->events = events;
    }
    return chunk;
}

void chunk_free(struct chunk *chunk)
{
    free(chunk->bytes);
    free(chunk);
}

void queue_init(struct queue *queue, int64_t last_id, uint64_t gap_events)
{
    struct chunk *tail = chunk_create(last_id + 1, NULL, 0, 0);

    *queue = (struct queue){.first = tail,
                            .tail = tail,
                            .after_gap = last_id > 0 ? tail : NULL,
                            .gap_events = gap_events};
}

void queue_free(struct queue *queue)
{
    while (queue->first) {
        struct chunk *chunk = queue->first;
        queue->first = chunk->next;
        chunk_free(chunk);
    }
}

/* Takes a chunk other than the tail out of the list and of the sums. */
static struct chunk *unlink_chunk(struct queue *queue, struct chunk **link)
{
    struct chunk *chunk = *link;

    *link = chunk->next;
    if (queue->after_gap == chunk) {
        queue->after_gap = chunk->next;
    }
    queue->events -= chunk->events;
    queue->unsaved_bytes -= chunk->on_disk ? 0 : chunk->size;
    return chunk;
}

void queue_seal(struct queue *queue)
{
    struct chunk *tail = queue->tail;

    if (tail->size > 0) {
        tail->bytes = must_reallocate(tail->bytes, tail->size);
        tail->capacity = tail->size;
        queue->tail = tail->next = chunk_create(tail->id + 1, NULL, 0, 0);
    }
}

void *queue_append(struct queue *queue, const struct record_label *label, size_t size)
{
    size_t encoded = record_encoded_size(label, size);

    if (encoded > queue->tail->capacity - queue->tail->size) {
        queue_seal(queue);
        queue->tail->capacity = encoded > CHUNK_SIZE ? encoded : CHUNK_SIZE;
        queue->tail->bytes = must_reallocate(queue->tail->bytes, queue->tail->capacity);
    }
    struct chunk *tail = queue->tail;
    uint8_t *data = record_encode(tail->bytes + tail->size, label, size);
    tail->size += encoded;
    tail->events += label->count;
    queue->events += label->count;
    queue->unsaved_bytes += encoded;
    return data;
}

bool queue_next(struct queue *queue, struct record *record)
{
    queue->reading = true;
    if (queue->first == queue->after_gap) {
        return false;
    }
    if (queue->handed_out == 0) {
        queue->cursor = queue->first;
        queue->cursor_offset = queue->first->released;
    }
    while (queue->cursor_offset == queue->cursor->size) {
        if (!queue->cursor->next || queue->cursor->next == queue->after_gap) {
            return false;
        }
        queue->cursor = queue->cursor->next;
        queue->cursor_offset = 0;
    }
    queue->cursor_offset += record_decode(queue->cursor->bytes + queue->cursor_offset,
                                          queue->cursor->size - queue->cursor_offset, record);
    queue->handed_out++;
    return true;
}

static void retire_first(struct queue *queue)
{
    struct chunk *chunk = queue->first;

    if (chunk == queue->tail) {
        queue->unsaved_bytes -= chunk->size;
        chunk->size = chunk->released = chunk->aged = 0;
        return;
    }
    unlink_chunk(queue, &queue->first);
    queue->released_id = chunk->id;
    queue->disk_holds_released |= chunk->on_disk;
    if (chunk->lent) {
        chunk->orphaned = true;
    } else {
        chunk_free(chunk);
    }
}

uint64_t queue_release(struct queue *queue, struct loss_list *refused)
{
    struct chunk *chunk = queue->first;
    const uint8_t *bytes = chunk->bytes + chunk->released;
    struct record record;
    size_t size = record_decode(bytes, chunk->size - chunk->released, &record);

    assert(queue->handed_out > 0 && size > 0);
    if (refused) {
        loss_list_add_records(refused, bytes, size, LOSS_REFUSED);
    }
    queue->handed_out--;
    chunk->released += size;
    chunk->events -= record.label.count;
    queue->events -= record.label.count;
    if (chunk->released == chunk->size) {
        retire_first(queue);
    }
    return record.label.count;
}

void queue_rewind(struct queue *queue)
{
    queue->handed_out = 0;
    queue->reading = false;
}

/* The link to the first chunk of which nothing is handed out. */
static struct chunk **link_past_cursor(struct queue *queue)
{
    return queue->handed_out > 0 ? &queue->cursor->next : &queue->first;
}

uint64_t queue_drop_oldest(struct queue *queue, struct loss_list *losses)
{
    for (struct chunk **link = link_past_cursor(queue); *link && *link != queue->tail;
         link = &(*link)->next) {
        if (!(*link)->on_disk && !(*link)->lent) {
            struct chunk *chunk = unlink_chunk(queue, link);
            uint64_t events = loss_list_add_records(losses, chunk->bytes + chunk->released,
                                                    chunk->size - chunk->released, LOSS_QUEUE_FULL);
            chunk_free(chunk);
            return events;
        }
    }
    return 0;
}

/* A chunk that the reader has left half done is saved again, so that its first half is not
 * sent twice. */
bool queue_needs_saving(const struct queue *queue, const struct chunk *chunk)
{
    return chunk->on_disk ? !queue->reading && chunk->saved_from != chunk->released
                          : chunk->size > 0;
}

bool queue_age(struct queue *queue)
{
    bool overdue = false;

    for (struct chunk *chunk = queue->first; chunk; chunk = chunk->next) {
        overdue |=
            !chunk->lent && chunk->aged > chunk->released && queue_needs_saving(queue, chunk);
        chunk->aged = chunk->size;
    }
    return overdue;
}

void queue_take_back(struct queue *queue, struct chunk *chunk, bool saved, size_t from)
{
    chunk->lent = false;
    if (chunk->orphaned) {
        queue->disk_holds_released |= saved;
        chunk_free(chunk);
    } else if (saved) {
        queue->unsaved_bytes -= chunk->on_disk ? 0 : chunk->size;
        chunk->on_disk = true;
        chunk->saved_from = from;
    }
}

void queue_gap_bounds(const struct queue *queue, int64_t *after, int64_t *before)
{
    *after = queue->released_id;
    *before = queue->after_gap ? queue->after_gap->id : 0;
    for (const struct chunk *chunk = queue->first; chunk != queue->after_gap; chunk = chunk->next) {
        *after = chunk->id;
    }
}

bool queue_wants_loading(const struct queue *queue)
{
    size_t ahead = 0;

    if (!queue->reading || !queue->after_gap) {
        return false;
    }
    for (const struct chunk *chunk = queue->handed_out > 0 ? queue->cursor->next : queue->first;
         chunk != queue->after_gap && ahead < READ_AHEAD_BYTES / 2; chunk = chunk->next) {
        ahead += chunk->size;
    }
    return ahead < READ_AHEAD_BYTES / 2;
}

void queue_shrink_gap(struct queue *queue, uint64_t events)
{
    queue->gap_events -= events < queue->gap_events ? events : queue->gap_events;
}

void queue_add_loaded(struct queue *queue, struct chunk *loaded, bool gap_is_empty)
{
    struct chunk **link = &queue->first;

    while (*link != queue->after_gap) {
        link = &(*link)->next;
    }
    for (*link = loaded; *link; link = &(*link)->next) {
        (*link)->on_disk = true;
        queue->events += (*link)->events;
        queue_shrink_gap(queue, (*link)->events);
    }
    *link = queue->after_gap;
    if (gap_is_empty) {
        queue->after_gap = NULL;
        queue->gap_events = 0;
    }
}

void queue_evict(struct queue *queue)
{
    struct chunk **link = link_past_cursor(queue);

    for (size_t ahead = 0; queue->reading && ahead < 2 * (size_t)READ_AHEAD_BYTES && *link &&
                           *link != queue->after_gap;
         link = &(*link)->next) {
        ahead += (*link)->size;
    }
    while (*link) {
        if ((*link)->on_disk && (*link)->saved_from == (*link)->released) {
            struct chunk *chunk = unlink_chunk(queue, link);
            queue->after_gap = *link;
            queue->gap_events += chunk->events;
            chunk_free(chunk);
        } else {
            link = &(*link)->next;
        }
    }
}

uint64_t queue_forget_disk(struct queue *queue)
{
    uint64_t lost = queue->gap_events;

    for (struct chunk *chunk = queue->first; chunk; chunk = chunk->next) {
        queue->unsaved_bytes += chunk->on_disk ? chunk->size : 0;
        chunk->on_disk = false;
    }
    queue->after_gap = NULL;
    queue->gap_events = 0;
    return lost;
}
