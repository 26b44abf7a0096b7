#include "protocol/host/prober.h"

void ttc_prober_watch(struct ttc_prober *prober, uint8_t device, uint64_t now_us)
{
    prober->probes[device].began_us = now_us;
    prober->deadline_us = 0;
}

void ttc_prober_ask(struct ttc_prober *prober, uint8_t device)
{
    prober->probes[device].asked_for = true;
    prober->deadline_us = 0;
}

static uint64_t quiet_from_us(const struct ttc_prober *prober, uint8_t device)
{
    return ttc_after_ms(prober->roster->entries[device].heard_us,
                        prober->requests->settings->device_timeout_ms);
}

static void on_probe_done(struct ttc_request *request)
{
    struct ttc_prober *prober = request->context;
    uint8_t device = request->header.device;
    struct ttc_probe *probe = &prober->probes[device];

    probe->in_flight = false;
    prober->deadline_us = 0;
    /* One that talks is there, also if it leaves a question about its state unanswered. */
    if (request->outcome == TTC_OUTCOME_TIMEOUT &&
        quiet_from_us(prober, device) <= probe->began_us) {
        prober->on_quiet(prober->context, device);
    } else if (request->outcome > TTC_OUTCOME_TIMEOUT) {
        probe->asked_for = true; /* it proved nothing */
    }
}

static void begin_probe(struct ttc_prober *prober, uint8_t device, uint64_t now_us)
{
    struct ttc_probe *probe = &prober->probes[device];
    *probe = (struct ttc_probe){
        .request =
            {
                .header = {.address = TTC_REGISTER_STATE,
                           .device = device,
                           .function = TTC_CONFIG_READ},
                .rank = TTC_RANK_PROBE,
                .length = 1,
                .done = on_probe_done,
                .context = prober,
            },
        .in_flight = true,
        .began_us = now_us,
    };
    ttc_requests_add(prober->requests, &probe->request, now_us);
}

static uint64_t due_us(const struct ttc_prober *prober, uint8_t device, bool may_transmit)
{
    const struct ttc_roster_entry *entry = &prober->roster->entries[device];
    const struct ttc_probe *probe = &prober->probes[device];
    uint64_t quiet_us = quiet_from_us(prober, device);
    uint64_t again_us =
        ttc_after_ms(probe->began_us, prober->requests->settings->device_timeout_ms);

    if (entry->presence == TTC_PRESENCE_ABSENT || probe->in_flight) {
        return TTC_NEVER;
    }
    if (!may_transmit) {
        return entry->presence == TTC_PRESENCE_ONLINE ? quiet_us : TTC_NEVER;
    }
    if (probe->asked_for) {
        return 0;
    }
    if (quiet_us <= probe->began_us) {
        return again_us;
    }
    return entry->state_code == TTC_NOT_KNOWN ? ttc_earlier(quiet_us, again_us) : quiet_us;
}

uint64_t ttc_prober_step(struct ttc_prober *prober, bool may_transmit, uint64_t now_us)
{
    if (now_us < prober->deadline_us) {
        return prober->deadline_us;
    }
    prober->deadline_us = TTC_NEVER;
    for (unsigned i = 0; i < TTC_DEVICE_COUNT; i++) {
        uint8_t device = (uint8_t)i;
        uint64_t device_due_us = due_us(prober, device, may_transmit);
        if (now_us < device_due_us) {
            prober->deadline_us = ttc_earlier(prober->deadline_us, device_due_us);
        } else if (may_transmit) {
            begin_probe(prober, device, now_us);
        } else {
            prober->on_quiet(prober->context, device);
        }
    }
    return prober->deadline_us;
}
