/* Which request a frame answers. Only the right device, base, length and function do. */
#include <string.h>

#include "protocol/host/requests.h"
#include "protocol/wire/address_map.h"

/* A device's reply or error, on its way past each request. */
struct answer {
    const struct ttc_message *message;
    struct ttc_time now;
    bool is_error;
    struct ttc_rival *rival; /* another host's request that it could also be for */
    bool is_rivals;          /* as far as anything tells */
    bool was_asked_for;      /* a read of ours was waiting for it */
    struct ttc_answered answered;
};

static const uint8_t *current_data(const struct ttc_request *request)
{
    return request->data + request->done_length;
}

static bool is_addressed(const struct ttc_request *request, uint8_t device)
{
    return request->header.device == device || request->header.device == TTC_BROADCAST ||
           request->gathering;
}

static bool asks_the_same(const struct ttc_request *request, const struct ttc_rival *rival)
{
    return rival->length == request->progress.chunk &&
           (!request->data || memcmp(rival->data, current_data(request), rival->length) == 0);
}

/* Two writes to one place: the data tells whose is confirmed, and failing that their order. */
static bool confirms_rival(const struct ttc_request *request, const struct answer *answer)
{
    const struct ttc_message *reply = answer->message;
    if (!answer->rival || memcmp(reply->data, current_data(request), reply->length) == 0) {
        return false;
    }
    return memcmp(reply->data, answer->rival->data, reply->length) == 0 ||
           answer->rival->turn < request->progress.turn;
}

static void refuse(struct ttc_request *request, const struct answer *answer)
{
    request->error = answer->message->data[1];
    request->responder = answer->message->header.device;
    if (request->gathering) {
        struct ttc_member_reply *member = &request->gathering->members[request->responder];
        member->refused = true;
        member->error = request->error;
    } else {
        ttc_request_finish(request, TTC_OUTCOME_REFUSED);
    }
}

static void keep_reply(struct ttc_request *request, const struct answer *answer, size_t at)
{
    if (request->result) {
        memcpy(request->result + at, answer->message->data, answer->message->length);
    }
    if (request->done_length == 0 || request->call.timeout_ms > 0) {
        request->unix_ms = answer->now.unix_ms;
    }
    request->responder = answer->message->header.device;
}

static bool everyone_has_answered(const struct ttc_request *request)
{
    for (size_t device = 0; device < TTC_DEVICE_COUNT; device++) {
        const struct ttc_member_reply *member = &request->gathering->members[device];
        if (member->length == request->done_length && !member->refused) {
            return false;
        }
    }
    return true;
}

static void gather(struct ttc_request *request, const struct answer *answer)
{
    size_t device = answer->message->header.device;
    struct ttc_member_reply *member = &request->gathering->members[device];

    if (answer->is_error) {
        refuse(request, answer);
    } else if (member->length == request->done_length) {
        keep_reply(request, answer, device * request->length + member->length);
        member->length = (uint16_t)(member->length + answer->message->length);
    }
    if (request->done_length == 0) {
        /* The first window stays open to its end: nobody knows who else will answer. */
        member->answers = (uint8_t)(member->answers + (!answer->rival && member->answers < 0xFF));
    } else if (everyone_has_answered(request)) {
        request->progress.until_us = answer->now.monotonic_us;
    }
}

/* Nothing in a frame says that it answers a group. */
static bool is_from_outside_group(const struct ttc_request *request, const struct answer *answer)
{
    struct ttc_header header = answer->message->header;

    if (!request->gathering || request->header.device == TTC_BROADCAST ||
        ttc_device_set_has(&request->gathering->expected, header.device)) {
        return false;
    }
    /* If it is a member too, a second answer follows. */
    bool was_asked_alone = answer->rival && answer->rival->header.device == header.device &&
                           !ttc_device_set_has(&answer->rival->maybe_refused, header.device);
    return was_asked_alone || (header.function == TTC_UPLOAD &&
                               ttc_device_set_has(&request->gathering->outsiders, header.device));
}

static bool is_ours(struct ttc_request *request, struct answer *answer)
{
    if (is_from_outside_group(request, answer)) {
        return false;
    }
    if (!answer->is_error) {
        answer->is_rivals = !request->data || confirms_rival(request, answer);
        return !request->data || !answer->is_rivals;
    }
    if (ttc_space_of(request->header.address) == TTC_SPACE_SYSTEM) {
        return false; /* from a device that does not produce it; the producer may yet answer */
    }
    if (answer->rival && !asks_the_same(request, answer->rival)) {
        request->progress.doubtful_error = !request->gathering;
        request->error = answer->message->data[1];
        return false;
    }
    return true;
}

