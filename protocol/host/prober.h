/* Traffic is event-driven, so quiet is not dead: a quiet device is asked for its state before it
 * is given up. So is one that talks but has never told its state. */
#pragma once

#include "protocol/host/requests.h"
#include "protocol/host/roster.h"

struct ttc_prober {
    struct ttc_requests *requests;
    const struct ttc_roster *roster;
    void (*on_quiet)(void *context, uint8_t device); /* it did not answer, or cannot be asked */
    void *context;

    uint64_t deadline_us; /* no device is due before this */
    struct ttc_probe {
        struct ttc_request request;
        bool in_flight;
        bool asked_for;
        uint64_t began_us; /* the last probe, or the device's arrival */
    } probes[TTC_DEVICE_COUNT];
};

/* A device has arrived, or its state is no longer known: it is due one timeout from now. */
void ttc_prober_watch(struct ttc_prober *prober, uint8_t device, uint64_t now_us);

/* Makes a device due at once. */
void ttc_prober_ask(struct ttc_prober *prober, uint8_t device);

/* Returns the next deadline. */
uint64_t ttc_prober_step(struct ttc_prober *prober, bool may_transmit, uint64_t now_us);
