#include "gateway/tags/dbc_messages.h"

#include <search.h>
#include <stdlib.h>

#include "bridges/common/memory.h"
#include "protocol/wire/address_map.h"
#include "protocol/wire/heartbeat.h"
#include "protocol/wire/message.h"

static int compare_ids(const void *left, const void *right)
{
    return (int)((const struct dbc_message *)left)->id -
           (int)((const struct dbc_message *)right)->id;
}

static size_t end_of(const struct dbc_signal *signal)
{
    return (size_t)signal->address + signal->size;
}

static struct dbc_signals signals_in(const struct dbc_messages *messages, struct ttc_header header,
                                     size_t length)
{
    size_t room = ttc_space_last(header.address) + 1U - header.address;
    struct dbc_signals signals = dbc_signals_within(messages->signals, header.device,
                                                    header.address, length < room ? length : room);

    if (signals.count > 0 && end_of(&signals.items[signals.count - 1]) > header.address + length) {
        signals.count--;
    }
    return signals;
}

/* Finds the message, or adds it with no length. NULL past the limit. */
static struct dbc_message *message_for(struct dbc_messages *messages, struct ttc_header header)
{
    struct dbc_message wanted = {
        .id = ttc_identifier_pack(header, messages->bus->host.root_protocol), .header = header};
    void *found = tfind(&wanted, &messages->by_id, compare_ids);

    if (found) {
        return *(struct dbc_message **)found;
    }
    if (messages->count == DBC_MAX_MESSAGES) {
        messages->overflowed = true;
        return NULL;
    }
    if (!messages->items) {
        messages->items = must_allocate(DBC_MAX_MESSAGES, sizeof *messages->items);
    }
    struct dbc_message *message = &messages->items[messages->count++];
    *message = wanted;
    must_exist(tsearch(message, &messages->by_id, compare_ids));
    return message;
}

void dbc_messages_add_seen(struct dbc_messages *messages, const struct ttc_frame *frame)
{
    struct ttc_message seen;
    enum ttc_frame_kind kind = ttc_message_decode(frame, messages->bus->host.root_protocol, &seen);

    if (kind != TTC_FRAME_HEARTBEAT &&
        (kind != TTC_FRAME_MESSAGE ||
         ttc_function_payload(seen.header.function) != TTC_PAYLOAD_REGISTERS)) {
        return;
    }
    struct dbc_signals signals = signals_in(messages, seen.header, seen.length);
    struct dbc_message *message = signals.count > 0 ? message_for(messages, seen.header) : NULL;
    if (message && seen.length > message->length) {
        message->length = seen.length;
        message->signals = signals;
    }
}

/* As long as the tags that follow the base without a gap, and fit one frame. */
static void expect(struct dbc_messages *messages, struct ttc_header header)
{
    bool fd = messages->bus->host.fd;
    struct dbc_message *message = message_for(messages, header);
    size_t end = header.address;

    if (!message || message->length > 0) {
        return;
    }
    struct dbc_signals near =
        signals_in(messages, header, fd ? TTC_FD_MAX_LENGTH : TTC_CLASSIC_MAX_LENGTH);
    for (size_t i = 0; i < near.count && near.items[i].address <= end; i++) {
        end = end_of(&near.items[i]);
        if (ttc_length_is_legal(end - header.address, fd)) {
            message->length = (uint8_t)(end - header.address);
        }
    }
    message->signals = signals_in(messages, header, message->length);
}

static void expect_from(struct dbc_messages *messages, const struct dbc_signal *signal,
                        uint8_t device)
{
    static const uint8_t jobs[] = {TTC_UPLOAD, TTC_WRITE, TTC_WRITE_REPLY, TTC_UNCONFIRMED_WRITE};
    struct ttc_header header = {.address = signal->address, .device = device};

    if (ttc_space_of(signal->address) == TTC_SPACE_SYSTEM) {
        header.function = messages->bus->host.produce_function;
        expect(messages, header);
        return;
    }
    for (size_t i = 0; i < (signal->tag->writable ? sizeof jobs : 1); i++) {
        header.function = ttc_function_at(jobs[i], signal->address);
        expect(messages, header);
    }
}

static void keep_message(void *message)
{
    (void)message;
}

void dbc_messages_add_expected(struct dbc_messages *messages,
                               const struct ttc_device_set *producers)
{
    for (size_t i = 0; i < messages->signals.count && !messages->overflowed; i++) {
        const struct dbc_signal *signal = &messages->signals.items[i];
        /* The heartbeat's function code is unknown, so only a log can tell its identifier. */
        if (!signal->starts_frame ||
            ttc_range_touches_heartbeat(signal->address, 1, messages->bus->host.root_protocol)) {
            continue;
        }
        if (signal->tag->device != 0) {
            expect_from(messages, signal, signal->tag->device);
            continue;
        }
        for (unsigned device = 0; device < TTC_DEVICE_COUNT; device++) {
            if (ttc_device_set_has(producers, (uint8_t)device)) {
                expect_from(messages, signal, (uint8_t)device);
            }
        }
    }
    tdestroy(messages->by_id, keep_message);
    messages->by_id = NULL;
    if (messages->count > 0) {
        qsort(messages->items, messages->count, sizeof *messages->items, compare_ids);
    }
}

void dbc_messages_free(struct dbc_messages *messages)
{
    tdestroy(messages->by_id, keep_message);
    free(messages->items);
}
