/* A real plant on a real loop, with simulated time and a played port. Its bus is "line1".
 *
 * Devices 0x35 and 0x36, both in group 0x60, answer all but 0x9000-0x9FFF, which they refuse.
 * 0x35 is running, and 0x36 has no valid state. Every payload that the plant gives must be JSON,
 * and every log message one line. A program that uses this must wrap clock_unix_us, getrandom and
 * write. */
#pragma once

#include "bridges/common/plant.h"

struct played_plant {
    struct plant *plant;
    struct bus *bus;
    enum port_send_result send_result; /* what the port says to each frame */
    bool mute;                         /* the devices say nothing */
    /* Sees each frame that the port takes. */
    void (*on_sent)(const struct ttc_frame *frame);
};

extern struct played_plant played;

/* Starts with the first of the configurations, which may write. */
void played_start(void (*on_sent)(const struct ttc_frame *frame));
void played_stop(void);

/* Any number picks one. They differ in access, role, writable, tags and FD. */
void played_reload(unsigned configuration);
void played_toggle_link(void);
void played_set_port(enum port_send_result result);
void played_hear(const struct ttc_frame *frame);

/* Turns the loop. Frames that were sent are answered a millisecond later. */
void played_wait(uint64_t duration_ms);
