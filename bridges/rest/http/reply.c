#include "bridges/rest/http/reply.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "bridges/common/memory.h"

enum {
    BLOCK_SIZE = 16 * 1024
};

static void set_response(struct request *request, unsigned status, const char *type,
                         struct MHD_Response *response)
{
    request->status = status;
    request->response = must_exist(response);
    request->release = NULL;
    request->connection->server->waiting_count -= request->deferred;
    if (type) {
        reply_add_header(request, "Content-Type", type);
    }
    request_wake(request);
}

void reply(struct request *request, unsigned status, const char *type, const void *body,
           size_t length)
{
    set_response(request, status, type,
                 MHD_create_response_from_buffer(length, (void *)body, MHD_RESPMEM_MUST_COPY));
}

void reply_static(struct request *request, const char *type, const void *body, size_t length)
{
    set_response(request, MHD_HTTP_OK, type,
                 MHD_create_response_from_buffer(length, (void *)body, MHD_RESPMEM_PERSISTENT));
}

void reply_json(struct request *request, unsigned status, const char *json, size_t length)
{
    reply(request, status, status < 400 ? JSON_TYPE : "application/problem+json", json, length);
    if (status == MHD_HTTP_UNAUTHORIZED) {
        reply_add_header(request, "WWW-Authenticate", "Bearer realm=\"ttgate\"");
    }
}

void reply_problem(struct request *request, const struct problem *problem)
{
    struct json_writer json = {0};
    json_begin_object(&json, NULL);
    problem_write_members(problem, &json);
    json_end_object(&json);
    reply_json(request, problem_status(problem->code), json.text, json.length);
    json_free(&json);
}

void reply_refusal(struct request *request, enum problem_code code, const char *format, ...)
{
    struct problem problem = {.code = code};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(problem.detail.text, sizeof problem.detail.text, format, arguments);
    va_end(arguments);
    reply_problem(request, &problem);
}

static ssize_t read_part(void *context, uint64_t position, char *out, size_t room)
{
    struct request *request = context;
    (void)position;

    if (request->part_sent == request->part.length && request->progress == BODY_GOES_ON) {
        request->part.length = request->part_sent = 0;
        request->progress = request->fill(request->work, &request->part);
    }
    size_t left = request->part.length - request->part_sent;
    if (request->progress == BODY_FAILS) {
        return MHD_CONTENT_READER_END_WITH_ERROR;
    }
    if (left == 0 && request->progress == BODY_ENDS) {
        return MHD_CONTENT_READER_END_OF_STREAM;
    }
    if (left == 0) {
        request_suspend(request);
        return 0;
    }
    size_t length = left < room ? left : room;
    memcpy(out, request->part.text + request->part_sent, length);
    request->part_sent += length;
    return (ssize_t)length;
}

void reply_in_parts(struct request *request, const char *type, body_fill_fn *fill,
                    void (*release)(void *work), void *work)
{
    set_response(
        request, MHD_HTTP_OK, type,
        MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, BLOCK_SIZE, read_part, request, NULL));
    request->fill = fill;
    request->release = release;
    request->work = work;
}

void reply_add_header(struct request *request, const char *name, const char *value)
{
    MHD_add_response_header(request->response, name, value);
}

static void add_default_header(struct request *request, const char *name, const char *value)
{
    if (!MHD_get_response_header(request->response, name)) {
        reply_add_header(request, name, value);
    }
}

enum MHD_Result reply_send(struct request *request)
{
    const struct server_handler *handler = &request->connection->server->handler;

    add_default_header(request, "Cache-Control", "no-store");
    add_default_header(request, "Content-Security-Policy",
                       "default-src 'none'; frame-ancestors 'none'");
    reply_add_header(request, "X-Content-Type-Options", "nosniff");
    if (request->allowed_origin) {
        reply_add_header(request, "Access-Control-Allow-Origin", request->allowed_origin);
        reply_add_header(request, "Vary", "Origin");
    }
    handler->on_reply(handler->context, request);

    enum MHD_Result result =
        MHD_queue_response(request->connection->http, request->status, request->response);
    MHD_destroy_response(request->response);
    request->response = NULL;
    return result;
}
