/* What the bridge's files share: its state, and one call of a route. */
#pragma once

#include "bridges/rest/guard.h"
#include "bridges/rest/http/reply.h"
#include "bridges/rest/route.h"
#include "bridges/rest/traffic.h"

LIST_HEAD(stream_list, stream);

struct rest {
    struct plant *plant;
    struct bridge bridge;
    struct server server;
    bool on_loopback;
    int64_t started_unix_us;
    struct traffic traffic;
    struct json_writer json;    /* scratch, for one reply or message at a time */
    struct json_writer payload; /* scratch, for a message's payload */
    struct json_writer openapi; /* empty until it is first asked for */
    /* By a bus's slot: rises when its tags' indexes, or the bus itself, stop being valid. */
    uint32_t tag_epochs[CONFIG_MAX_BUSES];

    struct stream_list topic_streams;
    struct stream_list frame_streams;
    uint32_t stream_count;
    uint64_t refused_streams;
    uint64_t lost_stream_messages;
};

/* A request that was let in and has a route. Only `rest` and `request` outlast the action. */
struct call {
    struct rest *rest;
    struct request *request;
    const struct route_match *match;
    struct admission admission;
    struct bus *bus; /* if the route has one */
};

/* Each replies, or defers the request. */
typedef void action_fn(const struct call *call);

action_fn serve_command;
action_fn serve_status, serve_bus_list, serve_bus, serve_heartbeat;
action_fn serve_layer_list, serve_layer, serve_device_list, serve_device;
action_fn serve_tag_list, serve_tag;
action_fn serve_access, serve_reload, serve_health, serve_readiness;
action_fn serve_stream, serve_frames;
action_fn serve_metrics, serve_openapi, serve_console;

/* Most replies are one object: add its members to the writer between these two. */
struct json_writer *call_begin_object(const struct call *call);
void call_reply_object(const struct call *call, unsigned status);

enum {
    CALL_SOURCE_SIZE = 200
};

/* For the log: "rest 127.0.0.1:51234 (token ops)". */
void call_format_source(const struct call *call, char source[CALL_SOURCE_SIZE]);

/* The server's handler. The context is the bridge. */
bool api_accept_body(void *context, struct request *request);
void api_serve(void *context, struct request *request);

/* Whether the configuration now in force would let a request in. */
bool api_still_admits(const struct rest *rest, const struct request *request);
