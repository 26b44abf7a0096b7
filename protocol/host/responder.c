#include "protocol/host/responder.h"

#include <stdlib.h>
#include <string.h>

#include "protocol/wire/address_map.h"

struct ttc_answer_byte {
    uint32_t key;
    uint8_t value;
};

struct pending_answer {
    struct ttc_request request;
    uint8_t data[TTC_FD_MAX_LENGTH];
};

/* The entries that a range has, or where they would go. */
struct span {
    size_t first;
    size_t count;
};

static uint32_t key_of(uint8_t device, uint16_t address)
{
    return (uint32_t)device << 16 | address;
}

static size_t count_below(const struct ttc_responder *responder, size_t key)
{
    size_t low = 0;
    for (size_t high = responder->byte_count; low < high;) {
        size_t middle = (low + high) / 2;
        if (responder->bytes[middle].key < key) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

static struct span find(const struct ttc_responder *responder, uint32_t key, size_t length)
{
    size_t first = count_below(responder, key);
    return (struct span){first, count_below(responder, key + length) - first};
}

static void resize(struct ttc_responder *responder, struct span span, size_t count)
{
    struct ttc_answer_byte *first = responder->bytes + span.first;
    memmove(first + count, first + span.count,
            (responder->byte_count - span.first - span.count) * sizeof *first);
    responder->byte_count = responder->byte_count - span.count + count;
}

bool ttc_responder_set(struct ttc_responder *responder, uint8_t device, uint16_t address,
                       const uint8_t *data, size_t length)
{
    uint32_t key = key_of(device, address);
    struct span span = find(responder, key, length);

    if (!responder->bytes) {
        responder->bytes = calloc(TTC_MAX_ANSWER_BYTES, sizeof *responder->bytes);
    }
    if (!responder->bytes || responder->byte_count - span.count + length > TTC_MAX_ANSWER_BYTES) {
        return false;
    }
    resize(responder, span, length);
    for (size_t i = 0; i < length; i++) {
        responder->bytes[span.first + i] = (struct ttc_answer_byte){key + (uint32_t)i, data[i]};
    }
    return true;
}

bool ttc_responder_get(const struct ttc_responder *responder, uint8_t device, uint16_t address,
                       uint8_t *data, size_t length)
{
    struct span span = find(responder, key_of(device, address), length);
    for (size_t i = 0; i < span.count; i++) {
        data[i] = responder->bytes[span.first + i].value;
    }
    return span.count == length;
}

void ttc_responder_clear(struct ttc_responder *responder, uint8_t device, uint16_t address,
                         size_t length)
{
    struct span span = find(responder, key_of(device, address), length);
    if (span.count > 0) {
        resize(responder, span, 0);
    }
}

void ttc_responder_clear_all(struct ttc_responder *responder)
{
    free(responder->bytes);
    responder->bytes = NULL;
    responder->byte_count = 0;
}

static bool look_up(const struct ttc_responder *responder, struct ttc_header header, uint8_t *data,
                    size_t length)
{
    if (!ttc_length_is_legal(length, responder->requests->settings->fd) ||
        header.function != ttc_function_at(TTC_ASK_HOST, header.address)) {
        return false;
    }
    if (ttc_space_of(header.address) != TTC_SPACE_SYSTEM) {
        return ttc_responder_get(responder, header.device, header.address, data, length);
    }
    memcpy(data, responder->mirror->data + header.address, length);
    return ttc_mirror_is_own(responder->mirror, header.address, length);
}

static void on_answer_done(struct ttc_request *request)
{
    struct ttc_responder *responder = request->context;
    responder->pending--;
    responder->unsent += request->outcome != TTC_OUTCOME_DONE;
    free(request);
}

void ttc_responder_receive(struct ttc_responder *responder, const struct ttc_message *message,
                           uint64_t now_us)
{
    uint8_t function = message->header.function;
    uint8_t job = ttc_function_job(function);
    if (job != TTC_CONFIRMED_UPLOAD && job != TTC_ASK_HOST) {
        return;
    }
    struct pending_answer *answer =
        responder->pending < TTC_MAX_PENDING_ANSWERS ? malloc(sizeof *answer) : NULL;
    if (!answer) {
        responder->unsent++;
        return;
    }
    struct ttc_request *request = &answer->request;
    *request = (struct ttc_request){
        .header = message->header,
        .rank = TTC_RANK_ANSWER,
        .length = job == TTC_ASK_HOST ? message->data[0] : message->length,
        .data = answer->data,
        .deadline_us = ttc_after_ms(now_us, responder->requests->settings->timeout_ms),
        .done = on_answer_done,
        .context = responder,
    };
    request->header.function = ttc_function_reply(function);
    if (job == TTC_CONFIRMED_UPLOAD) {
        memcpy(answer->data, message->data, message->length);
    } else if (!look_up(responder, message->header, answer->data, request->length)) {
        request->header.function = job == function ? TTC_ERROR : TTC_CONFIG_ERROR;
        request->length = 2;
        answer->data[0] = function;
        answer->data[1] = TTC_ERROR_NO_SUCH_REGISTER;
    }
    responder->pending++;
    ttc_requests_add(responder->requests, request, now_us);
}
