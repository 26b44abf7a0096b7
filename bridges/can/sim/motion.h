/* Moves a simulated register as its behaviour says. */
#pragma once

#include "config/scenario.h"

/* Starts as zeros, with `behaviour` set. */
struct motion {
    const struct scenario_behaviour *behaviour;
    double value;                      /* with the fraction that the register cannot hold */
    uint8_t written[sizeof(uint64_t)]; /* to notice what the bus, a reset or the safe state sets */
};

/* One step of `seconds`, which ends `elapsed_ms` after the start. */
void motion_step(struct motion *motion, struct ttc_node *node, uint64_t elapsed_ms, double seconds);
