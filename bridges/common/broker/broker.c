#include "bridges/common/broker/broker.h"

#include <mosquitto.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bridges/common/broker/connection.h"
#include "bridges/common/broker/lookup.h"
#include "bridges/common/log.h"
#include "bridges/common/memory.h"
#include "config/arena.h"

enum {
    FIRST_RETRY_MS = 100,
    LAST_RETRY_MS = 2000,
    REFUSED_RETRY_MS = 5000,
    /* Many brokers give no reason when a second client takes an id. What shows is a row of
     * connections that are each accepted at once, and soon closed. */
    CLASH_CLOSURES = 4,
    CLASH_WITHIN_MS = 60000,
    CLASH_RETRY_MS = 1000,
    LOGGED_CLOSURES = 30, /* of one row; then one in so many */
};

struct broker {
    const char *name;
    struct arena arena;
    struct broker_config config;
    const char *url;
    struct broker_listener listener;
    uv_timer_t retry;
    uint64_t retry_ms;

    struct lookup *lookup;
    struct lookup_result found;
    size_t next_address;
    bool version_5;
    struct connection *connection;
    bool connected;
    bool closing;

    uint64_t connected_at_ms;
    unsigned quick_closures;
    struct reason problem; /* empty while connected */
    size_t packet_limit;
    uint64_t connections;
    struct connection_totals totals;
};

static void on_retry(uv_timer_t *timer);
static void try_next_address(struct broker *broker);

static void on_closed(uv_handle_t *handle)
{
    struct broker *broker = handle->data;

    tls_free(broker->found.tls);
    arena_free(&broker->arena);
    free(broker);
    mosquitto_lib_cleanup();
}

static void retry_after(struct broker *broker, const struct failure *failure)
{
    uint64_t delay_ms = failure->kind == FAILURE_REFUSED ? REFUSED_RETRY_MS : broker->retry_ms;

    broker->retry_ms = 2 * broker->retry_ms < LAST_RETRY_MS ? 2 * broker->retry_ms : LAST_RETRY_MS;
    uv_timer_start(&broker->retry, on_retry, delay_ms, 0);
}

static void fail_to_connect(struct broker *broker, const struct failure *failure)
{
    if (strcmp(broker->problem.text, failure->why.text) != 0) {
        broker->problem = failure->why;
        log_warning("%s: cannot connect to %s: %s", broker->name, broker->url, failure->why.text);
    }
    broker->quick_closures = 0;
    retry_after(broker, failure);
}

static bool is_worth_logging(const struct broker *broker)
{
    return broker->quick_closures < LOGGED_CLOSURES ||
           broker->quick_closures % LOGGED_CLOSURES == 0;
}

static void lose_connection(struct broker *broker, const struct failure *failure)
{
    bool quick = failure->kind == FAILURE_CLOSED &&
                 uv_now(broker->retry.loop) - broker->connected_at_ms < CLASH_WITHIN_MS;

    broker->connected = false;
    broker->problem = failure->why;
    broker->quick_closures = quick ? broker->quick_closures + 1 : 0;
    broker->retry_ms = FIRST_RETRY_MS;
    if (broker->quick_closures >= CLASH_CLOSURES) {
        reason_set(&broker->problem,
                   "it keeps closing the connection, most likely because another client has the "
                   "client id \"%s\"; give each gateway its own id or client_id",
                   broker->config.client_id);
        broker->retry_ms = CLASH_RETRY_MS;
    }
    if (failure->kind != FAILURE_NONE && is_worth_logging(broker)) {
        log_warning("%s: lost %s: %s", broker->name, broker->url, broker->problem.text);
    }
    retry_after(broker, failure);
    if (broker->listener.on_disconnected) {
        broker->listener.on_disconnected(broker->listener.context);
    }
}

static void on_ended(void *context, const struct failure *failure)
{
    struct broker *broker = context;

    broker->connection = NULL;
    if (broker->closing) {
        uv_close((uv_handle_t *)&broker->retry, on_closed);
    } else if (broker->connected) {
        lose_connection(broker, failure);
    } else if (failure->kind == FAILURE_VERSION && broker->version_5 &&
               broker->config.version == MQTT_VERSION_AUTO) {
        broker->version_5 = false;
        broker->next_address--;
        try_next_address(broker);
    } else if (failure->kind == FAILURE_UNREACHABLE &&
               broker->next_address < broker->found.address_count) {
        try_next_address(broker);
    } else {
        fail_to_connect(broker, failure);
    }
}

static const char *protocol_name(const struct broker *broker)
{
    return broker->version_5 ? "5" : "3.1.1";
}

static void on_accepted(void *context)
{
    struct broker *broker = context;

    broker->connected = true;
    broker->connections++;
    broker->connected_at_ms = uv_now(broker->retry.loop);
    broker->packet_limit = connection_packet_limit(broker->connection);
    broker->problem.text[0] = '\0';
    if (is_worth_logging(broker)) {
        log_info("%s: connected to %s with MQTT %s, as \"%s\"", broker->name, broker->url,
                 protocol_name(broker), broker->config.client_id);
    }
    if (broker->listener.on_connected) {
        broker->listener.on_connected(broker->listener.context);
    }
}

