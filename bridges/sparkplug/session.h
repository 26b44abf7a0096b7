/* The edge node's side of one broker: its topics, its two counters, and how far it has come. */
#pragma once

#include "bridges/common/broker/broker.h"
#include "bridges/sparkplug/format/buffer.h"

enum {
    SESSION_TOPIC_SIZE = 512
};

enum session_stage {
    SESSION_UNBORN, /* no NBIRTH stands */
    SESSION_BIRTHS, /* the DBIRTHs that follow it are on their way, so data must wait */
    SESSION_LIVE,
};

enum session_ticket {
    TICKET_MESSAGE,
    TICKET_RECEIPT,
};

struct session {
    struct broker *broker;
    const char *group;
    const char *node;
    enum session_stage stage;
    uint8_t bd_seq;    /* of the last will */
    bool will_is_used; /* a CONNECT has carried it */
    uint8_t seq;
    size_t turn_bytes;     /* published since the loop last had its turn */
    struct buffer payload; /* the metrics of the next message */
    char topic[SESSION_TOPIC_SIZE];
};

/* `device` is empty for the node. The topic is valid until the next call on the session. */
const char *session_topic(struct session *session, const char *verb, const char *device);

/* The NDEATH, with the next bdSeq unless the last is unused. It points into the session. */
void session_fill_will(struct session *session, struct broker_message *will);

bool session_has_room(const struct session *session);

/* How many bytes of metrics the broker takes in one message; and how many suit a data message. */
size_t session_payload_limit(const struct session *session);
size_t session_data_limit(const struct session *session);

/* Needs room. Stamps the payload, publishes it and empties it. `kind` is BIRTH, DATA or DEATH. */
void session_publish(struct session *session, const char *kind, const char *device);
