/* The way of every request: the guard, the router, and then its route's action. */
#include "bridges/rest/api.h"

#include <stdio.h>
#include <string.h>

static action_fn *const actions[ACTION_COUNT] = {
    [ACTION_COMMAND] = serve_command,
    [ACTION_STATUS] = serve_status,
    [ACTION_BUS_LIST] = serve_bus_list,
    [ACTION_BUS] = serve_bus,
    [ACTION_HEARTBEAT] = serve_heartbeat,
    [ACTION_LAYER_LIST] = serve_layer_list,
    [ACTION_LAYER] = serve_layer,
    [ACTION_DEVICE_LIST] = serve_device_list,
    [ACTION_DEVICE] = serve_device,
    [ACTION_TAG_LIST] = serve_tag_list,
    [ACTION_TAG] = serve_tag,
    [ACTION_STREAM] = serve_stream,
    [ACTION_FRAMES] = serve_frames,
    [ACTION_ACCESS] = serve_access,
    [ACTION_RELOAD] = serve_reload,
    [ACTION_HEALTH] = serve_health,
    [ACTION_READINESS] = serve_readiness,
    [ACTION_METRICS] = serve_metrics,
    [ACTION_OPENAPI] = serve_openapi,
    [ACTION_CONSOLE] = serve_console,
};

struct json_writer *call_begin_object(const struct call *call)
{
    json_reset(&call->rest->json);
    json_begin_object(&call->rest->json, NULL);
    return &call->rest->json;
}

void call_reply_object(const struct call *call, unsigned status)
{
    struct json_writer *json = &call->rest->json;
    json_end_object(json);
    reply_json(call->request, status, json->text, json->length);
}

void call_format_source(const struct call *call, char source[CALL_SOURCE_SIZE])
{
    const char *peer = call->request->connection->peer;
    if (call->admission.token_name) {
        snprintf(source, CALL_SOURCE_SIZE, "rest %s (token %.100s)", peer,
                 call->admission.token_name);
    } else {
        snprintf(source, CALL_SOURCE_SIZE, "rest %s", peer);
    }
}

static struct guarded_headers headers_of(const struct request *request)
{
    return (struct guarded_headers){
        .host = request_header(request, "Host"),
        .origin = request_header(request, "Origin"),
        .referer = request_header(request, "Referer"),
        .fetch_site = request_header(request, "Sec-Fetch-Site"),
        .authorization = request_header(request, "Authorization"),
        .content_type = request_header(request, "Content-Type"),
    };
}

static bool admit(const struct rest *rest, const struct request *request, bool is_public,
                  struct admission *admission, struct problem *problem)
{
    struct guard guard = {&plant_config(rest->plant)->http, rest->server.config->listen.host,
                          rest->on_loopback};
    struct guarded_headers headers = headers_of(request);
    return guard_admit(&guard, &headers, is_public, admission, problem);
}

bool api_still_admits(const struct rest *rest, const struct request *request)
{
    struct admission admission;
    struct problem problem;
    return admit(rest, request, false, &admission, &problem);
}

/* A browser asks this before a request from another origin, and sends no token with it. */
static bool is_preflight(const struct request *request)
{
    return strcmp(request->method, "OPTIONS") == 0 && request_header(request, "Origin") &&
           request_header(request, "Access-Control-Request-Method");
}

static void reply_to_preflight(struct request *request)
{
    reply(request, MHD_HTTP_NO_CONTENT, NULL, NULL, 0);
    reply_add_header(request, "Access-Control-Allow-Methods", "GET, PUT, POST, DELETE");
    reply_add_header(request, "Access-Control-Allow-Headers", "Authorization, Content-Type");
    reply_add_header(request, "Access-Control-Max-Age", "600");
}

/* False once the request has its reply. The guard speaks first: a stranger learns no route. */
static bool open_call(struct call *call, struct route_match *match)
{
    struct request *request = call->request;
    struct problem unrouted;
    struct problem refusal;
    bool routed = route_find(request->method, request->target, match, &unrouted);
    bool is_public = is_preflight(request) || (match->route && match->route->is_public);
    bool admitted = admit(call->rest, request, is_public, &call->admission, &refusal);

    call->match = match;
    request->allowed_origin =
        call->admission.cross_origin ? request_header(request, "Origin") : NULL;
    if (!admitted) {
        reply_problem(request, &refusal);
    } else if (is_preflight(request)) {
        reply_to_preflight(request);
    } else if (!routed) {
        reply_problem(request, &unrouted);
        if (unrouted.code == PROBLEM_METHOD_NOT_ALLOWED) {
            reply_add_header(request, "Allow", match->allow);
        }
    }
    return admitted && routed;
}

bool api_accept_body(void *context, struct request *request)
{
    struct call call = {.rest = context, .request = request};
    struct route_match match;
    struct guarded_headers headers = headers_of(request);
    struct problem problem;

    if (!open_call(&call, &match)) {
        return false;
    }
    if (!guard_check_content_type(&headers, &problem)) {
        reply_problem(request, &problem);
        return false;
    }
    return true;
}

static bool find_bus(struct call *call)
{
    const struct plant *plant = call->rest->plant;
    const char *name = route_field(call->match, "bus");
    call->bus = name ? plant_find_bus(plant, name) : NULL;
    if (name && !call->bus) {
        reply_refusal(call->request, PROBLEM_NOT_FOUND,
                      "there is no bus \"%.64s\"; " API_PREFIX "/buses lists them", name);
    }
    return call->bus || !name;
}

/* The guard is asked again: a reload may have come while the body arrived. */
void api_serve(void *context, struct request *request)
{
    struct call call = {.rest = context, .request = request};
    struct route_match match;

    if (open_call(&call, &match) && find_bus(&call)) {
        actions[match.route->action](&call);
    }
}
