/* The running gateway: wires the plant to its bridges, and handles signals and reloads. */
#pragma once

#include "config/load.h"

/* Runs until SIGTERM or SIGINT. Returns the exit status. */
int service_run(const struct config_source *source);
