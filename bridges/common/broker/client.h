/* libmosquitto's calls in our terms. Each int is one of its MOSQ_ERR codes. */
#pragma once

#include <mosquitto.h>
#include <mqtt_protocol.h>

#include "bridges/common/broker/connection.h"

/* A client with the plan's login, version and TLS, and no callbacks. */
struct mosquitto *client_create(const struct connection_plan *plan, void *context);

/* Does not block. A will without a topic is none. */
int client_connect(struct mosquitto *client, const struct connection_plan *plan,
                   const struct broker_message *will);

/* Lowers the limits to those of a CONNACK. */
void client_read_limits(const mosquitto_property *properties, size_t *messages_in_flight,
                        size_t *packet_size);

int client_publish(struct mosquitto *client, bool version_5, const struct broker_message *message,
                   int *id);

void client_disconnect(struct mosquitto *client, const struct connection_plan *plan);

/* True for an error that is one message's fault, and leaves the connection as it was. */
bool client_error_is_refusal(int error);

/* Hands an incoming message to the listener. */
void client_deliver(const struct mosquitto_message *raw, const mosquitto_property *properties,
                    const struct broker_listener *listener);
