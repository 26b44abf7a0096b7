/* Clears retained topics that name nothing any more: those of an earlier run, and of removed
 * tags and buses. Only the broker knows the former, so after each connect a sweep subscribes
 * to the state topics, for as long as retained messages keep coming. */
#pragma once

#include "bridges/common/plant.h"
#include "bridges/mqtt/outlet.h"

struct leftovers {
    struct plant *plant;
    struct outlet *outlet;

    char *topics; /* to be cleared; each ends in a NUL */
    size_t size;
    size_t capacity;
    size_t cleared; /* bytes of those */

    bool sweeping;
    int last_subscription;
    uint64_t sweep_ends_us; /* 0: not before the broker has confirmed */
    bool overflowed;        /* so another sweep must follow */
    uint64_t total;
};

void leftovers_connected(struct leftovers *leftovers);
void leftovers_disconnected(struct leftovers *leftovers);

void leftovers_subscribed(struct leftovers *leftovers, int subscription);

/* A message that the sweep brought. */
void leftovers_inspect(struct leftovers *leftovers, const char *topic,
                       const struct broker_message *message);

/* Before a bus or its tags go. What exists again by the time its turn comes is left alone. */
void leftovers_add_bus(struct leftovers *leftovers, const struct bus *bus);

/* Clears one topic, if one waits. */
bool leftovers_publish(struct leftovers *leftovers);

/* Ends a sweep that has gone quiet. Returns when to call it again, or UINT64_MAX. */
uint64_t leftovers_advance(struct leftovers *leftovers, uint64_t now_us);
