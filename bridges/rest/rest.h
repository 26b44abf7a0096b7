/* The REST bridge: the HTTP API, its streams, the metrics and the console's files.
 * It runs on the plant's loop, and has no thread of its own. */
#pragma once

#include "bridges/common/plant.h"

struct rest;

/* Listens before it returns, or returns NULL and says why. It may block on a name lookup and on
 * reading the certificate, so call it before the loop runs. `config` must outlive the bridge;
 * who is let in follows plant_config(), and so changes with a reload. */
struct rest *rest_start(struct plant *plant, const struct config *config, struct reason *why);

/* Call after plant_halt. Gives finished replies up to two seconds to go out; then detaches,
 * closes its handles and frees itself, so that the loop runs out. */
void rest_stop(struct rest *rest);
