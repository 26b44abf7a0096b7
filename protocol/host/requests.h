/* Requests in flight: whose frame goes next (requests.c), and which request a frame answers
 * (replies.c). A frame is sent once and never repeated.
 *
 * Requests to one device and of one rank run in order, a frame at a time. All others run side by
 * side, unless their replies would look alike. Each call walks the list a few times. */
#pragma once

#include "protocol/host/listener.h"
#include "protocol/host/request.h"
#include "protocol/host/rivals.h"

/* A late reply to a write that timed out must not confirm the next one. */
struct ttc_quarantine {
    uint64_t until_us;
    uint16_t address;
};

struct ttc_requests {
    const struct ttc_host_settings *settings;
    struct ttc_request *first;
    uint64_t turn;
    struct ttc_rivals rivals;
    /* One for urgent writes and one for the others: neither can time out twice in one timeout. */
    struct ttc_quarantine quarantines[TTC_DEVICE_COUNT][2];
    uint64_t quarantined_until_us;
};

/* Whose reads an upload answered. */
struct ttc_answered {
    bool user;
    bool background; /* a probe's or a poll's */
};

void ttc_requests_add(struct ttc_requests *requests, struct ttc_request *request, uint64_t now_us);

/* Ends all. Those with no frame in flight get `outcome`. */
void ttc_requests_abort(struct ttc_requests *requests, enum ttc_outcome outcome, uint64_t now_us);

/* Ends or advances those whose time is up. */
bool ttc_request_is_over(const struct ttc_request *request, uint64_t now_us);
void ttc_requests_expire(struct ttc_requests *requests, uint64_t now_us);
uint64_t ttc_requests_deadline(const struct ttc_requests *requests, uint64_t now_us);

/* The request that may send now and is served first, or NULL. Then its frame; and once the port
 * has taken that, ttc_requests_sent. */
struct ttc_request *ttc_requests_next(struct ttc_requests *requests, uint64_t now_us);
struct ttc_frame ttc_requests_frame(const struct ttc_requests *requests,
                                    const struct ttc_request *request);
void ttc_requests_sent(struct ttc_requests *requests, struct ttc_request *request, uint64_t now_us);

/* A TTC_FRAME_MESSAGE from someone else, and one of our own that has been on the wire. */
struct ttc_answered ttc_requests_receive(struct ttc_requests *requests,
                                         const struct ttc_message *message, struct ttc_time now);
void ttc_requests_receive_own(struct ttc_requests *requests, const struct ttc_message *message,
                              uint64_t now_us);

/* Calls `done` for each request that has ended. No other function here calls it. */
void ttc_requests_deliver(struct ttc_requests *requests);

/* The steps that requests.c and replies.c share. */
struct ttc_header ttc_request_current_header(const struct ttc_request *request);
void ttc_request_finish(struct ttc_request *request, enum ttc_outcome outcome);
void ttc_requests_advance(struct ttc_requests *requests, struct ttc_request *request,
                          uint64_t now_us);
