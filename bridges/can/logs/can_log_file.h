/* Reads a whole CAN log, in constant memory. It blocks, so it is for tools and not for the loop. */
#pragma once

#include "bridges/can/logs/can_log.h"

struct can_log_totals {
    uint64_t frames;
    uint64_t unreadable_lines;
};

/* Returns false to stop the reading. */
typedef bool can_log_frame_fn(void *context, const struct can_log_entry *entry);

/* Calls `on_frame` with each frame of the file; NULL and "-" are standard input. Unreadable lines
 * and the recorder's losses go to standard error, as "FILE:LINE: cause". Standard output is
 * flushed before each wait for input, so a tool can follow a live candump.
 * False, after saying why, if the file cannot be read or is no text log. */
bool can_log_read_file(const char *path, can_log_frame_fn *on_frame, void *context,
                       struct can_log_totals *totals);
