#include "bridges/common/broker/connection.h"

#include <errno.h>
#include <fcntl.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "bridges/common/broker/client.h"
#include "bridges/common/broker/window.h"
#include "bridges/common/log.h"
#include "bridges/common/memory.h"

enum {
    TICK_MS = 1000,
    LEAVE_MS = 2000,
    READS_PER_TURN = 64,
};

enum phase {
    PHASE_REACHING, /* TCP */
    PHASE_GREETING, /* TLS, then CONNECT */
    PHASE_ACCEPTED, /* inside the read that brought the CONNACK */
    PHASE_OPEN,
    PHASE_LEAVING,
    PHASE_ENDED,
};

struct connection {
    struct connection_plan plan;
    struct mosquitto *client;
    enum phase phase;
    struct failure failure;
    uv_timer_t timer;
    uv_poll_t poll;
    int socket; /* a duplicate, because libmosquitto closes its own while libuv watches; or -1 */
    int watched;
    uint32_t quiet_ticks;
    bool heard_message;
    bool logged_refusal;
    size_t packet_limit;
    struct window window;
    struct broker_message will; /* owns its topic and payload */
    bool will_is_sent;
};

static void on_timer_closed(uv_handle_t *handle)
{
    free(handle->data);
}

static void on_poll_closed(uv_handle_t *handle)
{
    struct connection *connection = handle->data;

    uv_close((uv_handle_t *)&connection->timer, on_timer_closed);
}

static void tear_down(uv_timer_t *timer)
{
    struct connection *connection = timer->data;

    mosquitto_destroy(connection->client);
    free((void *)connection->will.topic);
    free((void *)connection->will.payload);
    if (connection->socket >= 0) {
        uv_close((uv_handle_t *)&connection->poll, on_poll_closed);
        close(connection->socket);
    } else {
        uv_close((uv_handle_t *)timer, on_timer_closed);
    }
    connection->plan.on_ended(connection->plan.context, &connection->failure);
}

/* The first cause stands. The rest waits for the loop, since libmosquitto may be calling. */
static void end(struct connection *connection, const struct failure *failure)
{
    if (connection->phase == PHASE_ENDED) {
        return;
    }
    if (failure && connection->phase != PHASE_LEAVING) {
        connection->failure = *failure;
    }
    connection->phase = PHASE_ENDED;
    if (connection->socket >= 0) {
        uv_poll_stop(&connection->poll);
    }
    uv_timer_start(&connection->timer, tear_down, 0, 0);
}

static void end_unreachable(struct connection *connection, int error)
{
    struct failure failure;

    failure_set(&failure, FAILURE_UNREACHABLE, "%s; check url, and that the broker runs",
                strerror(error));
    end(connection, &failure);
}

static void end_by_error(struct connection *connection, int error)
{
    struct failure failure;

    if (!tls_explain(connection->plan.tls, &failure)) {
        failure_from_error(&failure, error, connection->phase > PHASE_GREETING,
                           connection->plan.config);
    }
    end(connection, &failure);
}

static void end_by_reason_code(struct connection *connection, int code)
{
    struct failure failure;

    failure_from_reason_code(&failure, code, connection->plan.config);
    end(connection, &failure);
}

static void note_refusal(struct connection *connection, const char *why)
{
    connection->plan.totals->refused++;
    if (!connection->logged_refusal) {
        connection->logged_refusal = true;
        log_warning("%s: the broker does not take some messages (%s), so they are dropped and "
                    "counted; check its access list and limits",
                    connection->plan.name, why);
    }
}

static void on_connack(struct mosquitto *client, void *context, int code, int flags,
                       const mosquitto_property *properties)
{
    struct connection *connection = context;

    (void)client, (void)flags;
    if (code != 0) {
        end_by_reason_code(connection, code);
    } else if (connection->phase == PHASE_GREETING) {
        client_read_limits(properties, &connection->window.limit, &connection->packet_limit);
        connection->phase = PHASE_ACCEPTED;
    }
}

/* The code is the broker's reason, or else libmosquitto's error, which its call returns too. */
static void on_disconnect(struct mosquitto *client, void *context, int code)
{
    (void)client;
    if (code >= MQTT_RC_UNSPECIFIED) {
        end_by_reason_code(context, code);
    }
}

