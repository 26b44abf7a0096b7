/* Progress on standard error: one line that changes on a terminal, else a line now and then. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct progress {
    bool enabled;
    bool on_terminal;
    bool is_counting; /* progress_show has been called since progress_clear */
    bool on_screen;
    uint64_t next_us;
};

/* Without `forced`, only a terminal is shown anything. */
void progress_start(struct progress *progress, bool forced);

/* "reading: 128 of 4096 bytes" */
void progress_show(struct progress *progress, const char *doing, size_t done, size_t total);

/* For one long request, unless a count is shown. */
void progress_show_wait(struct progress *progress, unsigned seconds);
void progress_end_wait(struct progress *progress);

/* Call it before anything else is printed. */
void progress_clear(struct progress *progress);
