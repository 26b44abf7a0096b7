/* Holds a host's traffic to its share of the bus's time, so that it cannot starve the plant. */
#pragma once

#include "protocol/host/load.h"
#include "protocol/host/request.h"

/* Where the bit rate is unknown, pacing assumes this one. */
enum {
    TTC_ASSUMED_BITRATE = 500000
};

/* Starts as zeros. */
struct ttc_pacer {
    uint64_t paid_until_us; /* when the share will have covered all that was sent */
};

/* A burst may run 100 ms ahead of the share. Polls stop at half of that and urgent writes at
 * twice, so that each rank leaves room for those above it. */
uint64_t ttc_pacer_ready_us(const struct ttc_pacer *pacer, enum ttc_rank rank);

/* Counts a request's frame, and the one reply that it asks for. */
void ttc_pacer_charge(struct ttc_pacer *pacer, const struct ttc_request *request,
                      const struct ttc_frame *frame, struct ttc_bitrates rates, double share,
                      uint64_t now_us);
