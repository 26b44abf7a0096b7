/* The frames of one bus in a log. Those of two buses must not be mixed: one address means
 * something else on each. */
#pragma once

#include "protocol/wire/frame.h"

struct frame_sink {
    void (*take)(void *context, const struct ttc_frame *frame);
    void *context;
};

/* A NULL path is standard input. Without a channel, the log must have only one. Unreadable lines
 * are reported and passed over. Returns the exit status, after saying why if it is not 0. */
int bus_log_read(const char *program, const char *path, const char *channel,
                 struct frame_sink sink);
