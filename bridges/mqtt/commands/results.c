#include "bridges/mqtt/commands/results.h"

#include <stdlib.h>
#include <string.h>

#include "bridges/common/memory.h"

enum {
    QUEUE_BYTES = 8 << 20
};

/* Followed by the topic, the correlation data and the payload. */
struct envelope {
    size_t topic_size;
    size_t correlation_length;
};

static const void *keep(char **room, const void *bytes, size_t size)
{
    if (!bytes) {
        return NULL;
    }
    *room += size;
    return memcpy(*room - size, bytes, size);
}

static size_t size_of(const char *text)
{
    return text ? strlen(text) + 1 : 0;
}

struct asker *asker_create(const char *topic, const char *id, const struct broker_message *message)
{
    size_t bytes = sizeof(struct asker) + size_of(topic) + size_of(id) +
                   size_of(message->response_topic) + message->correlation_length;
    struct asker *asker = must_allocate(1, bytes);
    char *room = (char *)(asker + 1);

    asker->bytes = bytes;
    asker->topic = keep(&room, topic, size_of(topic));
    asker->id = keep(&room, id, size_of(id));
    asker->response_topic = keep(&room, message->response_topic, size_of(message->response_topic));
    asker->correlation = keep(&room, message->correlation, message->correlation_length);
    asker->correlation_length = message->correlation_length;
    return asker;
}

void results_init(struct results *results, uv_loop_t *loop, struct outlet *outlet)
{
    const struct spool_settings in_memory = {.name = "mqtt results", .memory_bytes = QUEUE_BYTES};

    *results = (struct results){.outlet = outlet, .queue = spool_open(loop, &in_memory, NULL)};
}

void results_free(struct results *results)
{
    spool_close(results->queue);
    json_free(&results->json);
}

static void write_result(const struct asker *asker, const struct command_result *result,
                         struct json_writer *json)
{
    const char *id = asker->id ? asker->id : "null";

    json_reset(json);
    json_begin_object(json, NULL);
    json_raw(json, "id", id, strlen(id));
    json_string(json, "topic", asker->topic);
    if (asker->is_repeat) {
        json_bool(json, "repeat", true);
    }
    if (result->status < 400) { /* a problem has its own */
        json_uint(json, "status", result->status);
    }
    json_raw(json, NULL, result->body + 1, result->body_length - 2);
    json_end_object(json);
}

static void enqueue(struct results *results, const char *full_topic, const struct asker *asker)
{
    const struct json_writer *json = &results->json;
    const struct envelope envelope = {size_of(full_topic), asker->correlation_length};
    char *room = spool_append(results->queue, &(struct record_label){.stream = "", .count = 1},
                              sizeof envelope + envelope.topic_size + envelope.correlation_length +
                                  json->length);

    keep(&room, &envelope, sizeof envelope);
    keep(&room, full_topic, envelope.topic_size);
    keep(&room, asker->correlation, envelope.correlation_length);
    keep(&room, json->text, json->length);
}

/* Among the gateway's own topics, a result could pass for state, an event or a command. */
static bool may_respond_to(const struct outlet *outlet, const char *response_topic)
{
    const char *own = outlet_own_topic(outlet, response_topic);
    const char *below_bus = own ? strchr(own, '/') : NULL;

    if (!own) {
        return response_topic[0] != '\0' && !strpbrk(response_topic, "+#");
    }
    return below_bus && strncmp(below_bus, "/result/", strlen("/result/")) == 0 &&
           !strpbrk(own, "+#");
}

void results_add(struct results *results, const struct asker *asker,
                 const struct command_result *result)
{
    size_t bus_length = strcspn(asker->topic, "/");
    char *topic = must_allocate(bus_length + sizeof "/result", 1);

    stpcpy(mempcpy(topic, asker->topic, bus_length), "/result");
    write_result(asker, result, &results->json);
    enqueue(results, outlet_full_topic(results->outlet, topic), asker);
    if (asker->response_topic && may_respond_to(results->outlet, asker->response_topic)) {
        enqueue(results, asker->response_topic, asker);
    }
    free(topic);
    outlet_wake(results->outlet);
}

bool results_publish(struct results *results)
{
    struct record record;
    struct envelope envelope;

    if (!spool_next(results->queue, &record)) {
        return false;
    }
    memcpy(&envelope, record.data, sizeof envelope);
    const char *topic = (const char *)record.data + sizeof envelope;
    const char *correlation = topic + envelope.topic_size;
    const char *payload = correlation + envelope.correlation_length;
    const struct broker_message message = {
        .topic = topic,
        .payload = payload,
        .length = record.size - (size_t)(payload - (const char *)record.data),
        .qos = results->outlet->qos,
        .correlation = envelope.correlation_length > 0 ? correlation : NULL,
        .correlation_length = envelope.correlation_length};
    broker_publish(results->outlet->broker, &message, TICKET_RESULT);
    return true;
}

void results_settled(struct results *results, bool accepted)
{
    spool_release(results->queue, accepted);
}

void results_disconnected(struct results *results)
{
    spool_rewind(results->queue);
}

uint64_t results_waiting(const struct results *results)
{
    return spool_counts(results->queue).queued;
}

uint64_t results_dropped(const struct results *results)
{
    struct spool_counts counts = spool_counts(results->queue);

    return counts.appended - counts.delivered - counts.queued;
}
