#include "bridges/rest/streams/frame_stream.h"

#include <inttypes.h>
#include <string.h>

#include "bridges/common/frame_json.h"
#include "bridges/rest/streams/stream.h"

struct frame_stream {
    struct stream stream;
    const struct bus *bus;
};

static const char *const origin_names[] = {
    [FRAME_FROM_WIRE] = "wire",
    [FRAME_FROM_THIS_HOST] = "this_host",
    [FRAME_FROM_GATEWAY] = "gateway",
};

static void write_frame(const struct bus *bus, const struct port_frame *frame,
                        struct json_writer *json)
{
    const struct ttc_host_settings *settings = &bus_config(bus)->host;
    json_reset(json);
    json_begin_object(json, NULL);
    json_int(json, "ts", frame->unix_us / 1000);
    json_int(json, "ts_us", frame->unix_us);
    json_string(json, "origin", origin_names[frame->origin]);
    frame_write_members(&frame->frame, settings->root_protocol, settings->byte_order, json);
    json_end_object(json);
}

static void add_log_line(const struct bus *bus, const struct port_frame *frame,
                         struct text_buffer *out)
{
    char text[TTC_FRAME_TEXT_SIZE];
    ttc_frame_format(&frame->frame, text);
    text_add_format(out, "(%010" PRId64 ".%06" PRId64 ") %s %s\n", frame->unix_us / 1000000,
                    frame->unix_us % 1000000, bus_name(bus), text);
}

static bool is_of_bus(const struct stream *stream, const struct bus *bus)
{
    return ((const struct frame_stream *)stream)->bus == bus;
}

void frame_streams_on_frame(void *context, const struct bus *bus, const struct port_frame *frame)
{
    struct rest *rest = context;
    bool is_written = false;

    for (struct stream *each = LIST_FIRST(&rest->frame_streams); each;
         each = LIST_NEXT(each, link)) {
        struct text_buffer *queue = is_of_bus(each, bus) ? stream_reserve(each) : NULL;
        if (queue && each->format == STREAM_CANDUMP) {
            add_log_line(bus, frame, queue);
        } else if (queue) {
            if (!is_written) {
                write_frame(bus, frame, &rest->json);
                is_written = true;
            }
            stream_format_event(&rest->json, queue);
        }
    }
}

void frame_streams_end(struct rest *rest, const struct bus *bus)
{
    for (struct stream *each = LIST_FIRST(&rest->frame_streams), *next; each; each = next) {
        next = LIST_NEXT(each, link);
        if (is_of_bus(each, bus)) {
            stream_end(each);
        }
    }
}

static uint64_t fill(struct stream *stream, struct text_buffer *part)
{
    stream_drain(stream, part);
    return UINT64_MAX;
}

void serve_frames(const struct call *call)
{
    static const struct stream_kind kind = {.fill = fill};
    const char *format = route_field(call->match, "format");
    bool is_log = format && strcasecmp(format, "candump") == 0;

    if (format && !is_log && strcasecmp(format, "json") != 0) {
        reply_refusal(call->request, PROBLEM_BAD_REQUEST,
                      "unknown format \"%.40s\"; use json or candump", format);
        return;
    }
    struct stream *stream = stream_open(call, &kind, sizeof(struct frame_stream),
                                        is_log ? STREAM_CANDUMP : STREAM_SERVER_SENT_EVENTS,
                                        &call->rest->frame_streams);
    if (stream) {
        ((struct frame_stream *)stream)->bus = call->bus;
    }
}
