/* A reply with no end, and a bounded queue in front of it. What does not fit is counted, and the
 * client is told how much it missed at the place where it missed it. */
#pragma once

#include "bridges/rest/api.h"

enum {
    STREAM_QUEUE_SIZE = 512 * 1024,
    STREAM_KEEP_ALIVE_MS = 5000,
};

enum stream_format {
    STREAM_SERVER_SENT_EVENTS,
    STREAM_CANDUMP,
};

struct stream;

struct stream_kind {
    /* Adds the next part: the queue, by stream_drain, and whatever else is due. Returns the
     * monotonic time at which more is due, or UINT64_MAX. */
    uint64_t (*fill)(struct stream *stream, struct text_buffer *part);
    /* Frees what the kind's struct points to. May be NULL. */
    void (*release)(struct stream *stream);
};

/* The first member of each kind's own struct. */
struct stream {
    LIST_ENTRY(stream) link;
    const struct stream_kind *kind;
    struct rest *rest;
    struct request *request;
    enum stream_format format;
    struct text_buffer queue;
    uint64_t lost; /* since the queue was last drained */
    uv_timer_t timer;
    uint64_t wake_at_us;
    uint64_t keep_alive_at_us;
    bool ended; /* it is on no list any more, and closes when its queue has gone out */
};

/* Allocates `size` bytes, adds the stream to `list`, and replies. At http.max_streams it
 * refuses the call, and returns NULL. The stream frees itself. */
struct stream *stream_open(const struct call *call, const struct stream_kind *kind, size_t size,
                           enum stream_format format, struct stream_list *list);

/* Returns the queue, to which the caller adds one message; or NULL, and counts it as lost. */
struct text_buffer *stream_reserve(struct stream *stream);

void stream_drain(struct stream *stream, struct text_buffer *part);

/* Has `fill` called by this monotonic time, if the client keeps up. */
void stream_wake_by(struct stream *stream, uint64_t due_us);

void stream_end(struct stream *stream);

/* Adds the writer's JSON as one server-sent event. */
void stream_format_event(const struct json_writer *json, struct text_buffer *out);

/* Ends the streams that the configuration in force would not let in, or all of them. */
void streams_end_unwelcome(struct rest *rest);
void streams_end_all(struct rest *rest);
