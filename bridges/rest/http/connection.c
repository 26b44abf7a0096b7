#include "bridges/rest/http/connection.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <sys/epoll.h>

#include "bridges/common/clock.h"
#include "bridges/common/memory.h"
#include "bridges/rest/http/handshake.h"
#include "bridges/rest/http/linger.h"
#include "bridges/rest/http/request.h"

enum {
    MAX_SURPLUS = 64, /* further ones are closed with no reply */
    SHORT_TIMEOUT_S = 2,
    EVICTABLE_AFTER_US = 1000000,
    STREAM_BACKLOG_BYTES = 64 * 1024,
};

struct connection *connection_of(struct MHD_Connection *http)
{
    return MHD_get_connection_info(http, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
}

static void set_standing(struct connection *connection, enum connection_standing standing)
{
    struct server *server = connection->server;
    server->admitted_count -= connection->standing == CONNECTION_ADMITTED;
    server->surplus_count -= connection->standing == CONNECTION_SURPLUS;
    connection->standing = standing;
    server->admitted_count += standing == CONNECTION_ADMITTED;
    server->surplus_count += standing == CONNECTION_SURPLUS;
}

static void set_timeout(const struct connection *connection, unsigned seconds)
{
    MHD_set_connection_option(connection->http, MHD_CONNECTION_OPTION_TIMEOUT, seconds);
}

void connection_cut(struct connection *connection)
{
    set_standing(connection, CONNECTION_CUT);
    shutdown(connection->socket, SHUT_RDWR);
    handshake_forget(connection);
    if (connection->request) {
        request_abandon(connection->request);
    }
}

/* Cuts the one that has waited longest for its request, so that clients which idle or dribble
 * cannot keep others out. */
static bool evict(struct server *server, enum connection_standing standing)
{
    struct connection *oldest = NULL;
    for (struct connection *each = LIST_FIRST(&server->connections); each;
         each = LIST_NEXT(each, link)) {
        if (each->standing == standing && each->waiting_since_us != 0 &&
            (!oldest || each->waiting_since_us < oldest->waiting_since_us)) {
            oldest = each;
        }
    }
    if (!oldest || clock_monotonic_us() - oldest->waiting_since_us < EVICTABLE_AFTER_US) {
        return false;
    }
    server->evicted_connections++;
    connection_cut(oldest);
    return true;
}

bool connection_admit(struct connection *connection)
{
    struct server *server = connection->server;
    if (connection->standing == CONNECTION_SURPLUS &&
        (server->admitted_count < server->config->max_connections ||
         evict(server, CONNECTION_ADMITTED))) {
        set_standing(connection, CONNECTION_ADMITTED);
    }
    return connection->standing == CONNECTION_ADMITTED;
}

enum MHD_Result connection_may_open(void *context, const struct sockaddr *peer, socklen_t size)
{
    struct server *server = context;
    (void)peer;
    (void)size;
    if (server->surplus_count < MAX_SURPLUS ||
        server->admitted_count < server->config->max_connections ||
        evict(server, CONNECTION_SURPLUS)) {
        return MHD_YES;
    }
    server->refused_connections++;
    return MHD_NO;
}

static struct connection *open_connection(struct server *server, struct MHD_Connection *http)
{
    struct connection *connection = must_allocate(1, sizeof *connection);
    connection->server = server;
    connection->http = http;
    connection->socket =
        MHD_get_connection_info(http, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
    address_format(MHD_get_connection_info(http, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr,
                   connection->peer);
    connection->waiting_since_us = clock_monotonic_us();
    connection->standing = CONNECTION_CUT;
    set_standing(connection, server->admitted_count < server->config->max_connections
                                 ? CONNECTION_ADMITTED
                                 : CONNECTION_SURPLUS);
    LIST_INSERT_HEAD(&server->connections, connection, link);

    struct epoll_event event = {.events = EPOLLRDHUP | EPOLLONESHOT, .data.ptr = connection};
    epoll_ctl(server->hangup_set, EPOLL_CTL_ADD, connection->socket, &event);
    if (server->config->cert_file && !server->stopping) {
        handshake_watch(connection);
    }
    return connection;
}

static void close_connection(struct connection *connection)
{
    struct server *server = connection->server;
    if (connection->request) {
        request_free(connection->request);
    }
    handshake_forget(connection);
    epoll_ctl(server->hangup_set, EPOLL_CTL_DEL, connection->socket, NULL);
    if (connection->left_unread && !connection->hung_up && !server->stopping) {
        linger(server, connection->socket);
    }
    set_standing(connection, CONNECTION_CUT);
    LIST_REMOVE(connection, link);
    free(connection);
}

void connection_notify(void *context, struct MHD_Connection *http, void **slot,
                       enum MHD_ConnectionNotificationCode code)
{
    if (code == MHD_CONNECTION_NOTIFY_STARTED) {
        *slot = open_connection(context, http);
    } else {
        close_connection(*slot);
    }
}

void connection_tune_for_stream(const struct connection *connection)
{
    int idle_s = (int)connection->server->config->idle_timeout_s;
    const struct {
        int level;
        int name;
        int value;
    } options[] = {
        {IPPROTO_TCP, TCP_NOTSENT_LOWAT, STREAM_BACKLOG_BYTES},
        {IPPROTO_TCP, TCP_USER_TIMEOUT, idle_s * 1000},
        {IPPROTO_TCP, TCP_KEEPIDLE, idle_s},
        {IPPROTO_TCP, TCP_KEEPINTVL, SHORT_TIMEOUT_S},
        {SOL_SOCKET, SO_KEEPALIVE, 1},
    };
    for (size_t i = 0; i < sizeof options / sizeof *options; i++) {
        setsockopt(connection->socket, options[i].level, options[i].name, &options[i].value,
                   sizeof(int));
    }
}

void connections_take_hangups(struct server *server)
{
    struct epoll_event events[32];
    int count = epoll_wait(server->hangup_set, events, sizeof events / sizeof *events, 0);

    for (int i = 0; i < count; i++) {
        struct connection *connection = events[i].data.ptr;
        connection->hung_up = true;
        if (connection->request && connection->request->suspended) {
            connection_cut(connection);
        } else {
            /* The daemon overlooks an end of input that arrives together with data. */
            set_timeout(connection, SHORT_TIMEOUT_S);
        }
    }
    server_run_soon(server);
}

void connections_abort_all(struct server *server)
{
    for (struct connection *each = LIST_FIRST(&server->connections); each;
         each = LIST_NEXT(each, link)) {
        if (each->request || each->handshake) {
            connection_cut(each);
        }
    }
}
