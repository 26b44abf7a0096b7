/* The broker as the bridge's feeds see it. Topics here are below <prefix>/<id>/.
 *
 * A feed publishes only when the bridge asks it to, which is when the broker has room.
 * When it has something new, it wakes the bridge. */
#pragma once

#include "bridges/common/broker/broker.h"

/* Which feed hears that a message is settled. */
enum outlet_ticket {
    TICKET_STATE,
    TICKET_EVENT,
    TICKET_LOSS,
    TICKET_RESULT
};

struct outlet {
    struct broker *broker;
    uint8_t qos;
    char *topic; /* the root, then the last topic that was asked for */
    size_t root_length;
    size_t capacity;
    uv_idle_t waker;
    uv_idle_cb on_wake;
};

/* The caller sets up the broker and the waker. */
void outlet_init(struct outlet *outlet, const struct config *config);
void outlet_free(struct outlet *outlet);

/* The whole topic, valid until the next call here. */
const char *outlet_full_topic(struct outlet *outlet, const char *topic);

/* The part below the root, or NULL if the topic lies elsewhere. */
const char *outlet_own_topic(const struct outlet *outlet, const char *full_topic);

/* State is retained. */
void outlet_publish(struct outlet *outlet, enum outlet_ticket ticket, const char *topic,
                    const void *payload, size_t length);

/* The bridge runs before the loop next sleeps. Costs no system call. */
void outlet_wake(struct outlet *outlet);
