/* A TTCANopen host on one bus.
 *
 * It is handed frames and the time, and hands back frames, changes and its next deadline: it does
 * no I/O and reads no clock. It belongs to one thread. After any call that changes it, call
 * ttc_host_step; frames go out only in there. */
#pragma once

#include "protocol/host/listener.h"
#include "protocol/host/load.h"
#include "protocol/host/mirror.h"
#include "protocol/host/pulse.h"
#include "protocol/host/request.h"
#include "protocol/host/responder.h"
#include "protocol/host/roster.h"
#include "protocol/host/settings.h"
#include "protocol/host/tag_table.h"

struct ttc_host;

struct ttc_link {
    bool up;
    bool can_send;
    struct ttc_bitrates rates;
};

struct ttc_host_counters {
    uint64_t received[TTC_FRAME_KIND_COUNT]; /* others' frames, by what they were */
    uint64_t sent;
};

/* Starts with the link down and no tags. NULL if memory is short. */
struct ttc_host *ttc_host_create(const struct ttc_host_settings *settings,
                                 const struct ttc_listener *listener);

/* Ends every request first. */
void ttc_host_destroy(struct ttc_host *host);

/* Ends every request, since each was judged under the old settings. What was learned is kept. */
void ttc_host_configure(struct ttc_host *host, const struct ttc_host_settings *settings,
                        uint64_t now_us);

/* The tags are borrowed until the next call. What is known of their registers carries over, and
 * no change is reported for that. False, with the old tags kept, if memory is short. */
bool ttc_host_set_tags(struct ttc_host *host, const struct ttc_tag *tags, size_t count,
                       uint64_t now_us);

/* Switches to an equal copy of the present tags. */
void ttc_host_move_tags(struct ttc_host *host, const struct ttc_tag *tags);

/* A link that cannot send ends every request. One that is down also makes every value stale and
 * every device offline. */
void ttc_host_set_link(struct ttc_host *host, struct ttc_link link, uint64_t now_us);

/* `own`: the frame is one that `transmit` queued. Allocates nothing, but for the host role. */
void ttc_host_receive(struct ttc_host *host, const struct ttc_frame *frame, bool own,
                      struct ttc_time now);

/* Does what is due, and returns when it should next be called at the latest. */
uint64_t ttc_host_step(struct ttc_host *host, struct ttc_time now);

/* The request must fit its space and be within the settings' access. A request's `done` may
 * submit and cancel, but nothing else that changes the host. */
void ttc_host_submit(struct ttc_host *host, struct ttc_request *request, uint64_t now_us);

/* What only the sender of a request can know. A finished request's `done` may call these. */
void ttc_host_note_member(struct ttc_host *host, uint8_t device, uint8_t group);
void ttc_host_note_duplicate(struct ttc_host *host, uint8_t device, bool duplicate);

/* A write may have changed one device's registers, and nothing confirmed it. Has their tags
 * read again, and no longer shows a state or groups that lie among them. `done` may call it. */
void ttc_host_doubt(struct ttc_host *host, uint8_t device, const struct ttc_message *write);

/* Frames were lost on their way to us, so any tag may be out of date: has all read again. */
void ttc_host_note_loss(struct ttc_host *host);

/* Takes a device off the roster until it next sends something. */
void ttc_host_forget(struct ttc_host *host, uint8_t device);

/* Ends the window over which the load is measured; about once a second suits it. */
void ttc_host_sample_load(struct ttc_host *host, uint64_t now_us);

const struct ttc_link *ttc_host_link(const struct ttc_host *host);
const struct ttc_load *ttc_host_load(const struct ttc_host *host);
const struct ttc_host_counters *ttc_host_counters(const struct ttc_host *host);
const struct ttc_mirror *ttc_host_mirror(const struct ttc_host *host); /* of system space */
const struct ttc_roster *ttc_host_roster(const struct ttc_host *host);
const struct ttc_pulse *ttc_host_pulse(const struct ttc_host *host);
const struct ttc_tag_table *ttc_host_tags(const struct ttc_host *host);
struct ttc_responder *ttc_host_responder(struct ttc_host *host);