static void on_publish(struct mosquitto *client, void *context, int id, int code,
                       const mosquitto_property *properties)
{
    struct connection *connection = context;

    (void)client, (void)properties;
    if (code == MQTT_RC_QUOTA_EXCEEDED) {
        end_by_reason_code(connection, code); /* it may pass, so the message must not be dropped */
    } else if (code >= MQTT_RC_UNSPECIFIED) {
        note_refusal(connection, mosquitto_reason_string(code));
        window_settle(&connection->window, id, FLIGHT_REFUSED);
    } else {
        connection->plan.totals->published++;
        window_settle(&connection->window, id, FLIGHT_ACCEPTED);
    }
}

static void on_suback(struct mosquitto *client, void *context, int id, int count, const int *codes)
{
    struct connection *connection = context;
    const struct broker_listener *listener = connection->plan.listener;

    (void)client;
    if (connection->phase == PHASE_OPEN && listener->on_subscribed) {
        listener->on_subscribed(listener->context, id, count > 0 && codes[0] < MQTT_RC_UNSPECIFIED);
    }
}

static void on_unsuback(struct mosquitto *client, void *context, int id)
{
    struct connection *connection = context;

    (void)client;
    window_settle(&connection->window, id, FLIGHT_ACCEPTED);
}

static void on_message(struct mosquitto *client, void *context, const struct mosquitto_message *raw,
                       const mosquitto_property *properties)
{
    struct connection *connection = context;

    (void)client;
    connection->heard_message = true;
    connection->quiet_ticks = 0; /* on a slow link, the answers come behind the messages */
    if (connection->phase == PHASE_OPEN && connection->plan.listener->on_message) {
        client_deliver(raw, properties, connection->plan.listener);
    }
}

/* libmosquitto's wish to write is wrong during a TLS handshake. */
static const SSL *handshake_of(const struct connection *connection)
{
    const SSL *ssl = mosquitto_ssl_get(connection->client);

    return connection->phase <= PHASE_GREETING && ssl && !SSL_is_init_finished(ssl) ? ssl : NULL;
}

static bool wants_write(const struct connection *connection)
{
    const SSL *handshake = handshake_of(connection);

    return handshake ? SSL_want_write(handshake) : mosquitto_want_write(connection->client);
}

static void on_socket(uv_poll_t *poll, int status, int events);

/* Follows every call into libmosquitto that may have used the socket. */
static void after_call(struct connection *connection, int error)
{
    const struct broker_listener *listener = connection->plan.listener;
    struct flight flight;

    while (window_take_settled(&connection->window, &flight)) {
        connection->quiet_ticks = 0;
        if (connection->phase == PHASE_OPEN && listener->on_settled) {
            listener->on_settled(listener->context, flight.ticket, flight.state == FLIGHT_ACCEPTED);
        }
    }
    if (error || mosquitto_socket(connection->client) < 0) {
        end_by_error(connection, error ? error : MOSQ_ERR_CONN_LOST);
    }
    if (connection->phase != PHASE_ENDED) {
        int wanted = UV_READABLE | UV_DISCONNECT | (wants_write(connection) ? UV_WRITABLE : 0);
        if (wanted != connection->watched) {
            connection->watched = wanted;
            uv_poll_start(&connection->poll, wanted, on_socket);
        }
    }
}

static bool has_room(const struct connection *connection)
{
    return window_has_room(&connection->window) && !mosquitto_want_write(connection->client);
}

/* DISCONNECT cancels the will, so it waits until the broker has surely read ours. */
static void continue_leaving(struct connection *connection)
{
    if (!connection->will_is_sent && has_room(connection)) {
        connection->will_is_sent = true;
        if (connection->will.topic) {
            connection_publish(connection, &connection->will, 0);
        }
        if (connection->will.qos == 0) {
            connection_confirm(connection, 0);
        }
    } else if (connection->will_is_sent && connection->window.count == 0) {
        client_disconnect(connection->client, &connection->plan);
        end(connection, NULL);
    }
}

