/* Deadlines, and a frame's way down: the queue, the pacer, the port. */
#include <assert.h>
#include <string.h>

#include "protocol/host/host_private.h"

void ttc_host_submit(struct ttc_host *host, struct ttc_request *request, uint64_t now_us)
{
    assert(ttc_range_fits_space(request->header.address, request->length));
    assert(host->settings.access >= (request->data ? TTC_ACCESS_WRITE : TTC_ACCESS_READ));

    if (request->gathering) {
        request->gathering->expected = ttc_roster_members(&host->roster, request->header.device);
        request->gathering->outsiders = ttc_roster_outsiders(&host->roster, request->header.device);
    }
    ttc_requests_add(&host->requests, request, now_us);
}

static void show_last_seen(struct ttc_host *host)
{
    host->last_seen_due_us = TTC_NEVER;
    for (unsigned device = 0; device < TTC_DEVICE_COUNT; device++) {
        const struct ttc_roster_entry *entry = &host->roster.entries[device];
        ttc_host_spread_news(
            host, (uint8_t)device,
            (struct ttc_roster_news){.changed = entry->heard_us > entry->shown_us});
    }
}

/* Nobody on the bus answers for bytes that we produce ourselves. */
static bool answer_from_mirror(struct ttc_host *host, struct ttc_request *request)
{
    uint16_t address = request->header.address;

    if (!request->leads || ttc_space_of(address) != TTC_SPACE_SYSTEM ||
        !ttc_mirror_is_own(&host->mirror, address, request->length)) {
        return false;
    }
    memcpy(request->result, host->mirror.data + address, request->length);
    request->done_length = request->length;
    ttc_request_finish(request, TTC_OUTCOME_DONE);
    return true;
}

/* False if the port is busy. */
static bool send_frame(struct ttc_host *host, struct ttc_request *request, struct ttc_time now)
{
    struct ttc_frame frame = ttc_requests_frame(&host->requests, request);
    uint64_t deadline_us = ttc_after_ms(now.monotonic_us, host->settings.timeout_ms);

    frame.bit_rate_switch = frame.fd && host->link.rates.data > 0;
    if (request->done_length == 0 && request->deadline_us > 0) {
        deadline_us = ttc_earlier(deadline_us, request->deadline_us);
    }
    enum ttc_transmit_result result =
        host->listener.transmit(host->listener.context, &frame, deadline_us);
    if (result == TTC_TRANSMIT_BUSY) {
        return false;
    }
    ttc_requests_sent(&host->requests, request, now.monotonic_us);
    ttc_pacer_charge(&host->pacer, request, &frame, host->link.rates, host->settings.tx_share,
                     now.monotonic_us);
    if (result == TTC_TRANSMIT_SENT) {
        ttc_host_receive(host, &frame, true, now);
    }
    return true;
}

/* Ends what is over, and queues what is due. Returns when more will be. */
static uint64_t tend_queue(struct ttc_host *host, uint64_t now_us)
{
    bool may_transmit = ttc_host_may_transmit(host);

    ttc_requests_expire(&host->requests, now_us);
    if (!may_transmit) {
        ttc_requests_abort(&host->requests, TTC_OUTCOME_LINK_DOWN, now_us);
    }
    ttc_requests_deliver(&host->requests);

    uint64_t probe_us = ttc_prober_step(&host->prober, may_transmit, now_us);
    return may_transmit ? ttc_earlier(probe_us, ttc_poller_step(&host->poller, now_us)) : probe_us;
}

uint64_t ttc_host_step(struct ttc_host *host, struct ttc_time now)
{
    uint64_t now_us = now.monotonic_us;
    uint64_t deadline_us;

    host->now_us = now_us;
    if (now_us >= host->last_seen_due_us) {
        show_last_seen(host);
    }
    for (;;) {
        deadline_us = tend_queue(host, now_us);
        struct ttc_request *request = ttc_requests_next(&host->requests, now_us);
        if (!request) {
            break;
        }
        /* A callback has just added it: the next round ends it. */
        if (!ttc_host_may_transmit(host) || ttc_request_is_over(request, now_us) ||
            answer_from_mirror(host, request)) {
            continue;
        }
        uint64_t ready_us = ttc_pacer_ready_us(&host->pacer, request->rank);
        if (now_us < ready_us) {
            deadline_us = ttc_earlier(deadline_us, ready_us);
            break;
        }
        if (!send_frame(host, request, now)) {
            break;
        }
    }
    deadline_us = ttc_earlier(deadline_us, ttc_requests_deadline(&host->requests, now_us));
    deadline_us = ttc_earlier(deadline_us, ttc_pulse_step(&host->pulse, now_us, &host->listener));
    return ttc_earlier(deadline_us, host->last_seen_due_us);
}
