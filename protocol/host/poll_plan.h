/* Groups tags into reads, and keeps the polled ones in order of time. */
#pragma once

#include "protocol/host/tag.h"

#define TTC_NO_BLOCK UINT32_MAX

/* Tags of one device and one period that touch each other, and fit one frame. A gap is never
 * bridged: it may hold registers that the device lacks. */
struct ttc_poll_block {
    uint64_t due_us;
    uint32_t period_ms; /* 0: not polled */
    uint32_t first;     /* its tags, in the plan's `order` */
    uint32_t count;
    uint16_t address;
    uint16_t length;
    uint8_t device;

    /* The poller's. */
    bool waiting;
    bool forced; /* read it even if its tags are good */
    uint8_t failures;
    uint32_t next_waiting;
};

struct ttc_poll_plan {
    uint32_t *order;               /* the tags' positions, by device, period and address */
    uint32_t *block_of;            /* for each tag */
    bool *overwritten;             /* for each tag; the poller's */
    struct ttc_poll_block *blocks; /* with room for one a tag */
    uint32_t block_count;
    uint32_t *heap; /* the polled blocks, the soonest first */
    uint32_t heap_count;
};

/* False if memory is short. Free the plan either way. */
bool ttc_poll_plan_init(struct ttc_poll_plan *plan, const struct ttc_tag *tags, size_t count,
                        bool fd, uint64_t now_us);
void ttc_poll_plan_free(struct ttc_poll_plan *plan);

/* Gives each tag of a block a block of its own: the first keeps this one, the others are added. */
void ttc_poll_plan_split(struct ttc_poll_plan *plan, const struct ttc_tag *tags, uint32_t block,
                         uint64_t now_us);

/* A block that is due, now set for its next period; or TTC_NO_BLOCK. */
uint32_t ttc_poll_plan_take_due(struct ttc_poll_plan *plan, uint64_t now_us);
uint64_t ttc_poll_plan_deadline(const struct ttc_poll_plan *plan);
