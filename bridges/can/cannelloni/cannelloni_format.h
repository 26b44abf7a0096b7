/* cannelloni's UDP format, version 2. Pure functions on bytes. */
#pragma once

#include "protocol/wire/frame.h"

enum {
    CANNELLONI_HEADER_SIZE = 5,
    CANNELLONI_SINGLE_MAX_SIZE = CANNELLONI_HEADER_SIZE + 6 + TTC_FD_MAX_LENGTH,
};

/* Borrows the datagram. */
struct cannelloni_reader {
    const uint8_t *next;
    const uint8_t *end;
    uint8_t sequence;
};

/* Checks the whole datagram, so that a damaged one yields no frame at all.
 * Returns NULL, or a static string that says what is wrong. */
const char *cannelloni_open(struct cannelloni_reader *reader, const uint8_t *bytes, size_t length);

/* False after the last frame. */
bool cannelloni_next(struct cannelloni_reader *reader, struct ttc_frame *frame);

/* Writes a datagram of one frame, and returns its length. */
size_t cannelloni_pack(const struct ttc_frame *frame, uint8_t sequence,
                       uint8_t bytes[CANNELLONI_SINGLE_MAX_SIZE]);

/* Follows a peer's sequence numbers. Starts as {0}. */
struct cannelloni_sequence {
    bool started;
    uint8_t expected;
    uint32_t missing; /* bit n: the number n + 1 below `expected` was skipped */
};

struct cannelloni_step {
    unsigned skipped; /* datagrams that should have come before this one */
    bool late;        /* it was skipped earlier, and newer ones have overtaken it */
};

/* A step back, or a long jump to 0, is the peer's restart and skips nothing. */
struct cannelloni_step cannelloni_follow(struct cannelloni_sequence *sequence, uint8_t number);
