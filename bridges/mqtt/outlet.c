#include "bridges/mqtt/outlet.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bridges/common/memory.h"

void outlet_init(struct outlet *outlet, const struct config *config)
{
    outlet->qos = config->mqtt.qos;
    outlet->root_length = strlen(config->mqtt.prefix) + strlen(config->id) + 2;
    outlet->capacity = outlet->root_length + 1;
    outlet->topic = must_allocate(outlet->capacity, 1);
    snprintf(outlet->topic, outlet->capacity, "%s/%s/", config->mqtt.prefix, config->id);
}

void outlet_free(struct outlet *outlet)
{
    free(outlet->topic);
}

const char *outlet_full_topic(struct outlet *outlet, const char *topic)
{
    size_t size = strlen(topic) + 1;

    if (outlet->root_length + size > outlet->capacity) {
        outlet->capacity = outlet->root_length + size;
        outlet->topic = must_reallocate(outlet->topic, outlet->capacity);
    }
    memcpy(outlet->topic + outlet->root_length, topic, size);
    return outlet->topic;
}

const char *outlet_own_topic(const struct outlet *outlet, const char *full_topic)
{
    bool own = strncmp(full_topic, outlet->topic, outlet->root_length) == 0;

    return own ? full_topic + outlet->root_length : NULL;
}

void outlet_publish(struct outlet *outlet, enum outlet_ticket ticket, const char *topic,
                    const void *payload, size_t length)
{
    const struct broker_message message = {.topic = outlet_full_topic(outlet, topic),
                                           .payload = payload,
                                           .length = length,
                                           .qos = outlet->qos,
                                           .retain = ticket == TICKET_STATE};

    broker_publish(outlet->broker, &message, ticket);
}

void outlet_wake(struct outlet *outlet)
{
    uv_idle_start(&outlet->waker, outlet->on_wake);
}
