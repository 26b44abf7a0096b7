#include "protocol/host/pacer.h"

uint64_t ttc_pacer_ready_us(const struct ttc_pacer *pacer, enum ttc_rank rank)
{
    uint64_t lead_us = rank <= TTC_RANK_URGENT ? 200000 : rank == TTC_RANK_POLL ? 50000 : 100000;
    return pacer->paid_until_us > lead_us ? pacer->paid_until_us - lead_us : 0;
}

void ttc_pacer_charge(struct ttc_pacer *pacer, const struct ttc_request *request,
                      const struct ttc_frame *frame, struct ttc_bitrates rates, double share,
                      uint64_t now_us)
{
    if (rates.nominal == 0) {
        rates.nominal = TTC_ASSUMED_BITRATE;
    }
    double cost_ns = ttc_frame_duration_ns(frame, rates);
    if (request->progress.phase == TTC_PHASE_WAITING) {
        struct ttc_frame reply = *frame;
        reply.length = request->progress.chunk;
        reply.fd = reply.bit_rate_switch = reply.length > TTC_CLASSIC_MAX_LENGTH;
        cost_ns += ttc_frame_duration_ns(&reply, rates);
    }
    if (pacer->paid_until_us < now_us) {
        pacer->paid_until_us = now_us;
    }
    pacer->paid_until_us += (uint64_t)(cost_ns / 1000 / share);
}
