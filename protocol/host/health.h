/* The bus as a whole, from what its nodes say of themselves (§11.6). */
#pragma once

#include "protocol/host/host.h"

enum ttc_verdict {
    TTC_HEALTH_GOOD,
    /* A node is offline or counts many errors, the heartbeat is amiss, or the load is high. */
    TTC_HEALTH_DEGRADED,
    /* The link is down, a node is error-passive, an address is taken twice, or the load is at
     * risk. */
    TTC_HEALTH_BAD,
};

struct ttc_health {
    enum ttc_verdict verdict;
    unsigned online_count;
    struct ttc_device_set offline;
    struct ttc_device_set duplicates;
    /* Nodes that are online, with an error counter from 96 and from 128 on (ISO 11898-1). */
    struct ttc_device_set error_warning;
    struct ttc_device_set error_passive;
};

struct ttc_health ttc_health_of(const struct ttc_host *host);

/* good, degraded or bad. */
const char *ttc_verdict_name(enum ttc_verdict verdict);
