#include "bridges/can/sim/frame_queue.h"

#include <stdlib.h>
#include <string.h>

#include "bridges/common/memory.h"

enum {
    FIRST_CAPACITY = 16
};

/* The ring is full, so the part before its head moves to follow its old end. */
static void grow(struct frame_queue *queue)
{
    size_t old_capacity = queue->capacity;

    queue->capacity = old_capacity > 0 ? 2 * old_capacity : FIRST_CAPACITY;
    queue->ring = must_reallocate(queue->ring, queue->capacity * sizeof *queue->ring);
    memcpy(queue->ring + old_capacity, queue->ring, queue->head * sizeof *queue->ring);
}

bool frame_queue_push(struct frame_queue *queue, const struct queued_frame *frame, size_t limit)
{
    if (queue->count >= limit) {
        return false;
    }
    if (queue->count == queue->capacity) {
        grow(queue);
    }
    queue->ring[(queue->head + queue->count++) % queue->capacity] = *frame;
    return true;
}

const struct queued_frame *frame_queue_oldest(const struct frame_queue *queue)
{
    return queue->count > 0 ? &queue->ring[queue->head] : NULL;
}

void frame_queue_pop(struct frame_queue *queue)
{
    queue->head = (queue->head + 1) % queue->capacity;
    queue->count--;
}

void frame_queue_free(struct frame_queue *queue)
{
    free(queue->ring);
    *queue = (struct frame_queue){0};
}
