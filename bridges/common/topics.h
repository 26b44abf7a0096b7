/* The topics, without prefix and id, and their payloads. MQTT, the event stream and the REST
 * routes all write them through here. Each payload is one JSON value, added to the writer. */
#pragma once

#include "bridges/common/plant.h"

enum {
    TOPIC_SIZE = CONFIG_MAX_NAME_LENGTH + CONFIG_MAX_TAG_NAME_LENGTH + 16
};

/* Each returns the topic's length. */
size_t topic_of_state(struct state_key key, char topic[TOPIC_SIZE]);
size_t topic_of_event(const struct bus_event *event, char topic[TOPIC_SIZE]);

/* False for a layer never seen, a device not on the roster, and a heartbeat never heard.
 * State that has stopped existing is cleared with an empty payload. */
bool state_exists(struct state_key key);

/* Finds the state that a topic names. False if there is none, or it does not exist. */
bool state_of_topic(const struct plant *plant, const char *topic, struct state_key *key);

/* Visits all state that exists: the gateway's, then each bus's. Or that of one bus. */
typedef void state_visit_fn(void *context, struct state_key key);
void state_visit_all(const struct plant *plant, state_visit_fn *visit, void *context);
void state_visit_bus(const struct bus *bus, state_visit_fn *visit, void *context);

/* The state must exist. */
void state_write(const struct plant *plant, struct state_key key, struct json_writer *json);

/* Only during on_event: `values` come from the tags as they are then. */
void event_write(const struct plant *plant, const struct bus_event *event,
                 struct json_writer *json);