static void try_next_address(struct broker *broker)
{
    const struct connection_plan plan = {.name = broker->name,
                                         .config = &broker->config,
                                         .address = broker->found.addresses[broker->next_address++],
                                         .version_5 = broker->version_5,
                                         .tls = broker->found.tls,
                                         .listener = &broker->listener,
                                         .totals = &broker->totals,
                                         .context = broker,
                                         .on_accepted = on_accepted,
                                         .on_ended = on_ended};

    broker->connection = connection_open(broker->retry.loop, &plan);
}

static void on_found(void *context, const struct lookup_result *result)
{
    struct broker *broker = context;

    broker->lookup = NULL;
    tls_free(broker->found.tls);
    broker->found = *result;
    broker->next_address = 0;
    broker->version_5 = broker->config.version != MQTT_VERSION_311;
    if (result->address_count > 0) {
        try_next_address(broker);
    } else {
        fail_to_connect(broker, &result->failure);
    }
}

/* Each round starts afresh, so a moved host and a renewed certificate need no restart. */
static void on_retry(uv_timer_t *timer)
{
    struct broker *broker = timer->data;

    broker->lookup = lookup_start(timer->loop, &broker->config, on_found, broker);
}

static void copy_config(struct broker *broker, const struct broker_config *config)
{
    struct broker_config *copy = &broker->config;
    const char **texts[] = {&copy->endpoint.host, &copy->client_id, &copy->username,
                            &copy->password,      &copy->ca_file,   &copy->cert_file,
                            &copy->key_file};

    *copy = *config;
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++) {
        if (*texts[i]) {
            *texts[i] = arena_copy(&broker->arena, *texts[i], strlen(*texts[i]));
        }
    }
    bool ipv6 = strchr(config->endpoint.host, ':') != NULL;
    broker->url = arena_format(&broker->arena, "%s://%s%s%s:%u", config->tls ? "mqtts" : "mqtt",
                               ipv6 ? "[" : "", config->endpoint.host, ipv6 ? "]" : "",
                               config->endpoint.port);
}

struct broker *broker_open(uv_loop_t *loop, const char *name, const struct broker_config *config,
                           const struct broker_listener *listener)
{
    struct broker *broker = must_allocate(1, sizeof *broker);

    mosquitto_lib_init();
    broker->name = name;
    broker->listener = *listener;
    broker->retry_ms = FIRST_RETRY_MS;
    broker->packet_limit = SIZE_MAX;
    copy_config(broker, config);
    reason_set(&broker->problem, "still connecting");
    uv_timer_init(loop, &broker->retry);
    broker->retry.data = broker;
    uv_timer_start(&broker->retry, on_retry, 0, 0);
    return broker;
}

void broker_close(struct broker *broker)
{
    broker->closing = true;
    if (broker->lookup) {
        lookup_abandon(broker->lookup);
    }
    if (broker->connection) {
        connection_leave(broker->connection);
    } else {
        uv_close((uv_handle_t *)&broker->retry, on_closed);
    }
}

void broker_reconnect(struct broker *broker)
{
    if (broker->connected) {
        connection_leave(broker->connection);
    }
}

bool broker_is_connected(const struct broker *broker)
{
    return broker->connected;
}

bool broker_has_room(const struct broker *broker)
{
    return broker->connected && connection_has_room(broker->connection);
}

size_t broker_unsettled(const struct broker *broker)
{
    return broker->connected ? connection_unsettled(broker->connection) : 0;
}

size_t broker_packet_limit(const struct broker *broker)
{
    return broker->packet_limit;
}

void broker_publish(struct broker *broker, const struct broker_message *message, uint32_t ticket)
{
    connection_publish(broker->connection, message, ticket);
}

void broker_cork(struct broker *broker, bool corked)
{
    if (broker->connected) {
        connection_cork(broker->connection, corked);
    }
}

void broker_confirm(struct broker *broker, uint32_t ticket)
{
    connection_confirm(broker->connection, ticket);
}

int broker_subscribe(struct broker *broker, const char *filter, uint8_t qos)
{
    return broker->connected ? connection_subscribe(broker->connection, filter, qos) : 0;
}

void broker_unsubscribe(struct broker *broker, const char *filter)
{
    if (broker->connected) {
        connection_unsubscribe(broker->connection, filter);
    }
}

void broker_measure(const struct broker *broker, const struct measure_sink *sink)
{
    measure_put(sink, MEASURE_FLAG, "connected", broker->connected,
                "Whether the broker is connected.");
    measure_put(sink, MEASURE_COUNTER, "connections", (double)broker->connections,
                "Connections that the broker accepted.");
    measure_put(sink, MEASURE_COUNTER, "messages_published", (double)broker->totals.published,
                "Messages of any kind that the broker took.");
    measure_put(sink, MEASURE_COUNTER, "messages_refused", (double)broker->totals.refused,
                "Messages of any kind that the broker refused.");
}

void broker_write_members(const struct broker *broker, struct json_writer *json)
{
    json_string(json, "url", broker->url);
    json_string(json, "protocol", broker->connected ? protocol_name(broker) : NULL);
    json_string(json, "problem", broker->problem.text[0] ? broker->problem.text : NULL);
}
