/* The host role: confirms devices' uploads (0x06, 0x0B), and answers their requests (0x07, 0x0C)
 * from values that users have set, or else with error 0x06. */
#pragma once

#include "protocol/host/mirror.h"
#include "protocol/host/requests.h"

enum {
    TTC_MAX_ANSWER_BYTES = 16384, /* set by users, over all devices */
    TTC_MAX_PENDING_ANSWERS = 256,
};

struct ttc_answer_byte;

/* Starts as zeros, but for the first two members. */
struct ttc_responder {
    struct ttc_requests *requests;
    const struct ttc_mirror *mirror; /* in system space, what the host produced is the answer */
    struct ttc_answer_byte *bytes;   /* by device, then address */
    size_t byte_count;
    size_t pending;
    uint64_t unsent; /* answers that found no room, or no turn in time */
};

/* False, with nothing set, if there is no room. */
bool ttc_responder_set(struct ttc_responder *responder, uint8_t device, uint16_t address,
                       const uint8_t *data, size_t length);

/* False unless every byte is set. */
bool ttc_responder_get(const struct ttc_responder *responder, uint8_t device, uint16_t address,
                       uint8_t *data, size_t length);
void ttc_responder_clear(struct ttc_responder *responder, uint8_t device, uint16_t address,
                         size_t length);
void ttc_responder_clear_all(struct ttc_responder *responder);

/* Takes any message from a device. */
void ttc_responder_receive(struct ttc_responder *responder, const struct ttc_message *message,
                           uint64_t now_us);
