/* A CAN frame, classic or FD, and the lengths that it can have. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    TTC_CLASSIC_MAX_LENGTH = 8,
    TTC_FD_MAX_LENGTH = 64,
    /* Eight digits, "##", a flags digit, the data and a NUL. */
    TTC_FRAME_TEXT_SIZE = 8 + 3 + 2 * TTC_FD_MAX_LENGTH + 1,
};

struct ttc_frame {
    uint32_t id; /* 11 or 29 bits, without flags; in an error frame, the error class */
    bool extended;
    bool remote; /* has a length, but no data */
    bool error;  /* a controller's report, which was never on the wire */
    bool fd;
    bool bit_rate_switch;
    uint8_t length;
    uint8_t data[TTC_FD_MAX_LENGTH];
};

/* 0 to 8, and on FD also 12, 16, 20, 24, 32, 48 and 64 (§18.2.1(3)). */
bool ttc_length_is_legal(size_t length, bool fd);

/* Splits a transfer into frames. FD has no padding that a device could ignore, so 13 bytes
 * become 12 + 1. Returns the next frame's length, never 0 while bytes remain. */
size_t ttc_next_chunk(size_t remaining, bool fd);

/* Writes the text form of can-utils (10035CF1#1122, 10035CF1##11122, 123#R) and a NUL.
 * Returns its length. */
size_t ttc_frame_format(const struct ttc_frame *frame, char text[TTC_FRAME_TEXT_SIZE]);

/* Writes 2 * length upper-case digits and no NUL. Returns the end. */
char *ttc_format_hex(char *text, const uint8_t *bytes, size_t length);
