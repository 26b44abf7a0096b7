/* GET /stream: the topics that match a client's filters. Events wait in the stream's queue.
 * State waits as marks, so it is never lost, and is current when it goes out. */
#pragma once

#include "bridges/rest/api.h"

/* The bridge's callbacks. */
void topic_streams_on_event(void *context, const struct bus_event *event);
void topic_streams_on_state(void *context, struct state_key key);

/* A reload. Before a bus goes, or its tags change to those of `next` (NULL if it goes): drops
 * its marks, and clears the topics that will be no more. */
void topic_streams_leave_bus(struct rest *rest, const struct bus *bus,
                             const struct bus_config *next);

/* The bridge's callback, for a bus that is new or has new tags: marks all of its state. */
void topic_streams_enter_bus(void *context, const struct bus *bus);
