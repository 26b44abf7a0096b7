/* The messages that are published and not yet settled, oldest first.
 * libmosquitto's own queues have no bound; this is the bound. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    WINDOW_MAX_MESSAGES = 128,
    WINDOW_MAX_BYTES = 1 << 20,
};

enum flight_state {
    FLIGHT_OPEN,
    FLIGHT_ACCEPTED,
    FLIGHT_REFUSED
};

struct flight {
    int id; /* libmosquitto's */
    uint32_t ticket;
    size_t bytes;
    enum flight_state state;
};

/* Starts as {.limit = WINDOW_MAX_MESSAGES}. */
struct window {
    struct flight flights[WINDOW_MAX_MESSAGES];
    size_t first;
    size_t count;
    size_t limit;
    size_t bytes;
};

bool window_has_room(const struct window *window);
struct flight *window_add(struct window *window, uint32_t ticket, size_t bytes);

/* An unknown id is ignored. */
void window_settle(struct window *window, int id, enum flight_state state);

/* Removes the oldest flight, unless it is still open. */
bool window_take_settled(struct window *window, struct flight *flight);
