#include "bridges/common/broker/window.h"

#include <assert.h>

static struct flight *flight_at(struct window *window, size_t position)
{
    return &window->flights[(window->first + position) % WINDOW_MAX_MESSAGES];
}

bool window_has_room(const struct window *window)
{
    return window->count < window->limit && window->bytes < WINDOW_MAX_BYTES;
}

struct flight *window_add(struct window *window, uint32_t ticket, size_t bytes)
{
    assert(window->count < WINDOW_MAX_MESSAGES);
    struct flight *flight = flight_at(window, window->count++);

    *flight = (struct flight){.ticket = ticket, .bytes = bytes};
    window->bytes += bytes;
    return flight;
}

void window_settle(struct window *window, int id, enum flight_state state)
{
    for (size_t i = 0; i < window->count; i++) {
        struct flight *flight = flight_at(window, i);
        if (flight->id == id && flight->state == FLIGHT_OPEN) {
            flight->state = state;
            return;
        }
    }
}

bool window_take_settled(struct window *window, struct flight *flight)
{
    if (window->count == 0 || flight_at(window, 0)->state == FLIGHT_OPEN) {
        return false;
    }
    *flight = *flight_at(window, 0);
    window->first = (window->first + 1) % WINDOW_MAX_MESSAGES;
    window->count--;
    window->bytes -= flight->bytes;
    return true;
}
