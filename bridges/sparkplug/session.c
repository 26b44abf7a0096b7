#include "bridges/sparkplug/session.h"

#include <stdio.h>
#include <string.h>

#include "bridges/common/clock.h"
#include "bridges/sparkplug/format/payload.h"

enum {
    DATA_BYTES = 32 * 1024,
    TURN_BYTES = 256 * 1024, /* then the buses have their turn */
    /* MQTT's header, the namespace, the verb, the longest device id, and the stamp. */
    ENVELOPE_BYTES = 40 + CONFIG_MAX_NAME_LENGTH + PAYLOAD_MAX_STAMP_SIZE,
    MQTT_MAX_PACKET_SIZE = (1 << 28) - 1,
};

const char *session_topic(struct session *session, const char *verb, const char *device)
{
    snprintf(session->topic, sizeof session->topic, "spBv1.0/%s/%c%s/%s%s%s", session->group,
             *device ? 'D' : 'N', verb, session->node, *device ? "/" : "", device);
    return session->topic;
}

void session_fill_will(struct session *session, struct broker_message *will)
{
    if (session->will_is_used) {
        session->will_is_used = false;
        session->bd_seq++;
    }
    payload_add_bd_seq(&session->payload, session->bd_seq);
    *will = (struct broker_message){.topic = session_topic(session, "DEATH", ""),
                                    .payload = session->payload.bytes,
                                    .length = session->payload.size,
                                    .qos = 1};
    session->payload.size = 0;
}

bool session_has_room(const struct session *session)
{
    return session->turn_bytes < TURN_BYTES && broker_has_room(session->broker);
}

size_t session_payload_limit(const struct session *session)
{
    size_t packet = broker_packet_limit(session->broker);
    size_t envelope = ENVELOPE_BYTES + strlen(session->group) + strlen(session->node);

    packet = packet < MQTT_MAX_PACKET_SIZE ? packet : MQTT_MAX_PACKET_SIZE;
    return packet > envelope ? packet - envelope : 0;
}

size_t session_data_limit(const struct session *session)
{
    size_t limit = session_payload_limit(session);

    return limit < DATA_BYTES ? limit : DATA_BYTES;
}

void session_publish(struct session *session, const char *kind, const char *device)
{
    struct buffer *payload = &session->payload;

    payload_add_stamp(payload, clock_unix_us() / 1000, session->seq++);
    broker_publish(session->broker,
                   &(struct broker_message){.topic = session_topic(session, kind, device),
                                            .payload = payload->bytes,
                                            .length = payload->size},
                   TICKET_MESSAGE);
    session->turn_bytes += payload->size;
    buffer_consume(payload, payload->size);
}
