/* How long a frame holds the wire, and from that the bus's load. */
#pragma once

#include "protocol/wire/frame.h"

struct ttc_bitrates {
    uint32_t nominal; /* 0: unknown */
    uint32_t data;    /* FD's data phase; 0: the same */
};

/* Exact for this frame's bits: stuffing, CRC, acknowledgement and the gap that follows
 * (ISO 11898-1). The nominal rate must be known. */
uint32_t ttc_frame_duration_ns(const struct ttc_frame *frame, struct ttc_bitrates rates);

/* The book's marks (§4.5.3). */
enum ttc_load_level {
    TTC_LOAD_SAFE,
    TTC_LOAD_HIGH,    /* above 60 % */
    TTC_LOAD_AT_RISK, /* above 70 % */
};

struct ttc_load {
    double share; /* of the last window, from 0 to 1 */
    enum ttc_load_level level;
    uint64_t busy_ns; /* add each frame's duration here */
    uint64_t window_start_us;
};

/* Ends a window. A level is left five points below its mark, so that it does not flap. */
void ttc_load_sample(struct ttc_load *load, uint64_t now_us);
