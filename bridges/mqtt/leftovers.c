#include "bridges/mqtt/leftovers.h"

#include <stdlib.h>
#include <string.h>

#include "bridges/common/clock.h"
#include "bridges/common/memory.h"
#include "bridges/common/topics.h"

enum {
    QUIET_US = 2000000, /* MQTT does not say when the last retained message has come */
    MAX_TOPIC_BYTES = 8 << 20,
};

static const char *const filters[] = {"+/status", "+/heartbeat", "+/system/+/+", "+/device/+",
                                      "+/tag/+"};

static void empty_list(struct leftovers *leftovers)
{
    free(leftovers->topics);
    leftovers->topics = NULL;
    leftovers->size = leftovers->capacity = leftovers->cleared = 0;
}

static void add_topic(struct leftovers *leftovers, const char *topic)
{
    size_t size = strlen(topic) + 1;

    if (leftovers->size + size > MAX_TOPIC_BYTES) {
        leftovers->overflowed = true;
        return;
    }
    if (leftovers->size + size > leftovers->capacity) {
        leftovers->capacity = 2 * (leftovers->size + size);
        leftovers->topics = must_reallocate(leftovers->topics, leftovers->capacity);
    }
    memcpy(leftovers->topics + leftovers->size, topic, size);
    leftovers->size += size;
    outlet_wake(leftovers->outlet);
}

static void begin_sweep(struct leftovers *leftovers)
{
    struct outlet *outlet = leftovers->outlet;

    leftovers->sweeping = true;
    leftovers->overflowed = false;
    leftovers->sweep_ends_us = 0;
    for (size_t i = 0; i < sizeof filters / sizeof *filters; i++) {
        leftovers->last_subscription =
            broker_subscribe(outlet->broker, outlet_full_topic(outlet, filters[i]), 0);
    }
}

void leftovers_connected(struct leftovers *leftovers)
{
    begin_sweep(leftovers);
}

void leftovers_disconnected(struct leftovers *leftovers)
{
    empty_list(leftovers);
    leftovers->sweeping = leftovers->overflowed = false;
}

void leftovers_subscribed(struct leftovers *leftovers, int subscription)
{
    if (leftovers->sweeping && subscription == leftovers->last_subscription) {
        leftovers->sweep_ends_us = clock_monotonic_us() + QUIET_US;
        outlet_wake(leftovers->outlet);
    }
}

void leftovers_inspect(struct leftovers *leftovers, const char *topic,
                       const struct broker_message *message)
{
    static const char signature[] = "\"boot\":"; /* what others put here is not ours to clear */
    struct state_key key;

    if (!message->retain) {
        return;
    }
    if (leftovers->sweep_ends_us > 0) {
        leftovers->sweep_ends_us = clock_monotonic_us() + QUIET_US;
    }
    if (memmem(message->payload, message->length, signature, strlen(signature)) &&
        !state_of_topic(leftovers->plant, topic, &key)) {
        add_topic(leftovers, topic);
    }
}

static void add_state(void *context, struct state_key key)
{
    char topic[TOPIC_SIZE];

    topic_of_state(key, topic);
    add_topic(context, topic);
}

void leftovers_add_bus(struct leftovers *leftovers, const struct bus *bus)
{
    if (broker_is_connected(leftovers->outlet->broker)) {
        state_visit_bus(bus, add_state, leftovers);
    }
}

bool leftovers_publish(struct leftovers *leftovers)
{
    struct state_key key;

    while (leftovers->cleared < leftovers->size) {
        const char *topic = leftovers->topics + leftovers->cleared;
        leftovers->cleared += strlen(topic) + 1;
        if (!state_of_topic(leftovers->plant, topic, &key)) {
            leftovers->total++;
            outlet_publish(leftovers->outlet, TICKET_STATE, topic, "", 0);
            return true;
        }
    }
    if (leftovers->topics) {
        empty_list(leftovers);
    }
    return false;
}

uint64_t leftovers_advance(struct leftovers *leftovers, uint64_t now_us)
{
    struct outlet *outlet = leftovers->outlet;

    if (leftovers->sweeping && leftovers->sweep_ends_us > 0) {
        if (now_us < leftovers->sweep_ends_us) {
            return leftovers->sweep_ends_us;
        }
        leftovers->sweeping = false;
        for (size_t i = 0; i < sizeof filters / sizeof *filters; i++) {
            broker_unsubscribe(outlet->broker, outlet_full_topic(outlet, filters[i]));
        }
    }
    if (!leftovers->sweeping && leftovers->overflowed && leftovers->size == 0) {
        begin_sweep(leftovers);
    }
    return UINT64_MAX;
}
