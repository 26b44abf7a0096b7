#include "bridges/common/broker/client.h"

#include <stdlib.h>

#include "bridges/common/broker/window.h"
#include "bridges/common/memory.h"

struct mosquitto *client_create(const struct connection_plan *plan, void *context)
{
    struct mosquitto *client = mosquitto_new(plan->config->client_id, true, context);

    if (!client) {
        return NULL;
    }
    mosquitto_int_option(client, MOSQ_OPT_PROTOCOL_VERSION,
                         plan->version_5 ? MQTT_PROTOCOL_V5 : MQTT_PROTOCOL_V311);
    mosquitto_int_option(client, MOSQ_OPT_TCP_NODELAY, 1);
    mosquitto_int_option(client, MOSQ_OPT_SEND_MAXIMUM, WINDOW_MAX_MESSAGES);
    return client;
}

/* Only the blocking call takes CONNECT properties. Given no host, it keeps them and returns. */
static void limit_incoming_size(struct mosquitto *client)
{
    mosquitto_property *properties = NULL;

    mosquitto_property_add_int32(&properties, MQTT_PROP_MAXIMUM_PACKET_SIZE,
                                 BROKER_MAX_INCOMING_SIZE);
    mosquitto_connect_bind_v5(client, NULL, 0, 0, NULL, must_exist(properties));
    mosquitto_property_free_all(&properties);
}

int client_connect(struct mosquitto *client, const struct connection_plan *plan,
                   const struct broker_message *will)
{
    const struct broker_config *config = plan->config;
    int error = mosquitto_username_pw_set(client, config->username, config->password);

    if (!error && will->topic) {
        error = mosquitto_will_set(client, will->topic, (int)will->length, will->payload, will->qos,
                                   will->retain);
    }
    if (!error && plan->tls) {
        mosquitto_int_option(client, MOSQ_OPT_SSL_CTX_WITH_DEFAULTS, 0);
        error = mosquitto_void_option(client, MOSQ_OPT_SSL_CTX, tls_context(plan->tls));
    }
    if (error) {
        return error;
    }
    if (plan->version_5) {
        limit_incoming_size(client);
    }
    return mosquitto_connect_async(client, plan->address, config->endpoint.port,
                                   (int)config->keepalive_s);
}

void client_read_limits(const mosquitto_property *properties, size_t *messages_in_flight,
                        size_t *packet_size)
{
    uint16_t count = 0;
    uint32_t size = 0;

    mosquitto_property_read_int16(properties, MQTT_PROP_RECEIVE_MAXIMUM, &count, false);
    mosquitto_property_read_int32(properties, MQTT_PROP_MAXIMUM_PACKET_SIZE, &size, false);
    if (count > 0 && count < *messages_in_flight) {
        *messages_in_flight = count;
    }
    if (size > 0 && size < *packet_size) {
        *packet_size = size;
    }
}

int client_publish(struct mosquitto *client, bool version_5, const struct broker_message *message,
                   int *id)
{
    mosquitto_property *properties = NULL;

    if (version_5 && message->correlation) {
        mosquitto_property_add_binary(&properties, MQTT_PROP_CORRELATION_DATA, message->correlation,
                                      (uint16_t)message->correlation_length);
    }
    int error = mosquitto_publish_v5(client, id, message->topic, (int)message->length,
                                     message->payload, message->qos, message->retain, properties);
    mosquitto_property_free_all(&properties);
    return error;
}

void client_disconnect(struct mosquitto *client, const struct connection_plan *plan)
{
    bool with_will = plan->version_5 && plan->listener->leave_with_will;

    mosquitto_disconnect_v5(client, with_will ? MQTT_RC_DISCONNECT_WITH_WILL_MSG : 0, NULL);
}

bool client_error_is_refusal(int error)
{
    return error == MOSQ_ERR_INVAL || error == MOSQ_ERR_MALFORMED_UTF8 ||
           error == MOSQ_ERR_PAYLOAD_SIZE || error == MOSQ_ERR_OVERSIZE_PACKET ||
           error == MOSQ_ERR_QOS_NOT_SUPPORTED;
}

void client_deliver(const struct mosquitto_message *raw, const mosquitto_property *properties,
                    const struct broker_listener *listener)
{
    char *response_topic = NULL;
    void *correlation = NULL;
    uint16_t correlation_length = 0;
    uint32_t expiry_s = 0;

    mosquitto_property_read_string(properties, MQTT_PROP_RESPONSE_TOPIC, &response_topic, false);
    mosquitto_property_read_binary(properties, MQTT_PROP_CORRELATION_DATA, &correlation,
                                   &correlation_length, false);
    bool expires = mosquitto_property_read_int32(properties, MQTT_PROP_MESSAGE_EXPIRY_INTERVAL,
                                                 &expiry_s, false);
    const struct broker_message message = {.topic = raw->topic,
                                           .payload = raw->payload ? raw->payload : "",
                                           .length = (size_t)raw->payloadlen,
                                           .qos = (uint8_t)raw->qos,
                                           .retain = raw->retain,
                                           .response_topic = response_topic,
                                           .expiry_ms = expires ? UINT64_C(1000) * expiry_s + 1 : 0,
                                           .correlation = correlation,
                                           .correlation_length = correlation_length};
    listener->on_message(listener->context, &message);
    free(response_topic);
    free(correlation);
}
