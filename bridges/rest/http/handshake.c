#include "bridges/rest/http/handshake.h"

#include <gnutls/gnutls.h>
#include <stdlib.h>

#include "bridges/common/memory.h"

struct handshake {
    LIST_ENTRY(handshake) link;
    struct connection *connection;
    bool suspended;
    uv_poll_t socket;
    uv_timer_t limit;
    unsigned open_handles;
};

static void resume(struct handshake *handshake)
{
    if (handshake->suspended) {
        handshake->suspended = false;
        uv_poll_stop(&handshake->socket);
        MHD_resume_connection(handshake->connection->http);
        server_run_soon(handshake->connection->server);
    }
}

static void on_socket(uv_poll_t *poll, int status, int events)
{
    (void)status;
    (void)events;
    resume(poll->data);
}

static void on_limit(uv_timer_t *timer)
{
    const struct handshake *handshake = timer->data;
    connection_cut(handshake->connection);
}

void handshake_watch(struct connection *connection)
{
    struct server *server = connection->server;
    struct handshake *handshake = must_allocate(1, sizeof *handshake);

    if (uv_poll_init(server->sockets.loop, &handshake->socket, connection->socket) != 0) {
        free(handshake);
        return;
    }
    uv_timer_init(server->sockets.loop, &handshake->limit);
    handshake->socket.data = handshake->limit.data = handshake;
    uv_timer_start(&handshake->limit, on_limit, UINT64_C(1000) * server->config->idle_timeout_s, 0);
    handshake->connection = connection;
    connection->handshake = handshake;
    LIST_INSERT_HEAD(&server->handshakes, handshake, link);
}

static void take_step(struct handshake *handshake)
{
    struct MHD_Connection *http = handshake->connection->http;
    gnutls_session_t session =
        MHD_get_connection_info(http, MHD_CONNECTION_INFO_GNUTLS_SESSION)->tls_session;
    char *outcome = gnutls_session_get_desc(session); /* NULL until the handshake is complete */

    if (outcome) {
        gnutls_free(outcome);
        handshake_forget(handshake->connection);
        return;
    }
    handshake->suspended = true;
    MHD_suspend_connection(http);
    uv_poll_start(&handshake->socket,
                  gnutls_record_get_direction(session) == 0 ? UV_READABLE : UV_WRITABLE, on_socket);
}

void handshakes_suspend(struct server *server)
{
    for (struct handshake *each = LIST_FIRST(&server->handshakes), *next; each; each = next) {
        next = LIST_NEXT(each, link);
        if (!each->suspended) {
            take_step(each);
        }
    }
}

static void on_closed(uv_handle_t *handle)
{
    struct handshake *handshake = handle->data;
    if (--handshake->open_handles == 0) {
        free(handshake);
    }
}

void handshake_forget(struct connection *connection)
{
    struct handshake *handshake = connection->handshake;
    if (!handshake) {
        return;
    }
    resume(handshake);
    connection->handshake = NULL;
    LIST_REMOVE(handshake, link);
    handshake->open_handles = 2;
    uv_close((uv_handle_t *)&handshake->socket, on_closed);
    uv_close((uv_handle_t *)&handshake->limit, on_closed);
}
