#include "bridges/rest/rest.h"

#include <stdlib.h>
#include <unistd.h>

#include "bridges/common/clock.h"
#include "bridges/common/log.h"
#include "bridges/common/memory.h"
#include "bridges/rest/api.h"
#include "bridges/rest/streams/frame_stream.h"
#include "bridges/rest/streams/stream.h"
#include "bridges/rest/streams/topic_stream.h"

static void on_reply(void *context, const struct request *request)
{
    struct rest *rest = context;
    traffic_count(&rest->traffic, request);
}

static void on_bus_removing(void *context, const struct bus *bus)
{
    struct rest *rest = context;
    topic_streams_leave_bus(rest, bus, NULL);
    frame_streams_end(rest, bus);
    rest->tag_epochs[bus_slot(bus)]++;
}

static void on_tags_changing(void *context, const struct bus *bus, const struct bus_config *next)
{
    struct rest *rest = context;
    topic_streams_leave_bus(rest, bus, next);
    rest->tag_epochs[bus_slot(bus)]++;
}

static void on_reloaded(void *context, const struct config *config)
{
    struct rest *rest = context;
    if (!guard_is_passable(&(struct guard){&config->http, .on_loopback = rest->on_loopback})) {
        log_error("http: still listening off loopback, and now without tokens, so nobody is let "
                  "in; set http.tokens and reload, or restart");
    }
    streams_end_unwelcome(rest);
}

static void measure(void *context, const struct measure_sink *sink)
{
    const struct rest *rest = context;
    const struct server *server = &rest->server;

    traffic_measure(&rest->traffic, sink);
    measure_put(sink, MEASURE_GAUGE, "waiting_requests", server->waiting_count,
                "Commands whose clients wait for the reply.");
    measure_put(sink, MEASURE_COUNTER, "abandoned_requests", (double)server->abandoned_requests,
                "Commands whose client left before the reply.");
    measure_put(sink, MEASURE_GAUGE, "connections", server->admitted_count, "Open connections.");
    measure_put(sink, MEASURE_COUNTER, "refused_connections", (double)server->refused_connections,
                "Connections that were turned away at http.max_connections.");
    measure_put(sink, MEASURE_COUNTER, "evicted_connections", (double)server->evicted_connections,
                "Idle or slow connections that were closed to make room.");
    measure_put(sink, MEASURE_GAUGE, "streams", rest->stream_count, "Open streams.");
    measure_put(sink, MEASURE_COUNTER, "refused_streams", (double)rest->refused_streams,
                "Streams that were turned away at http.max_streams.");
    measure_put(sink, MEASURE_COUNTER, "lost_stream_messages", (double)rest->lost_stream_messages,
                "Events and frames that a stream's client was too slow for.");
}

static bool listen_safely(const struct http_config *config, struct listener *listener,
                          struct reason *why)
{
    if (!listener_open(&config->listen, listener, why)) {
        return false;
    }
    if (!guard_is_passable(&(struct guard){config, .on_loopback = listener->on_loopback})) {
        close(listener->socket);
        return reason_set(why,
                          "%s is not on loopback, so anyone on the network could use the gateway; "
                          "set http.tokens, or http.allow_anonymous: true",
                          listener->address);
    }
    return true;
}

static void announce(const struct http_config *config, const struct listener *listener)
{
    log_info("http: listening on %s://%s/", config->cert_file ? "https" : "http",
             listener->address);
    if (listener->on_loopback) {
        return;
    }
    if (config->token_count == 0) {
        log_warning("http: anyone who can reach this address may use the gateway; set http.tokens");
    } else if (!config->cert_file) {
        log_warning("http: tokens cross the network unencrypted; set http.cert_file and "
                    "http.key_file");
    }
}

struct rest *rest_start(struct plant *plant, const struct config *config, struct reason *why)
{
    struct listener listener;
    if (!listen_safely(&config->http, &listener, why)) {
        return NULL;
    }
    struct rest *rest = must_allocate(1, sizeof *rest);
    struct server_handler handler = {rest, api_accept_body, api_serve, on_reply};
    if (!server_start(&rest->server, plant_loop(plant), &config->http, listener.socket, handler,
                      why)) {
        free(rest);
        return NULL;
    }
    rest->plant = plant;
    rest->on_loopback = listener.on_loopback;
    rest->started_unix_us = clock_unix_us();
    rest->bridge = (struct bridge){
        .name = "http",
        .context = rest,
        .on_frame = frame_streams_on_frame,
        .on_event = topic_streams_on_event,
        .on_state = topic_streams_on_state,
        .on_bus_added = topic_streams_enter_bus,
        .on_bus_removing = on_bus_removing,
        .on_tags_changing = on_tags_changing,
        .on_tags_changed = topic_streams_enter_bus,
        .on_reloaded = on_reloaded,
        .measure = measure,
    };
    plant_attach(plant, &rest->bridge);
    announce(&config->http, &listener);
    return rest;
}

static void on_stopped(void *context)
{
    struct rest *rest = context;
    plant_detach(rest->plant, &rest->bridge);
    json_free(&rest->json);
    json_free(&rest->payload);
    json_free(&rest->openapi);
    free(rest);
}

void rest_stop(struct rest *rest)
{
    streams_end_all(rest);
    server_stop(&rest->server, on_stopped);
}
