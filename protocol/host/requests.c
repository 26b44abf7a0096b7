#include "protocol/host/requests.h"

#include <assert.h>

#include "protocol/wire/address_map.h"

/* System space has two lanes, so that a read which nobody answers holds up no value. */
enum {
    LANE_SYSTEM_READS = TTC_DEVICE_COUNT,
    LANE_SYSTEM_WRITES,
    LANE_COUNT
};

static bool is_confirmed_write(const struct ttc_request *request)
{
    return ttc_function_job(request->header.function) == TTC_WRITE;
}

static size_t lane_of(const struct ttc_request *request)
{
    if (ttc_space_of(request->header.address) != TTC_SPACE_SYSTEM) {
        return request->header.device;
    }
    return request->data || request->leads ? LANE_SYSTEM_WRITES : LANE_SYSTEM_READS;
}

struct ttc_header ttc_request_current_header(const struct ttc_request *request)
{
    struct ttc_header header = request->header;
    header.address = (uint16_t)(header.address + request->done_length);
    return header;
}

void ttc_request_finish(struct ttc_request *request, enum ttc_outcome outcome)
{
    request->outcome = outcome;
    request->progress.phase = TTC_PHASE_FINISHED;
}

static void queue_chunk(struct ttc_requests *requests, struct ttc_request *request, uint64_t now_us)
{
    size_t remaining = (size_t)request->length - request->done_length;
    /* An answer is one frame, as long as the one that it answers. */
    bool fd = requests->settings->fd || request->rank == TTC_RANK_ANSWER;

    request->progress.phase = TTC_PHASE_QUEUED;
    request->progress.chunk = (uint8_t)ttc_next_chunk(remaining, fd);
    request->progress.until_us = ttc_after_ms(now_us, requests->settings->queue_timeout_ms);
    request->progress.doubtful_error = false;
}

void ttc_requests_add(struct ttc_requests *requests, struct ttc_request *request, uint64_t now_us)
{
    assert(request->length > 0);
    request->done_length = 0;
    request->progress = (struct ttc_request_progress){
        .turn = request->follows ? 0 : ++requests->turn,
    };
    queue_chunk(requests, request, now_us);

    struct ttc_request **link = &requests->first;
    while (*link && !request->follows) {
        link = &(*link)->progress.next;
    }
    request->progress.next = *link;
    *link = request;
}

void ttc_requests_advance(struct ttc_requests *requests, struct ttc_request *request,
                          uint64_t now_us)
{
    bool unconfirmed = request->progress.phase == TTC_PHASE_SENDING;

    request->done_length = (uint16_t)(request->done_length + request->progress.chunk);
    if (request->done_length < request->length) {
        queue_chunk(requests, request, now_us);
    } else if (unconfirmed && (request->call.timeout_ms > 0 || request->gathering)) {
        request->progress.phase = TTC_PHASE_LISTENING;
        request->progress.until_us = ttc_after_ms(
            now_us, request->gathering ? requests->settings->timeout_ms : request->call.timeout_ms);
    } else {
        ttc_request_finish(request,
                           request->progress.overtaken ? TTC_OUTCOME_OVERTAKEN : TTC_OUTCOME_DONE);
    }
}

void ttc_request_cancel(struct ttc_request *request)
{
    request->progress.cancelled = true;
}

static void quarantine(struct ttc_requests *requests, const struct ttc_request *request,
                       uint64_t now_us)
{
    if (is_confirmed_write(request)) {
        requests->quarantined_until_us = ttc_after_ms(now_us, requests->settings->timeout_ms);
        requests->quarantines[request->header.device][request->header.urgent] =
            (struct ttc_quarantine){requests->quarantined_until_us,
                                    ttc_request_current_header(request).address};
    }
}

void ttc_requests_abort(struct ttc_requests *requests, enum ttc_outcome outcome, uint64_t now_us)
{
    for (struct ttc_request *request = requests->first; request; request = request->progress.next) {
        if (request->progress.phase == TTC_PHASE_QUEUED) {
            ttc_request_finish(request, outcome);
        } else if (request->progress.phase != TTC_PHASE_FINISHED) {
            quarantine(requests, request, now_us);
            ttc_request_finish(request, TTC_OUTCOME_INTERRUPTED);
        }
    }
}

