/* The server's connections: their number, and their clients' departure. */
#pragma once

#include "bridges/rest/http/listener.h"
#include "bridges/rest/http/server.h"

enum connection_standing {
    CONNECTION_ADMITTED,
    CONNECTION_SURPLUS, /* past max_connections: its request gets 503 */
    CONNECTION_CUT,     /* we have ended it, and the daemon has yet to notice */
};

struct connection {
    LIST_ENTRY(connection) link;
    struct server *server;
    struct MHD_Connection *http;
    int socket;
    char peer[ADDRESS_TEXT_SIZE];
    enum connection_standing standing;
    struct handshake *handshake; /* NULL once TLS is up, and without TLS */
    struct request *request;     /* NULL between requests */
    uint64_t waiting_since_us;   /* for a whole request; 0 while one is being served */
    bool hung_up;
    bool left_unread; /* a reply went out before the request's body was in */
};

struct connection *connection_of(struct MHD_Connection *http);

/* True if it is within max_connections, or room could be made for it. */
bool connection_admit(struct connection *connection);

/* Ends it with no reply, and abandons its request. */
void connection_cut(struct connection *connection);

/* For a reply with no end: keeps the kernel's backlog short, so that what a slow client reads
 * is recent, and has the kernel notice a peer that has lost its power or its cable. */
void connection_tune_for_stream(const struct connection *connection);

void connections_take_hangups(struct server *server);
void connections_abort_all(struct server *server);

/* libmicrohttpd's callbacks. The context is the server. */
enum MHD_Result connection_may_open(void *context, const struct sockaddr *peer, socklen_t size);
void connection_notify(void *context, struct MHD_Connection *http, void **slot,
                       enum MHD_ConnectionNotificationCode code);