static bool is_reached(struct connection *connection)
{
    struct sockaddr_storage peer;
    int error = 0;

    if (getpeername(connection->socket, (struct sockaddr *)&peer, &(socklen_t){sizeof peer}) == 0) {
        connection->phase = PHASE_GREETING;
        if (connection->plan.listener->on_reached) {
            connection->plan.listener->on_reached(connection->plan.listener->context);
        }
        return true;
    }
    /* OpenSSL's first write may have taken the error. */
    getsockopt(connection->socket, SOL_SOCKET, SO_ERROR, &error, &(socklen_t){sizeof error});
    end_unreachable(connection, error ? error : ECONNREFUSED);
    return false;
}

static int read_packets(struct connection *connection)
{
    int error;
    int reads = 0;

    do {
        connection->heard_message = false;
        error = mosquitto_loop_read(connection->client, 1);
    } while (!error && connection->heard_message && ++reads < READS_PER_TURN);
    return error;
}

static void on_socket(uv_poll_t *poll, int status, int events)
{
    struct connection *connection = poll->data;
    const struct broker_listener *listener = connection->plan.listener;
    int error = 0;

    if (connection->phase == PHASE_REACHING && !is_reached(connection)) {
        return;
    }
    /* Only reading advances a handshake. */
    if (events != UV_WRITABLE || handshake_of(connection)) {
        error = read_packets(connection);
    }
    if (!error && (status < 0 || (events & UV_DISCONNECT && handshake_of(connection)))) {
        error = read_packets(connection); /* an alert may say why */
        error = error ? error : MOSQ_ERR_CONN_LOST;
    }
    if (!error && connection->phase != PHASE_ENDED && wants_write(connection)) {
        error = mosquitto_loop_write(connection->client, 1);
    }
    after_call(connection, error);
    if (connection->phase == PHASE_ACCEPTED) {
        connection->phase = PHASE_OPEN;
        connection->quiet_ticks = 0;
        connection->plan.on_accepted(connection->plan.context);
    } else if (connection->phase == PHASE_LEAVING) {
        continue_leaving(connection);
    } else if (connection_has_room(connection) && listener->on_room) {
        listener->on_room(listener->context);
    }
}

/* libmosquitto's pings find a dead idle link, but take twice as long as waiting for an answer. */
static void on_tick(uv_timer_t *timer)
{
    struct connection *connection = timer->data;
    bool waiting = connection->phase != PHASE_OPEN || connection->window.count > 0;
    struct failure failure;

    connection->quiet_ticks = waiting ? connection->quiet_ticks + 1 : 0;
    if (connection->quiet_ticks <= connection->plan.config->keepalive_s) {
        if (connection->phase == PHASE_OPEN) {
            after_call(connection, mosquitto_loop_misc(connection->client));
        }
    } else if (connection->phase == PHASE_REACHING) {
        end_unreachable(connection, ETIMEDOUT);
    } else if (connection->phase == PHASE_OPEN) {
        end_by_error(connection, MOSQ_ERR_KEEPALIVE);
    } else {
        failure_set(&failure, FAILURE_UNREACHABLE,
                    "the port is open but nothing answers; check that it is the broker's");
        end(connection, &failure);
    }
}

static void take_will(struct connection *connection)
{
    const struct broker_listener *listener = connection->plan.listener;
    struct broker_message will = {0};

    if (listener->on_connecting) {
        listener->on_connecting(listener->context, &will);
    }
    if (will.topic) {
        connection->will = will;
        connection->will.topic = must_copy_string(will.topic);
        connection->will.payload =
            memcpy(must_allocate(1, will.length + 1), will.payload, will.length);
    }
}

static int start(struct connection *connection, uv_loop_t *loop)
{
    struct mosquitto *client = connection->client = client_create(&connection->plan, connection);

    if (!client) {
        return errno == EINVAL ? MOSQ_ERR_MALFORMED_UTF8 : MOSQ_ERR_ERRNO;
    }
    mosquitto_connect_v5_callback_set(client, on_connack);
    mosquitto_disconnect_callback_set(client, on_disconnect);
    mosquitto_publish_v5_callback_set(client, on_publish);
    mosquitto_subscribe_callback_set(client, on_suback);
    mosquitto_unsubscribe_callback_set(client, on_unsuback);
    mosquitto_message_v5_callback_set(client, on_message);
    take_will(connection);

    int error = client_connect(client, &connection->plan, &connection->will);
    if (error > 0) {
        return error;
    }
    connection->socket = fcntl(mosquitto_socket(client), F_DUPFD_CLOEXEC, 0);
    if (connection->socket < 0) {
        return MOSQ_ERR_ERRNO;
    }
    uv_poll_init(loop, &connection->poll, connection->socket);
    connection->poll.data = connection;
    uv_poll_start(&connection->poll, UV_WRITABLE, on_socket);
    return 0;
}