/* The window for replies to a broadcast has closed. It goes on while anyone keeps up. */
static void close_window(struct ttc_requests *requests, struct ttc_request *request,
                         uint64_t now_us)
{
    const struct ttc_gathering *gathering = request->gathering;
    bool anyone_kept_up = false;
    bool anyone_refused = false;
    bool anyone_is_late = false;

    for (unsigned device = 0; device < TTC_DEVICE_COUNT; device++) {
        const struct ttc_member_reply *member = &gathering->members[device];
        bool kept_up = member->length > request->done_length;
        bool awaited =
            member->length > 0 || ttc_device_set_has(&gathering->expected, (uint8_t)device);
        anyone_kept_up |= kept_up;
        anyone_refused |= member->refused;
        anyone_is_late |= awaited && !kept_up && !member->refused;
    }
    if (anyone_is_late || !(anyone_kept_up || anyone_refused)) {
        quarantine(requests, request, now_us);
    }
    if (anyone_kept_up) {
        ttc_requests_advance(requests, request, now_us);
    } else {
        ttc_request_finish(request, anyone_refused ? TTC_OUTCOME_REFUSED : TTC_OUTCOME_TIMEOUT);
    }
}

static uint64_t deadline_of(const struct ttc_request *request)
{
    bool unsent = request->progress.phase == TTC_PHASE_QUEUED && request->done_length == 0;
    return unsent && request->deadline_us > 0
               ? ttc_earlier(request->deadline_us, request->progress.until_us)
               : request->progress.until_us;
}

static bool can_be_dropped(const struct ttc_request *request)
{
    return request->progress.cancelled && request->progress.phase == TTC_PHASE_QUEUED &&
           (request->done_length == 0 || !request->data);
}

bool ttc_request_is_over(const struct ttc_request *request, uint64_t now_us)
{
    return now_us >= deadline_of(request) || can_be_dropped(request);
}

static void end_wait(struct ttc_requests *requests, struct ttc_request *request, uint64_t now_us)
{
    if (request->progress.phase == TTC_PHASE_QUEUED) {
        ttc_request_finish(request, TTC_OUTCOME_EXPIRED);
    } else if (request->gathering && request->progress.phase == TTC_PHASE_WAITING) {
        close_window(requests, request, now_us);
    } else if (request->gathering && request->progress.phase == TTC_PHASE_LISTENING) {
        ttc_request_finish(request, TTC_OUTCOME_DONE);
    } else {
        quarantine(requests, request, now_us);
        ttc_request_finish(request, TTC_OUTCOME_TIMEOUT);
    }
}

void ttc_requests_expire(struct ttc_requests *requests, uint64_t now_us)
{
    for (struct ttc_request *request = requests->first; request; request = request->progress.next) {
        if (request->progress.phase != TTC_PHASE_FINISHED && now_us >= deadline_of(request)) {
            end_wait(requests, request, now_us);
        }
        if (can_be_dropped(request)) {
            ttc_request_finish(request, TTC_OUTCOME_CANCELLED);
        }
    }
}

static bool may_share_a_device(const struct ttc_requests *requests, uint8_t first, uint8_t second)
{
    return first == second || ttc_device_is_multicast(first, &requests->settings->groups) ||
           ttc_device_is_multicast(second, &requests->settings->groups);
}

/* When a late reply can no longer be taken for this request's; 0 if that is now. */
static uint64_t quarantined_until(const struct ttc_requests *requests,
                                  const struct ttc_request *request, uint64_t now_us)
{
    if (now_us >= requests->quarantined_until_us || !is_confirmed_write(request) ||
        request->progress.phase != TTC_PHASE_QUEUED) {
        return 0;
    }
    struct ttc_header header = ttc_request_current_header(request);
    uint64_t until_us = now_us;
    for (unsigned i = 0; i < 2 * TTC_DEVICE_COUNT; i++) {
        const struct ttc_quarantine *held = &requests->quarantines[i / 2][i % 2];
        if (held->until_us > until_us && held->address == header.address &&
            may_share_a_device(requests, (uint8_t)(i / 2), header.device)) {
            until_us = held->until_us;
        }
    }
    return until_us > now_us ? until_us : 0;
}

uint64_t ttc_requests_deadline(const struct ttc_requests *requests, uint64_t now_us)
{
    uint64_t deadline_us = TTC_NEVER;
    for (struct ttc_request *request = requests->first; request; request = request->progress.next) {
        uint64_t free_us = quarantined_until(requests, request, now_us);
        deadline_us = ttc_earlier(deadline_us, deadline_of(request));
        deadline_us = ttc_earlier(deadline_us, free_us > 0 ? free_us : TTC_NEVER);
    }
    return deadline_us;
}

static bool replies_look_alike(const struct ttc_request *request, const struct ttc_request *active)
{
    if (request->call.timeout_ms > 0 && active->call.timeout_ms > 0) {
        return request->call.address == active->call.address;
    }
    return active->progress.phase == TTC_PHASE_WAITING &&
           active->header.function == request->header.function &&
           ttc_request_current_header(active).address ==
               ttc_request_current_header(request).address;
}

