/* Routes about the gateway as a service: health, access, its description, and reloading. */
#include <stdlib.h>

#include "bridges/common/log.h"
#include "bridges/common/memory.h"
#include "bridges/rest/api.h"
#include "bridges/rest/openapi.h"

void serve_health(const struct call *call)
{
    json_bool(call_begin_object(call), "alive", true);
    call_reply_object(call, MHD_HTTP_OK);
}

static bool all_links_are_up(const struct plant *plant)
{
    for (size_t i = 0; i < plant_bus_count(plant); i++) {
        if (!bus_port_status(plant_bus_at(plant, i))->up) {
            return false;
        }
    }
    return true;
}

void serve_readiness(const struct call *call)
{
    const struct plant *plant = call->rest->plant;
    struct problem problem = {.code = all_links_are_up(plant) ? PROBLEM_BUSY : PROBLEM_BUS_DOWN};
    bool ready = plant_is_ready(plant, &problem.detail);
    struct json_writer *json = call_begin_object(call);

    json_bool(json, "ready", ready);
    if (!ready) {
        problem_write_members(&problem, json);
    }
    call_reply_object(call, ready ? MHD_HTTP_OK : problem_status(problem.code));
}

void serve_access(const struct call *call)
{
    struct json_writer *json = call_begin_object(call);
    json_string(json, "access", call->admission.may_write ? "write" : "read");
    json_string(json, "token", call->admission.token_name);
    call_reply_object(call, MHD_HTTP_OK);
}

void serve_openapi(const struct call *call)
{
    struct json_writer *json = &call->rest->openapi;
    if (json->length == 0) {
        openapi_write(json);
    }
    reply_static(call->request, JSON_TYPE, json->text, json->length);
}

/* A reload cannot be cancelled, so this outlives a client that leaves, and the bridge too. */
struct reload {
    struct call call; /* its request is NULL once nobody waits */
};

static void write_findings(const struct findings *findings, bool errors, struct json_writer *json)
{
    json_begin_array(json, errors ? "errors" : "warnings");
    for (size_t i = 0; i < findings->count; i++) {
        if (findings->items[i].is_error == errors) {
            json_string(json, NULL, findings->items[i].text);
        }
    }
    json_end_array(json);
}

static const char *first_error(const struct findings *findings)
{
    for (size_t i = 0; i < findings->count; i++) {
        if (findings->items[i].is_error) {
            return findings->items[i].text;
        }
    }
    return "run `ttgate check` to see why";
}

static void reply_findings(const struct call *call, const struct findings *findings)
{
    struct json_writer *json = call_begin_object(call);
    bool reloaded = findings->error_count == 0;

    json_bool(json, "reloaded", reloaded);
    if (!reloaded) {
        struct problem problem;
        problem_set(&problem, PROBLEM_BAD_REQUEST, "the old configuration stays in force: %.340s",
                    first_error(findings));
        problem_write_members(&problem, json);
        write_findings(findings, true, json);
    }
    write_findings(findings, false, json);
    if (findings->omitted_count > 0) {
        json_uint(json, "omitted", findings->omitted_count);
    }
    call_reply_object(call, reloaded ? MHD_HTTP_OK : MHD_HTTP_BAD_REQUEST);
}

static void on_reload_done(void *context, const struct findings *findings)
{
    struct reload *reload = context;
    if (reload->call.request) {
        reply_findings(&reload->call, findings);
    }
    free(reload);
}

static void stop_waiting(void *work)
{
    struct reload *reload = work;
    reload->call.request = NULL;
}

void serve_reload(const struct call *call)
{
    if (!call->admission.may_write) {
        reply_refusal(call->request, PROBLEM_FORBIDDEN,
                      "this token may only read; reloading needs one with access: write");
        return;
    }
    char source[CALL_SOURCE_SIZE];
    call_format_source(call, source);
    log_info("http: reload asked for by %s", source);

    struct reload *reload = must_allocate(1, sizeof *reload);
    reload->call = (struct call){.rest = call->rest, .request = call->request};
    request_defer(call->request, stop_waiting, reload);
    plant_reload(call->rest->plant, on_reload_done, reload);
}