struct connection *connection_open(uv_loop_t *loop, const struct connection_plan *plan)
{
    struct connection *connection = must_allocate(1, sizeof *connection);

    connection->plan = *plan;
    connection->socket = -1;
    connection->packet_limit = SIZE_MAX;
    connection->window.limit = WINDOW_MAX_MESSAGES;
    uv_timer_init(loop, &connection->timer);
    connection->timer.data = connection;
    uv_timer_start(&connection->timer, on_tick, TICK_MS, TICK_MS);

    int error = start(connection, loop);
    if (error == MOSQ_ERR_ERRNO && errno != EPIPE) {
        end_unreachable(connection, errno);
    } else if (error == MOSQ_ERR_ERRNO || error == MOSQ_ERR_TLS || error == MOSQ_ERR_CONN_LOST) {
        end_by_error(connection, error);
    } else if (error) {
        struct failure failure;
        failure_set(&failure, FAILURE_REFUSED, "%s; check client_id, username and the topics",
                    mosquitto_strerror(error));
        end(connection, &failure);
    }
    return connection;
}

static void on_leaving_overdue(uv_timer_t *timer)
{
    end(timer->data, NULL);
}

void connection_leave(struct connection *connection)
{
    if (connection->phase == PHASE_OPEN) {
        connection->phase = PHASE_LEAVING;
        uv_timer_start(&connection->timer, on_leaving_overdue, LEAVE_MS, 0);
        continue_leaving(connection);
    } else if (connection->phase != PHASE_LEAVING) {
        end(connection, NULL);
    }
}

bool connection_has_room(const struct connection *connection)
{
    return connection->phase == PHASE_OPEN && has_room(connection);
}

size_t connection_unsettled(const struct connection *connection)
{
    return connection->window.count;
}

size_t connection_packet_limit(const struct connection *connection)
{
    return connection->packet_limit;
}

void connection_publish(struct connection *connection, const struct broker_message *message,
                        uint32_t ticket)
{
    struct flight *flight = window_add(&connection->window, ticket, message->length);
    int error =
        client_publish(connection->client, connection->plan.version_5, message, &flight->id);

    if (client_error_is_refusal(error)) {
        note_refusal(connection, mosquitto_strerror(error));
        flight->state = FLIGHT_REFUSED;
        error = 0;
    }
    after_call(connection, error);
}

void connection_cork(struct connection *connection, bool corked)
{
    setsockopt(connection->socket, IPPROTO_TCP, TCP_CORK, &(int){corked}, sizeof(int));
}

/* MQTT has no receipt for QoS 0, but a broker answers a client's packets in order. */
void connection_confirm(struct connection *connection, uint32_t ticket)
{
    struct flight *flight = window_add(&connection->window, ticket, 0);

    after_call(connection, mosquitto_unsubscribe(connection->client, &flight->id, "ttgate/none"));
}

int connection_subscribe(struct connection *connection, const char *filter, uint8_t qos)
{
    int options = MQTT_SUB_OPT_NO_LOCAL | MQTT_SUB_OPT_RETAIN_AS_PUBLISHED;
    int id = 0;

    if (connection->phase == PHASE_OPEN) {
        after_call(connection,
                   mosquitto_subscribe_v5(connection->client, &id, filter, qos,
                                          connection->plan.version_5 ? options : 0, NULL));
    }
    return id;
}

void connection_unsubscribe(struct connection *connection, const char *filter)
{
    if (connection->phase == PHASE_OPEN) {
        after_call(connection, mosquitto_unsubscribe(connection->client, NULL, filter));
    }
}
