/* The identifiers that a DBC file describes. DBC knows one layout for each identifier, and in
 * TTCANopen a register travels under many: any base below it, function, priority and producer. */
#pragma once

#include "gateway/tags/dbc_signals.h"
#include "protocol/wire/frame.h"

enum {
    DBC_MAX_MESSAGES = 100000
};

struct dbc_message {
    uint32_t id;
    struct ttc_header header;
    uint8_t length;
    struct dbc_signals signals; /* those that lie wholly within the length */
};

/* Starts as {.bus, .signals}. */
struct dbc_messages {
    const struct bus_config *bus;
    struct dbc_signals signals;
    struct dbc_message *items;
    size_t count;
    bool overflowed; /* there would be more than DBC_MAX_MESSAGES */
    void *by_id;     /* private */
};

/* Adds the identifier of a frame that carries tags, with the greatest length seen. */
void dbc_messages_add_seen(struct dbc_messages *messages, const struct ttc_frame *frame);

/* Adds the frames that are based at a tag: its upload, and for `rw` its writes. In system space,
 * from each of the producers. Call it last: it keeps the lengths seen, and sorts the messages. */
void dbc_messages_add_expected(struct dbc_messages *messages,
                               const struct ttc_device_set *producers);

void dbc_messages_free(struct dbc_messages *messages);
