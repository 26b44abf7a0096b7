#include "gateway/remote/progress.h"

#include <stdio.h>
#include <unistd.h>

#include "bridges/common/clock.h"

#define ERASE_LINE "\r\033[K"

enum {
    TERMINAL_INTERVAL_US = 100000,
    LOG_INTERVAL_US = 1000000,
};

void progress_start(struct progress *progress, bool forced)
{
    bool on_terminal = isatty(STDERR_FILENO);
    *progress = (struct progress){.enabled = forced || on_terminal, .on_terminal = on_terminal};
}

static void show(struct progress *progress, const char *text, bool is_last)
{
    uint64_t now_us = clock_monotonic_us();

    if (progress->enabled && (is_last || now_us >= progress->next_us)) {
        fprintf(stderr, progress->on_terminal ? ERASE_LINE "%s" : "%s\n", text);
        progress->on_screen = progress->on_terminal;
        progress->next_us =
            now_us + (progress->on_terminal ? TERMINAL_INTERVAL_US : LOG_INTERVAL_US);
    }
}

void progress_show(struct progress *progress, const char *doing, size_t done, size_t total)
{
    char text[80];

    snprintf(text, sizeof text, "%s: %zu of %zu bytes", doing, done, total);
    progress->is_counting = true;
    show(progress, text, done == total);
}

void progress_show_wait(struct progress *progress, unsigned seconds)
{
    char text[80];

    if (!progress->is_counting) {
        snprintf(text, sizeof text, "waiting for the reply: %u s", seconds);
        show(progress, text, false);
    }
}

void progress_end_wait(struct progress *progress)
{
    if (!progress->is_counting) {
        progress_clear(progress);
    }
}

void progress_clear(struct progress *progress)
{
    if (progress->on_screen) {
        fputs(ERASE_LINE, stderr);
    }
    progress->on_screen = progress->is_counting = false;
}
