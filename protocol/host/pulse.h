/* Watches the system heartbeat: who sends it, and whether it keeps coming. */
#pragma once

#include "protocol/host/listener.h"
#include "protocol/wire/heartbeat.h"

enum {
    TTC_HEARTBEATER_COUNT = 3,
    TTC_PERIODS_UNTIL_LOST = 3
};

/* Starts as zeros. */
struct ttc_pulse {
    bool heard; /* ever, valid or not */
    bool alive;
    uint8_t device; /* the one followed; 0 before the first valid heartbeat */
    struct ttc_heartbeat heartbeat;
    int64_t unix_ms;
    bool conflict;         /* two are active, and the lower address is followed */
    bool wrong_byte_order; /* the last frame was valid only in the other order */
    uint64_t invalid;      /* frames out of range */
    uint64_t midnights;
    uint64_t jumps; /* of the time, other than at midnight */

    bool last_was_invalid;
    uint64_t beat_us;
    uint64_t alive_until_us;
    uint64_t active_until_us[TTC_HEARTBEATER_COUNT];
};

/* Takes a TTC_FRAME_HEARTBEAT. */
void ttc_pulse_hear(struct ttc_pulse *pulse, const struct ttc_message *message,
                    enum ttc_byte_order order, struct ttc_time now,
                    const struct ttc_listener *listener);

/* Returns the next deadline. With TTC_NEVER for the time, the heartbeat is lost at once. */
uint64_t ttc_pulse_step(struct ttc_pulse *pulse, uint64_t now_us,
                        const struct ttc_listener *listener);
