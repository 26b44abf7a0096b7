/* The timer that steps a simulation. */
#pragma once

#include <uv.h>

#include "bridges/common/clock.h"
#include "protocol/device/node.h"

/* Waits for 1 ms at least, so that a busy simulation leaves the loop time for its sockets.
 * An earlier time that is set already stands. */
static inline void sim_alarm_set(uv_timer_t *timer, uv_timer_cb on_due, uint64_t due_us)
{
    if (due_us == TTC_NODE_NO_DEADLINE) {
        return;
    }
    uint64_t wait_ms = clock_ms_until(due_us);
    wait_ms = wait_ms > 0 ? wait_ms : 1;
    if (!uv_is_active((uv_handle_t *)timer) || wait_ms < uv_timer_get_due_in(timer)) {
        uv_timer_start(timer, on_due, wait_ms, 0);
    }
}
