#include "bridges/rest/http/server.h"

#include <errno.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/resource.h>
#include <unistd.h>

#include "bridges/rest/http/certificate.h"
#include "bridges/rest/http/connection.h"
#include "bridges/rest/http/handshake.h"
#include "bridges/rest/http/linger.h"
#include "bridges/rest/http/request.h"

enum {
    GRACE_MS = 2000,
    HEADER_MEMORY = 32 * 1024, /* for one request's line and headers */
    /* For surplus and lingering connections, and for the ports, brokers and files. */
    OTHER_DESCRIPTORS = 256,
};

static void on_handle_closed(uv_handle_t *handle)
{
    struct server *server = handle->data;
    if (--server->open_handles == 0) {
        server->on_stopped(server->handler.context);
    }
}

static void shut_down(struct server *server)
{
    /* The daemon aborts the process if it is stopped with a connection suspended. */
    connections_abort_all(server);
    MHD_run(server->daemon);

    uv_handle_t *handles[] = {(uv_handle_t *)&server->sockets, (uv_handle_t *)&server->hangups,
                              (uv_handle_t *)&server->run_soon, (uv_handle_t *)&server->timeout,
                              (uv_handle_t *)&server->grace};
    for (size_t i = 0; i < sizeof handles / sizeof(uv_handle_t *); i++) {
        server->open_handles++;
        uv_close(handles[i], on_handle_closed);
    }
    MHD_stop_daemon(server->daemon);
    linger_end_all(server);
    close(server->hangup_set);
}

static void on_timeout(uv_timer_t *timer)
{
    server_run_soon(timer->data);
}

static void run(struct server *server)
{
    MHD_UNSIGNED_LONG_LONG timeout_ms = 0;

    uv_idle_stop(&server->run_soon);
    MHD_run(server->daemon);
    handshakes_suspend(server);
    if (server->stopping && server->request_count == 0) {
        shut_down(server);
    } else if (MHD_get_timeout(server->daemon, &timeout_ms) == MHD_NO) {
        uv_timer_stop(&server->timeout);
    } else if (timeout_ms == 0) {
        server_run_soon(server);
    } else {
        uv_timer_start(&server->timeout, on_timeout, timeout_ms, 0);
    }
}

static void on_run_soon(uv_idle_t *idle)
{
    run(idle->data);
}

void server_run_soon(struct server *server)
{
    if (!uv_is_closing((uv_handle_t *)&server->run_soon)) {
        uv_idle_start(&server->run_soon, on_run_soon);
    }
}

static void on_sockets(uv_poll_t *poll, int status, int events)
{
    (void)status;
    (void)events;
    run(poll->data);
}

static void on_hangups(uv_poll_t *poll, int status, int events)
{
    (void)status;
    (void)events;
    connections_take_hangups(poll->data);
}

static struct MHD_Daemon *start_daemon(struct server *server, int socket,
                                       const struct certificate *certificate)
{
    const struct http_config *config = server->config;
    struct MHD_OptionItem tls[] = {
        {MHD_OPTION_HTTPS_MEM_CERT, 0, certificate->chain},
        {MHD_OPTION_HTTPS_MEM_KEY, 0, certificate->key},
        {MHD_OPTION_HTTPS_PRIORITIES, 0, "NORMAL:-VERS-ALL:+VERS-TLS1.3:+VERS-TLS1.2"},
        {MHD_OPTION_END, 0, NULL},
    };
    struct MHD_OptionItem options[] = {
        {MHD_OPTION_LISTEN_SOCKET, socket, NULL},
        /* Never reached: at this limit the daemon would leave clients hanging. */
        {MHD_OPTION_CONNECTION_LIMIT, INT32_MAX, NULL},
        {MHD_OPTION_CONNECTION_MEMORY_LIMIT, HEADER_MEMORY, NULL},
        {MHD_OPTION_CONNECTION_TIMEOUT, (intptr_t)config->idle_timeout_s, NULL},
        {certificate->key ? MHD_OPTION_ARRAY : MHD_OPTION_END, 0, tls},
        {MHD_OPTION_END, 0, NULL},
    };
    unsigned flags =
        MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME | (certificate->key ? MHD_USE_TLS : 0);

    return MHD_start_daemon(flags, 0, connection_may_open, server, request_advance, NULL,
                            MHD_OPTION_NOTIFY_CONNECTION, connection_notify, server,
                            MHD_OPTION_URI_LOG_CALLBACK, request_begin, NULL,
                            MHD_OPTION_NOTIFY_COMPLETED, request_completed, NULL, MHD_OPTION_ARRAY,
                            options, MHD_OPTION_END);
}

static void join_loop(struct server *server, uv_loop_t *loop)
{
    int sockets = MHD_get_daemon_info(server->daemon, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd;

    uv_poll_init(loop, &server->sockets, sockets);
    uv_poll_init(loop, &server->hangups, server->hangup_set);
    uv_idle_init(loop, &server->run_soon);
    uv_timer_init(loop, &server->timeout);
    uv_timer_init(loop, &server->grace);
    server->sockets.data = server->hangups.data = server->run_soon.data = server;
    server->timeout.data = server->grace.data = server;
    uv_poll_start(&server->sockets, UV_READABLE, on_sockets);
    uv_poll_start(&server->hangups, UV_READABLE, on_hangups);
}

/* Or a crowd of clients could keep a port from being opened again. */
static bool reserve_descriptors(const struct http_config *config, struct reason *why)
{
    unsigned needed = config->max_connections + OTHER_DESCRIPTORS;
    struct rlimit limit;

    if (getrlimit(RLIMIT_NOFILE, &limit) != 0 || limit.rlim_cur >= needed) {
        return true;
    }
    limit.rlim_cur = needed;
    return setrlimit(RLIMIT_NOFILE, &limit) == 0 ||
           reason_set(why,
                      "%u connections need %u open files, and the limit is %ju; lower "
                      "http.max_connections, or raise the limit (ulimit -n, LimitNOFILE)",
                      config->max_connections, needed, (uintmax_t)limit.rlim_max);
}

bool server_start(struct server *server, uv_loop_t *loop, const struct http_config *config,
                  int socket, struct server_handler handler, struct reason *why)
{
    struct certificate certificate = {0};

    server->config = config;
    server->handler = handler;
    if (!reserve_descriptors(config, why) ||
        (config->cert_file && !certificate_load(config, &certificate, why))) {
        certificate_free(&certificate);
        close(socket);
        return false;
    }
    server->hangup_set = epoll_create1(EPOLL_CLOEXEC);
    server->daemon = server->hangup_set < 0 ? NULL : start_daemon(server, socket, &certificate);
    int error = errno;
    certificate_free(&certificate);
    if (!server->daemon) {
        close(socket);
        close(server->hangup_set);
        return reason_set(why, "the HTTP server did not start: %s", strerror(error));
    }
    join_loop(server, loop);
    return true;
}

static void on_grace_over(uv_timer_t *timer)
{
    shut_down(timer->data);
}

void server_stop(struct server *server, void (*on_stopped)(void *context))
{
    server->stopping = true;
    server->on_stopped = on_stopped;
    uv_timer_start(&server->grace, on_grace_over, GRACE_MS, 0);
    server_run_soon(server);
}
