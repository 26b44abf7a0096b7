/* Simulated frames that wait their turn, oldest first. Memory grows as needed, to a bound. */
#pragma once

#include "protocol/wire/frame.h"

struct queued_frame {
    struct ttc_frame frame;
    size_t sender; /* a device's index */
    uint64_t due_us;
};

/* Starts as {0}. */
struct frame_queue {
    struct queued_frame *ring;
    size_t capacity;
    size_t head;
    size_t count;
};

/* False if the queue holds `limit` frames already. */
bool frame_queue_push(struct frame_queue *queue, const struct queued_frame *frame, size_t limit);
/* NULL if it is empty. Valid until the next push. */
const struct queued_frame *frame_queue_oldest(const struct frame_queue *queue);
void frame_queue_pop(struct frame_queue *queue);
void frame_queue_free(struct frame_queue *queue);
