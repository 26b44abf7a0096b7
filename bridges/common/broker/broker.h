/* A link to an MQTT broker that keeps itself up. Nothing here blocks the loop.
 *
 * Each connection is a clean session: nothing is queued for it, and nothing carries over to the
 * next. The owner publishes while there is room, and keeps what must survive until it is
 * settled. Each cause of failure is logged once, with its cure. */
#pragma once

#include <uv.h>

#include "bridges/common/json_writer.h"
#include "bridges/common/measure.h"
#include "config/config.h"

enum {
    BROKER_MAX_INCOMING_SIZE = 1 << 20 /* an MQTT 5 broker withholds larger packets */
};

struct broker;

struct broker_message {
    const char *topic;
    const void *payload;
    size_t length;
    uint8_t qos; /* 0 or 1 */
    bool retain;
    /* MQTT 5 only; NULL or 0 if absent. The last two are read, never sent. */
    const void *correlation;
    size_t correlation_length;
    const char *response_topic;
    uint64_t expiry_ms; /* what is left of the message expiry interval */
};

/* Called from the loop. Any may be NULL. Arguments are valid during the call only. */
struct broker_listener {
    void *context;
    bool leave_with_will; /* on MQTT 5, DISCONNECT asks the broker to publish the will too */

    /* Just before each CONNECT: fill in the will. It is copied when this returns. */
    void (*on_connecting)(void *context, struct broker_message *will);
    /* The broker's port has answered, so that CONNECT is on its way. It must not call the broker.
     */
    void (*on_reached)(void *context);
    void (*on_connected)(void *context);

    /* Follows each on_connected. What was not settled may or may not have arrived. */
    void (*on_disconnected)(void *context);

    /* Once for each message, in the order of publishing: when the broker has answered (QoS 1)
     * or the socket has taken it (QoS 0). Not `accepted`: refused, and trying again is useless.
     * May come from inside broker_publish, so it must not call the broker. */
    void (*on_settled)(void *context, uint32_t ticket, bool accepted);

    /* Messages were settled, or there is room again. */
    void (*on_room)(void *context);

    void (*on_subscribed)(void *context, int subscription, bool granted);
    void (*on_message)(void *context, const struct broker_message *message);
};

/* Starts to connect once the loop runs. `name` begins each log line, and is borrowed for good;
 * the rest is copied. The process must ignore SIGPIPE. */
struct broker *broker_open(uv_loop_t *loop, const char *name, const struct broker_config *config,
                           const struct broker_listener *listener);

/* Publishes the will and disconnects, within two seconds, then frees the broker. No callback
 * follows. */
void broker_close(struct broker *broker);

/* Leaves in the same way, and connects anew. on_disconnected follows, later. */
void broker_reconnect(struct broker *broker);

bool broker_is_connected(const struct broker *broker);
bool broker_has_room(const struct broker *broker);
size_t broker_unsettled(const struct broker *broker);

/* The largest packet that the broker takes, as far as it has said; otherwise SIZE_MAX. */
size_t broker_packet_limit(const struct broker *broker);

/* Needs room. The ticket is the owner's to choose, and comes back in on_settled. */
void broker_publish(struct broker *broker, const struct broker_message *message, uint32_t ticket);

/* While corked, messages share TCP segments. It costs two system calls, so it pays from a few
 * messages on. Uncork before returning to the loop. */
void broker_cork(struct broker *broker, bool corked);

/* Needs room. Settles like a message, once the broker has read everything before it: a receipt
 * for messages at QoS 0. */
void broker_confirm(struct broker *broker, uint32_t ticket);

/* These last for the present connection. On MQTT 5 the owner's own messages do not come back,
 * and `retain` is as it was published; on 3.1.1 it marks only what is replayed on subscribing.
 * Returns the number that on_subscribed will give. */
int broker_subscribe(struct broker *broker, const char *filter, uint8_t qos);
void broker_unsubscribe(struct broker *broker, const char *filter);

/* connected, connections, messages_published and messages_refused. */
void broker_measure(const struct broker *broker, const struct measure_sink *sink);

/* Adds url, protocol and problem (why it is not connected, or null) to an object. */
void broker_write_members(const struct broker *broker, struct json_writer *json);
