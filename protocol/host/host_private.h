/* What the host's three files share: host.c (its life and its link), host_receive.c (a frame's
 * way up) and host_step.c (deadlines, and a frame's way down). */
#pragma once

#include "protocol/host/host.h"
#include "protocol/host/pacer.h"
#include "protocol/host/poller.h"
#include "protocol/host/prober.h"

struct ttc_host {
    struct ttc_host_settings settings;
    struct ttc_listener listener;
    struct ttc_link link;
    struct ttc_host_counters counters;
    struct ttc_load load;
    struct ttc_pacer pacer;
    struct ttc_mirror mirror;
    struct ttc_tag_table tags;
    struct ttc_pulse pulse;
    struct ttc_responder responder;
    uint64_t now_us;           /* of the last call that had the time */
    uint64_t last_seen_due_us; /* when devices that were only heard again are next shown */
    struct ttc_requests requests;
    struct ttc_roster roster;
    struct ttc_prober prober;
    struct ttc_poller poller;
};

static inline bool ttc_host_may_transmit(const struct ttc_host *host)
{
    return host->link.can_send && host->settings.access != TTC_ACCESS_LISTEN;
}

static inline void ttc_host_show(struct ttc_host *host, enum ttc_change change, uint32_t index)
{
    host->listener.on_change(host->listener.context, change, index);
}

/* Shows the tags and layers of a range that has changed in the mirror. `changed` has a bit for
 * each byte with a new value. */
void ttc_host_show_system(struct ttc_host *host, uint16_t address, size_t length, uint64_t changed);

/* Acts on what the roster has found out about a device. */
void ttc_host_spread_news(struct ttc_host *host, uint8_t device, struct ttc_roster_news news);
