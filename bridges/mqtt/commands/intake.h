/* Takes commands from the broker, keeps old ones from the bus, and gives each one result. */
#pragma once

#include "bridges/mqtt/commands/repeats.h"
#include "bridges/mqtt/commands/results.h"

struct intake {
    struct plant *plant;
    struct outlet *outlet;
    struct results results;
    struct repeats repeats;
    LIST_HEAD(, execution) executions;
    size_t asker_bytes; /* of all who wait for an execution */
    bool enabled;
    int subscriptions[2];

    uint64_t received;
    uint64_t refused;
    uint64_t repeated;
    uint64_t dropped;
};

void intake_init(struct intake *intake, struct plant *plant, struct outlet *outlet, bool enabled);
void intake_free(struct intake *intake);

void intake_enable(struct intake *intake, bool enabled);
void intake_connected(struct intake *intake);
void intake_subscribed(struct intake *intake, int subscription, bool granted);

/* False if the topic is not a command's. */
bool intake_take(struct intake *intake, const char *topic, const struct broker_message *message);

/* No command runs, and no result waits. */
bool intake_is_idle(const struct intake *intake);
void intake_measure(const struct intake *intake, const struct measure_sink *sink);
