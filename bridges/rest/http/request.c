#include "bridges/rest/http/request.h"

#include <stdlib.h>
#include <string.h>

#include "bridges/common/clock.h"
#include "bridges/common/memory.h"
#include "bridges/rest/http/reply.h"

enum {
    /* A chunked body can only be refused at its end. One that runs past this is cut off. */
    MAX_DISCARDED = 16 * REQUEST_MAX_BODY_SIZE
};

const char *request_header(const struct request *request, const char *name)
{
    return MHD_lookup_connection_value(request->connection->http, MHD_HEADER_KIND, name);
}

void request_suspend(struct request *request)
{
    request->suspended = true;
    MHD_suspend_connection(request->connection->http);
    if (request->connection->hung_up) {
        connection_cut(request->connection);
    }
}

void request_wake(struct request *request)
{
    if (request->suspended) {
        request->suspended = false;
        MHD_resume_connection(request->connection->http);
        server_run_soon(request->connection->server);
    }
}

void request_defer(struct request *request, void (*cancel)(void *work), void *work)
{
    request->deferred = true;
    request->connection->server->waiting_count++;
    request->release = cancel;
    request->work = work;
}

static void release_work(struct request *request)
{
    void (*release)(void *work) = request->release;
    request->release = NULL;
    request->progress = BODY_FAILS;
    if (release) {
        request->connection->server->waiting_count -= request->deferred;
        request->connection->server->abandoned_requests += request->deferred;
        release(request->work);
    }
}

void request_abandon(struct request *request)
{
    release_work(request);
    request_wake(request);
}

void request_free(struct request *request)
{
    struct connection *connection = request->connection;
    release_work(request);
    connection->request = NULL;
    connection->waiting_since_us = clock_monotonic_us();
    connection->server->request_count--;
    if (request->response) {
        MHD_destroy_response(request->response);
    }
    text_free(&request->body);
    text_free(&request->part);
    free(request->target);
    free(request);
}

/* The only callback that sees the target before the daemon has decoded it. */
void *request_begin(void *unused, const char *target, struct MHD_Connection *http)
{
    struct request *request = must_allocate(1, sizeof *request);
    (void)unused;
    request->target = must_copy_string(target ? target : "");
    request->connection = connection_of(http);
    request->connection->request = request;
    request->connection->server->request_count++;
    return request;
}

void request_completed(void *unused, struct MHD_Connection *http, void **slot,
                       enum MHD_RequestTerminationCode code)
{
    (void)unused;
    (void)http;
    (void)code;
    if (*slot) {
        request_free(*slot);
        *slot = NULL;
    }
}

static bool check_room(struct request *request)
{
    struct server *server = request->connection->server;
    if (server->stopping) {
        reply_refusal(request, PROBLEM_BUSY, "the gateway is stopping; try again when it is back");
    } else if (!connection_admit(request->connection)) {
        server->refused_connections++;
        reply_refusal(request, PROBLEM_BUSY,
                      "all %u connections are in use; try again, or raise http.max_connections",
                      server->config->max_connections);
    } else {
        return true;
    }
    reply_add_header(request, "Connection", "close");
    return false;
}

static void refuse_size(struct request *request)
{
    reply_refusal(request, PROBLEM_TOO_LARGE, "the body is larger than %d bytes; send less at once",
                  REQUEST_MAX_BODY_SIZE);
}

/* A reply at this stage ends the connection, so only a request with a body is judged here. */
static enum MHD_Result take_head(struct request *request)
{
    const struct server_handler *handler = &request->connection->server->handler;
    const char *length_text = request_header(request, "Content-Length");
    unsigned long long length = length_text ? strtoull(length_text, NULL, 10) : 0;

    request->arrived_us = clock_monotonic_us();
    if (length == 0 && !request_header(request, "Transfer-Encoding")) {
        return MHD_YES;
    }
    if (check_room(request) && handler->accept_body(handler->context, request)) {
        if (length <= REQUEST_MAX_BODY_SIZE) {
            return MHD_YES;
        }
        refuse_size(request);
    }
    request->connection->left_unread = true;
    return reply_send(request);
}

static enum MHD_Result take_body(struct request *request, const char *bytes, size_t length)
{
    if (request->discarded == 0 && length <= REQUEST_MAX_BODY_SIZE - request->body.length) {
        text_add(&request->body, bytes, length);
    } else {
        request->discarded += length;
    }
    return request->discarded <= MAX_DISCARDED ? MHD_YES : MHD_NO;
}

static enum MHD_Result serve(struct request *request)
{
    const struct server_handler *handler = &request->connection->server->handler;

    request->connection->waiting_since_us = 0;
    request->arrived_us = clock_monotonic_us();
    if (request->discarded > 0) {
        refuse_size(request);
    } else if (check_room(request)) {
        handler->serve(handler->context, request);
    }
    if (request->response) {
        return reply_send(request);
    }
    request_suspend(request);
    return MHD_YES;
}

enum MHD_Result request_advance(void *unused, struct MHD_Connection *http, const char *url,
                                const char *method, const char *version, const char *upload,
                                size_t *upload_size, void **slot)
{
    struct request *request = *slot;
    (void)unused;
    (void)http;
    (void)url;
    (void)version;

    if (request->connection->standing == CONNECTION_CUT) {
        return MHD_NO;
    }
    if (!request->method) {
        request->method = method;
        return take_head(request);
    }
    if (*upload_size > 0) {
        size_t length = *upload_size;
        *upload_size = 0;
        return take_body(request, upload, length);
    }
    if (request->status != 0) {
        return request->response ? reply_send(request) : MHD_YES;
    }
    return request->deferred ? MHD_YES : serve(request);
}
