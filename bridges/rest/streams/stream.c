#include "bridges/rest/streams/stream.h"

#include <inttypes.h>
#include <stdlib.h>

#include "bridges/common/clock.h"
#include "bridges/common/memory.h"

void stream_format_event(const struct json_writer *json, struct text_buffer *out)
{
    text_add_string(out, "data: ");
    text_add(out, json->text, json->length);
    text_add_string(out, "\n\n");
}

struct text_buffer *stream_reserve(struct stream *stream)
{
    if (stream->queue.length >= STREAM_QUEUE_SIZE) {
        stream->lost++;
        stream->rest->lost_stream_messages++;
        return NULL;
    }
    request_wake(stream->request);
    return &stream->queue;
}

void stream_drain(struct stream *stream, struct text_buffer *part)
{
    text_add(part, stream->queue.text, stream->queue.length);
    if (stream->lost > 0 && stream->format == STREAM_CANDUMP) {
        text_add_format(part, "# lost %" PRIu64 " frames\n", stream->lost);
    } else if (stream->lost > 0) {
        text_add_format(part, "event: lost\ndata: {\"lost\":%" PRIu64 "}\n\n", stream->lost);
    }
    stream->queue.length = 0;
    stream->lost = 0;
}

static void on_timer(uv_timer_t *timer)
{
    struct stream *stream = timer->data;
    stream->wake_at_us = UINT64_MAX;
    request_wake(stream->request);
}

void stream_wake_by(struct stream *stream, uint64_t due_us)
{
    if (due_us < stream->wake_at_us) {
        stream->wake_at_us = due_us;
        uv_timer_start(&stream->timer, on_timer, clock_ms_until(due_us), 0);
    }
}

/* A log gets none, since not every reader of logs skips comments; TCP's own serve there. */
static void keep_alive(struct stream *stream, struct text_buffer *part)
{
    uint64_t now_us = clock_monotonic_us();
    if (part->length == 0 && now_us >= stream->keep_alive_at_us) {
        text_add_string(part, ": keep-alive\n\n");
    }
    if (part->length > 0) {
        stream->keep_alive_at_us = now_us + UINT64_C(1000) * STREAM_KEEP_ALIVE_MS;
    }
    stream_wake_by(stream, stream->keep_alive_at_us);
}

static enum body_progress fill(void *work, struct text_buffer *part)
{
    struct stream *stream = work;
    if (stream->ended) {
        stream_drain(stream, part);
        return BODY_ENDS;
    }
    stream_wake_by(stream, stream->kind->fill(stream, part));
    if (stream->format == STREAM_SERVER_SENT_EVENTS) {
        keep_alive(stream, part);
    }
    return BODY_GOES_ON;
}

void stream_end(struct stream *stream)
{
    stream->ended = true;
    LIST_REMOVE(stream, link);
    request_wake(stream->request);
}

static void on_timer_closed(uv_handle_t *timer)
{
    free(timer->data);
}

static void release(void *work)
{
    struct stream *stream = work;
    if (!stream->ended) {
        LIST_REMOVE(stream, link);
    }
    if (stream->kind->release) {
        stream->kind->release(stream);
    }
    stream->rest->stream_count--;
    text_free(&stream->queue);
    uv_close((uv_handle_t *)&stream->timer, on_timer_closed);
}

struct stream *stream_open(const struct call *call, const struct stream_kind *kind, size_t size,
                           enum stream_format format, struct stream_list *list)
{
    struct rest *rest = call->rest;
    uint32_t max_streams = plant_config(rest->plant)->http.max_streams;
    if (rest->stream_count >= max_streams) {
        rest->refused_streams++;
        reply_refusal(call->request, PROBLEM_BUSY,
                      "all %u streams are in use; close one, or raise http.max_streams",
                      max_streams);
        return NULL;
    }
    struct stream *stream = must_allocate(1, size);
    stream->kind = kind;
    stream->rest = rest;
    stream->request = call->request;
    stream->format = format;
    stream->wake_at_us = UINT64_MAX;
    uv_timer_init(plant_loop(rest->plant), &stream->timer);
    stream->timer.data = stream;
    LIST_INSERT_HEAD(list, stream, link);
    rest->stream_count++;

    connection_tune_for_stream(call->request->connection);
    reply_in_parts(call->request,
                   format == STREAM_CANDUMP ? "text/plain; charset=utf-8" : "text/event-stream",
                   fill, release, stream);
    reply_add_header(call->request, "X-Accel-Buffering", "no"); /* or nginx holds events back */
    return stream;
}

static void end_streams(struct rest *rest, bool all)
{
    struct stream_list *lists[] = {&rest->topic_streams, &rest->frame_streams};
    for (size_t i = 0; i < sizeof lists / sizeof(struct stream_list *); i++) {
        for (struct stream *each = LIST_FIRST(lists[i]), *next; each; each = next) {
            next = LIST_NEXT(each, link);
            if (all || !api_still_admits(rest, each->request)) {
                stream_end(each);
            }
        }
    }
}

void streams_end_unwelcome(struct rest *rest)
{
    end_streams(rest, false);
}

void streams_end_all(struct rest *rest)
{
    end_streams(rest, true);
}
