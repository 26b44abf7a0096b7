/* Other hosts' requests that still await their answers. A reply names no requester, so these are
 * what tells their replies and refusals from ours. */
#pragma once

#include "protocol/host/settings.h"
#include "protocol/wire/message.h"

enum {
    TTC_MAX_RIVALS = 32
}; /* past this, the oldest is forgotten */

struct ttc_rival {
    uint64_t until_us;
    uint64_t turn;
    struct ttc_header header;
    uint8_t length; /* of the range */
    uint8_t data[TTC_FD_MAX_LENGTH];
    struct ttc_device_set answered;
    struct ttc_device_set maybe_refused;
};

struct ttc_rivals {
    struct ttc_rival ring[TTC_MAX_RIVALS];
    size_t oldest;
    uint64_t until_us; /* of the newest */
};

/* Takes a read or a confirmed write. */
void ttc_rivals_add(struct ttc_rivals *rivals, const struct ttc_message *request, uint64_t turn,
                    uint64_t until_us);

/* The oldest that a device's reply or error could be for, or NULL. */
struct ttc_rival *ttc_rivals_find(struct ttc_rivals *rivals, const struct ttc_message *answer,
                                  const struct ttc_host_settings *settings, uint64_t now_us);

/* True if a message has the form of a reply to this request, or of its refusal.
 * Who sent it is not looked at. */
bool ttc_message_answers(const struct ttc_message *answer, struct ttc_header request,
                         size_t length);
