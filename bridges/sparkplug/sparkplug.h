/* The Sparkplug B bridge: the gateway as an edge node, on a connection of its own.
 *
 *     tracker   the plant's changes, as changes of the fleet's devices
 *     births    NBIRTH, DBIRTH and DDEATH
 *     feed      current data; what cannot go out that way, it hands to
 *     history   the spool, and its replay
 *     commands/ NCMD and DCMD
 *     format/   metrics, payloads and spool records, with no I/O */
#pragma once

#include "bridges/common/plant.h"

struct sparkplug;

/* Call it before the loop runs: it opens the spool. The broker may be absent. Returns NULL and
 * says why if state_dir cannot be used. The configuration is not kept. */
struct sparkplug *sparkplug_start(struct plant *plant, const struct config *config,
                                  struct reason *why);

/* After plant_halt. Delivers or saves what waits, publishes the deaths, detaches and frees
 * itself: all before the loop runs out, and within five seconds. */
void sparkplug_stop(struct sparkplug *sparkplug);
