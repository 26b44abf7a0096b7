/* The slcan (Lawicel) line protocol, with the FD frames of CANable 2. Pure functions on bytes. */
#pragma once

#include "protocol/wire/frame.h"

enum {
    /* A letter, the identifier, a length code, the data, a timestamp, CR and NUL. */
    SLCAN_LINE_SIZE = 1 + 8 + 1 + 2 * TTC_FD_MAX_LENGTH + 8 + 2,
    SLCAN_SETUP_SIZE = 24,
};

enum slcan_item {
    SLCAN_NOTHING, /* the line is not complete yet */
    SLCAN_FRAME,
    SLCAN_REPLY,   /* a command was accepted, or a line says something else */
    SLCAN_REFUSAL, /* BEL */
    SLCAN_GARBAGE,
};

/* Starts as {0}. */
struct slcan_reader {
    size_t length;
    bool damaged;
    char line[SLCAN_LINE_SIZE];
};

enum slcan_item slcan_read(struct slcan_reader *reader, uint8_t byte, struct ttc_frame *frame);

/* Writes the frame's line, with no NUL, and returns its length. The frame's must be legal. */
size_t slcan_pack(const struct ttc_frame *frame, char line[SLCAN_LINE_SIZE]);

/* Writes the commands that open the channel, and a NUL. A rate of 0 is left as the adapter has it.
 * Returns NULL, or a static string that lists the rates that there are. */
const char *slcan_setup(uint32_t bitrate, uint32_t data_bitrate, bool listen_only,
                        char commands[SLCAN_SETUP_SIZE]);
