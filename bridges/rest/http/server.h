/* An HTTP server: libmicrohttpd on the loop, with bounds on all that a client can hold.
 * It knows no route. Everything here belongs to the loop thread. */
#pragma once

#include <microhttpd.h>
#include <sys/queue.h>
#include <uv.h>

#include "bridges/common/problem.h"
#include "config/config.h"

struct request;

/* What the server asks of its owner. */
struct server_handler {
    void *context;
    /* Before a body is read. False refuses the request, which must then have its reply. */
    bool (*accept_body)(void *context, struct request *request);
    /* The whole request is here. Replies, or calls request_defer. */
    void (*serve)(void *context, struct request *request);
    /* The reply is about to go out. */
    void (*on_reply)(void *context, const struct request *request);
};

/* The members are for the files of this folder. */
struct server {
    const struct http_config *config;
    struct server_handler handler;
    struct MHD_Daemon *daemon;
    uv_poll_t sockets;  /* the daemon's epoll set */
    uv_poll_t hangups;  /* our own, since the daemon does not watch suspended connections */
    uv_idle_t run_soon; /* for work that no socket announces */
    uv_timer_t timeout; /* the daemon's next */
    uv_timer_t grace;   /* while stopping */
    unsigned open_handles;
    int hangup_set;

    LIST_HEAD(, connection) connections;
    LIST_HEAD(, handshake) handshakes;
    LIST_HEAD(, lingerer) lingerers;
    uint32_t admitted_count; /* of the connections; at most max_connections */
    uint32_t surplus_count;  /* the others, which only wait for their 503 */
    uint32_t lingerer_count;
    uint32_t request_count;
    uint32_t waiting_count; /* of the requests: deferred, and not answered yet */
    uint64_t refused_connections;
    uint64_t evicted_connections;
    uint64_t abandoned_requests;

    bool stopping;
    void (*on_stopped)(void *context);
};

/* Takes the listening socket over, also on failure. `server` starts zeroed. */
bool server_start(struct server *server, uv_loop_t *loop, const struct http_config *config,
                  int socket, struct server_handler handler, struct reason *why);

/* Has the daemon look at its connections on the loop's next turn. */
void server_run_soon(struct server *server);

/* Takes no new request, and gives the others two seconds. Then `on_stopped` is called with the
 * handler's context, and may free the server. */
void server_stop(struct server *server, void (*on_stopped)(void *context));
