/* A scenario's devices on one bus, with their behaviours and faults.
 *
 * It has no clock and does no I/O: hand it frames and a monotonic time, and take its frames.
 * The devices hear each other's frames as those are taken. */
#pragma once

#include "config/scenario.h"

enum {
    SIMULATION_MAX_WAITING = 65536, /* frames that have not been taken */
    SIMULATION_MAX_DELAYED = 4096,  /* frames that one slow device holds back */
};

struct simulation;

/* Takes over the scenario, and powers its devices on. Heartbeaters keep the time of day in UTC. */
struct simulation *simulation_start(struct scenario *scenario, uint64_t now_us, int64_t unix_us);
void simulation_free(struct simulation *simulation);

/* A frame from outside. Step soon afterwards. */
void simulation_receive(struct simulation *simulation, const struct ttc_frame *frame,
                        uint64_t now_us);

/* Does what is due. Returns when to call it next, or TTC_NODE_NO_DEADLINE. */
uint64_t simulation_step(struct simulation *simulation, uint64_t now_us);

size_t simulation_waiting(const struct simulation *simulation);
/* The next frame for the bus, or NULL. It stays the next until it is taken. */
const struct ttc_frame *simulation_peek(const struct simulation *simulation);
void simulation_take(struct simulation *simulation);

/* The frames lost to the two limits since the last call. */
uint64_t simulation_collect_losses(struct simulation *simulation);
