/* Reads tags that nobody has sent: each once when it can be had, and the polled ones again and
 * again. Each device has one read in flight at most, so a silent one holds up no other. */
#pragma once

#include "protocol/host/poll_plan.h"
#include "protocol/host/requests.h"
#include "protocol/host/roster.h"
#include "protocol/host/tag_table.h"

/* Blocks that wait, linked by next_waiting. */
struct ttc_poll_queue {
    uint32_t count;
    uint32_t first;
    uint32_t last;
};

/* Starts as zeros, but for the first six members. */
struct ttc_poller {
    struct ttc_requests *requests;
    const struct ttc_roster *roster;
    struct ttc_tag_table *tags;
    const struct ttc_listener *listener;
    /* A tag may have changed unsaid, and cannot be read. */
    void (*on_unreadable)(void *context, uint32_t position);
    void *context;

    struct ttc_poll_plan plan;
    struct ttc_device_set to_refresh;
    bool has_work; /* a lane may be able to start */
    uint64_t now_us;
    /* Lane 0 is system space. */
    struct ttc_poll_lane {
        struct ttc_request request;
        bool in_flight;
        uint32_t block; /* the one in flight */
        struct ttc_poll_queue polled;
        struct ttc_poll_queue unpolled;
        uint32_t polls_ahead; /* of the next unpolled block, at most */
    } lanes[TTC_DEVICE_COUNT];
};

/* Takes the plan over, and has every tag read that is not good. */
void ttc_poller_adopt(struct ttc_poller *poller, const struct ttc_poll_plan *plan);

/* Has a device's tags read, as far as they are not good; with TTC_BROADCAST, every tag. */
void ttc_poller_refresh(struct ttc_poller *poller, uint8_t device);

/* An unconfirmed write may have changed a device's registers, and nothing will say so. */
void ttc_poller_reread(struct ttc_poller *poller, uint8_t device, const struct ttc_message *write);
void ttc_poller_reread_all(struct ttc_poller *poller);

/* Call it only while the host may transmit. Returns the next deadline. */
uint64_t ttc_poller_step(struct ttc_poller *poller, uint64_t now_us);
