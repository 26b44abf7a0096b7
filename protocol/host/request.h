/* One read or write of any length. The caller owns it and its buffers, and leaves them alone
 * from ttc_host_submit until `done` is called. */
#pragma once

#include "protocol/wire/device_address.h"
#include "protocol/wire/identifier.h"

/* From first served to last. Each has a queue of its own for each device. */
enum ttc_rank {
    TTC_RANK_ANSWER, /* the host role's reply to a device */
    TTC_RANK_URGENT,
    TTC_RANK_PROBE,
    TTC_RANK_USER,
    TTC_RANK_POLL,
};

enum ttc_outcome {
    TTC_OUTCOME_DONE,
    TTC_OUTCOME_REFUSED, /* the device sent `error` */
    /* The last frame was sent, and nothing tells what came of it. */
    TTC_OUTCOME_TIMEOUT,
    TTC_OUTCOME_INTERRUPTED, /* by the link or by new settings */
    /* The frame that was next has not been sent. */
    TTC_OUTCOME_LINK_DOWN,
    TTC_OUTCOME_EXPIRED,   /* its turn did not come in time */
    TTC_OUTCOME_CANCELLED, /* by the caller or by new settings */
    TTC_OUTCOME_OVERTAKEN, /* see `leads` */
};

/* One device's part in a broadcast or group request. */
struct ttc_member_reply {
    uint16_t length; /* how many bytes it has sent or confirmed */
    uint8_t answers; /* to the first frame: more than one reveals a duplicate address */
    bool refused;
    uint8_t error;
};

/* Starts as zeros. */
struct ttc_gathering {
    /* Filled in on submitting: those known to be members, and known not to be. */
    struct ttc_device_set expected;
    struct ttc_device_set outsiders;
    struct ttc_member_reply members[TTC_DEVICE_COUNT];
};

/* The client-service call (§4.5.6): after an unconfirmed write, wait for this upload. */
struct ttc_call {
    uint32_t timeout_ms; /* 0: the request is no call */
    uint16_t address;
    uint8_t length; /* 0: any. Afterwards, that of the result */
};

struct ttc_request {
    /* A read of system space goes to TTC_BROADCAST, and any producer answers it. */
    struct ttc_header header;
    enum ttc_rank rank;
    uint16_t length;
    const uint8_t *data; /* to write; NULL for a read */
    /* Takes what was read or stored: `length` bytes, or so many for each address when gathering,
     * or a call's result of up to 64. May be NULL. */
    uint8_t *result;
    struct ttc_gathering *gathering; /* for a broadcast or a group, outside system space */
    struct ttc_call call;
    uint64_t deadline_us; /* for the first frame; 0: the queue's timeout alone */
    /* Read, modify, write: the read `leads`, and the write that its callback submits `follows`.
     * Nothing else of that rank is sent to the device's address between the two. If a write of
     * another rank, or to a group, may have changed the bytes meanwhile, whichever of the two is
     * under way ends as TTC_OUTCOME_OVERTAKEN. A new read that also `follows` keeps the turn. */
    bool leads;
    bool follows;
    void (*done)(struct ttc_request *request);
    void *context;

    /* For `done` to read. */
    enum ttc_outcome outcome;
    uint8_t error;
    uint8_t responder;
    uint16_t done_length; /* read, confirmed, or seen on the wire where nothing confirms it */
    int64_t unix_ms;      /* of the first reply */

    /* The queue's own. */
    struct ttc_request_progress {
        struct ttc_request *next;
        enum {
            TTC_PHASE_QUEUED,
            TTC_PHASE_SENDING,   /* an unconfirmed frame is with the port */
            TTC_PHASE_WAITING,   /* for the reply */
            TTC_PHASE_LISTENING, /* for errors or a call's result; others may pass meanwhile */
            TTC_PHASE_FINISHED,
        } phase;
        uint64_t until_us;
        uint64_t turn; /* when it joined the line, or sent its frame, in the queue's own count */
        uint8_t chunk; /* the length of the current frame's range */
        bool cancelled;
        bool overtaken;
        bool doubtful_error; /* `error` may have been meant for another host */
    } progress;
};

/* A write that has begun goes on; anything else ends after the frame in flight. Either way `done`
 * is still called, at a later step. */
void ttc_request_cancel(struct ttc_request *request);