static bool is_held_back(const struct ttc_requests *requests, struct ttc_request *request,
                         uint64_t now_us)
{
    uint64_t free_us = quarantined_until(requests, request, now_us);
    if (free_us > 0) {
        /* It is promised its turn afterwards, however short the queue's timeout is. */
        uint64_t turn_us = ttc_after_ms(free_us, requests->settings->timeout_ms);
        if (request->progress.until_us < turn_us) {
            request->progress.until_us = turn_us;
        }
        return true;
    }
    for (const struct ttc_request *other = requests->first; other; other = other->progress.next) {
        /* Of two that have both begun, neither waits for the other's next frame. */
        bool active = other->progress.phase == TTC_PHASE_QUEUED
                          ? other->done_length > 0 && request->done_length == 0
                          : other->progress.phase != TTC_PHASE_FINISHED;
        if (active && replies_look_alike(request, other) &&
            may_share_a_device(requests, request->header.device, other->header.device)) {
            return true;
        }
    }
    return false;
}

static bool is_served_before(const struct ttc_request *request, const struct ttc_request *other)
{
    return request->rank != other->rank ? request->rank < other->rank
                                        : request->progress.turn < other->progress.turn;
}

struct ttc_request *ttc_requests_next(struct ttc_requests *requests, uint64_t now_us)
{
    uint8_t ranks_taken[LANE_COUNT] = {0};
    struct ttc_request *best = NULL;

    for (struct ttc_request *request = requests->first; request; request = request->progress.next) {
        uint8_t *taken = &ranks_taken[lane_of(request)];
        if (request->progress.phase >= TTC_PHASE_LISTENING || (*taken >> request->rank & 1)) {
            continue;
        }
        *taken = (uint8_t)(*taken | 1U << request->rank);
        if (request->progress.phase == TTC_PHASE_QUEUED &&
            (!best || is_served_before(request, best)) &&
            !is_held_back(requests, request, now_us)) {
            best = request;
        }
    }
    return best;
}

struct ttc_frame ttc_requests_frame(const struct ttc_requests *requests,
                                    const struct ttc_request *request)
{
    struct ttc_message message = {ttc_request_current_header(request), 1, &request->progress.chunk};
    if (request->data) {
        message.length = request->progress.chunk;
        message.data = request->data + request->done_length;
    }
    return ttc_message_encode(&message, requests->settings->root_protocol);
}

/* Writing back a byte that was read before this write would undo it. */
static void overtake(struct ttc_requests *requests, const struct ttc_request *write)
{
    struct ttc_header header = ttc_request_current_header(write);

    for (struct ttc_request *other = requests->first; other; other = other->progress.next) {
        bool reading = other->leads && other->progress.phase == TTC_PHASE_WAITING;
        bool has_read = other->follows && other->data && other->done_length == 0 &&
                        other->progress.phase == TTC_PHASE_QUEUED;
        if (!(reading || has_read) ||
            !may_share_a_device(requests, header.device, other->header.device) ||
            !ttc_ranges_overlap(header.address, write->progress.chunk, other->header.address,
                                other->length)) {
            continue;
        }
        /* A read waits for its reply, which would otherwise answer the next. */
        other->progress.overtaken = true;
        if (has_read) {
            ttc_request_finish(other, TTC_OUTCOME_OVERTAKEN);
        }
    }
}

void ttc_requests_sent(struct ttc_requests *requests, struct ttc_request *request, uint64_t now_us)
{
    /* In system space a value is produced with whatever code is set, and nobody confirms it. */
    bool produced = request->data && ttc_space_of(request->header.address) == TTC_SPACE_SYSTEM;
    bool answered = ttc_function_expects_reply(request->header.function) && !produced;

    request->progress.phase = answered ? TTC_PHASE_WAITING : TTC_PHASE_SENDING;
    request->progress.until_us = ttc_after_ms(now_us, requests->settings->timeout_ms);
    request->progress.turn = ++requests->turn;
    if (request->data) {
        overtake(requests, request);
    }
}

void ttc_requests_deliver(struct ttc_requests *requests)
{
    struct ttc_request **link = &requests->first;
    while (*link) {
        struct ttc_request *request = *link;
        if (request->progress.phase == TTC_PHASE_FINISHED) {
            *link = request->progress.next;
            request->done(request);
            link = &requests->first; /* the callback may have added to the list */
        } else {
            link = &request->progress.next;
        }
    }
}