static void offer_to_waiting(struct ttc_requests *requests, struct ttc_request *request,
                             struct answer *answer)
{
    struct ttc_header header = ttc_request_current_header(request);

    if (!ttc_message_answers(answer->message, header, request->progress.chunk) ||
        !is_ours(request, answer)) {
        /* The other host got its reply, so the error before it was ours. */
        if (request->progress.doubtful_error && answer->rival && !answer->is_error &&
            answer->rival->header.address == header.address &&
            answer->rival->header.function == header.function) {
            request->responder = header.device;
            ttc_request_finish(request, TTC_OUTCOME_REFUSED);
        }
        return;
    }
    if (!answer->is_error && !request->data) {
        bool background = request->rank == TTC_RANK_PROBE || request->rank == TTC_RANK_POLL;
        answer->answered.background |= background;
        answer->answered.user |= !background;
        answer->was_asked_for |=
            !request->gathering ||
            request->gathering->members[answer->message->header.device].length ==
                request->done_length;
    }
    if (request->gathering) {
        gather(request, answer);
    } else if (answer->is_error) {
        refuse(request, answer);
    } else {
        keep_reply(request, answer, request->done_length);
        ttc_requests_advance(requests, request, answer->now.monotonic_us);
    }
}

/* A read of a call's result may bring the last call's. Whichever of reply and result comes first,
 * the second of the two frames holds the new one. */
static bool may_answer_a_read(const struct answer *answer)
{
    return answer->was_asked_for ||
           (answer->rival &&
            !ttc_device_set_has(&answer->rival->maybe_refused, answer->message->header.device));
}

/* A call, or an unconfirmed write to many: any frame sent so far may still be refused. */
static void offer_to_listening(struct ttc_request *request, const struct answer *answer)
{
    const struct ttc_message *message = answer->message;

    if (answer->is_error) {
        struct ttc_header failed = request->header;
        failed.address = message->header.address;
        if (ttc_message_answers(message, failed, 0) &&
            ttc_ranges_overlap(failed.address, 1, request->header.address, request->done_length)) {
            refuse(request, answer);
        }
    } else if (request->call.timeout_ms > 0 && request->progress.phase == TTC_PHASE_LISTENING &&
               message->header.address == request->call.address &&
               message->header.function == ttc_function_at(TTC_UPLOAD, request->call.address) &&
               (request->call.length == 0 || request->call.length == message->length) &&
               !may_answer_a_read(answer)) {
        request->call.length = message->length;
        keep_reply(request, answer, 0);
        ttc_request_finish(request, TTC_OUTCOME_DONE);
    }
}

struct ttc_answered ttc_requests_receive(struct ttc_requests *requests,
                                         const struct ttc_message *message, struct ttc_time now)
{
    uint8_t job = ttc_function_job(message->header.function);
    uint8_t device = message->header.device;
    struct answer answer = {
        .message = message, .now = now, .is_error = job == TTC_ERROR, .is_rivals = true};

    if (job == TTC_READ || job == TTC_WRITE) {
        ttc_rivals_add(&requests->rivals, message, ++requests->turn,
                       ttc_after_ms(now.monotonic_us, requests->settings->timeout_ms));
    }
    if (!ttc_message_is_from_device(message) ||
        ttc_device_is_multicast(device, &requests->settings->groups)) {
        return answer.answered;
    }
    answer.rival =
        ttc_rivals_find(&requests->rivals, message, requests->settings, now.monotonic_us);

    for (struct ttc_request *request = requests->first; request; request = request->progress.next) {
        if (request->progress.phase == TTC_PHASE_WAITING && is_addressed(request, device)) {
            offer_to_waiting(requests, request, &answer);
        }
    }
    for (struct ttc_request *request = requests->first; request; request = request->progress.next) {
        if (request->progress.phase != TTC_PHASE_FINISHED && is_addressed(request, device) &&
            !ttc_function_expects_reply(request->header.function) &&
            (request->gathering || request->call.timeout_ms > 0)) {
            offer_to_listening(request, &answer);
        }
    }
    if (answer.rival && answer.is_rivals) {
        ttc_device_set_put(answer.is_error ? &answer.rival->maybe_refused : &answer.rival->answered,
                           device, true);
    }
    return answer.answered;
}

void ttc_requests_receive_own(struct ttc_requests *requests, const struct ttc_message *message,
                              uint64_t now_us)
{
    for (struct ttc_request *request = requests->first; request; request = request->progress.next) {
        struct ttc_header header = ttc_request_current_header(request);
        if (request->progress.phase == TTC_PHASE_SENDING &&
            header.address == message->header.address && header.device == message->header.device &&
            header.function == message->header.function &&
            header.urgent == message->header.urgent) {
            ttc_requests_advance(requests, request, now_us);
            return;
        }
    }
}
