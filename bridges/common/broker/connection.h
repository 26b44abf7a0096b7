/* One connection to one address, from the first packet to the last: libmosquitto on libuv.
 * A libmosquitto client is never reused, since it would send its old queue again. */
#pragma once

#include "bridges/common/broker/broker.h"
#include "bridges/common/broker/tls.h"

struct connection;

/* What outlasts connections. */
struct connection_totals {
    uint64_t published;
    uint64_t refused;
};

/* All of it is borrowed until on_ended. */
struct connection_plan {
    const char *name;
    const struct broker_config *config;
    const char *address;
    bool version_5;
    struct tls *tls;
    /* The connection makes the calls about messages and subscriptions, and on_connecting. */
    const struct broker_listener *listener;
    struct connection_totals *totals;

    void *context;
    void (*on_accepted)(void *context);
    /* Exactly once, straight from the loop. The connection is gone by then. */
    void (*on_ended)(void *context, const struct failure *failure);
};

struct connection *connection_open(uv_loop_t *loop, const struct connection_plan *plan);

/* Publishes the will, if it can, and ends. The listener hears no more. */
void connection_leave(struct connection *connection);

/* As in broker.h. */
bool connection_has_room(const struct connection *connection);
size_t connection_unsettled(const struct connection *connection);
size_t connection_packet_limit(const struct connection *connection);
void connection_publish(struct connection *connection, const struct broker_message *message,
                        uint32_t ticket);
void connection_cork(struct connection *connection, bool corked);
void connection_confirm(struct connection *connection, uint32_t ticket);
int connection_subscribe(struct connection *connection, const char *filter, uint8_t qos);
void connection_unsubscribe(struct connection *connection, const char *filter);
