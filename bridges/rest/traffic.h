/* Counts replies, and how long they took. */
#pragma once

#include "bridges/common/measure.h"
#include "bridges/rest/http/request.h"

enum {
    LATENCY_BOUND_COUNT = 13
};

extern const uint32_t latency_bounds_us[LATENCY_BOUND_COUNT];

struct latency {
    uint64_t at_most[LATENCY_BOUND_COUNT]; /* how many took no longer than each bound */
    uint64_t count;
    uint64_t sum_us;
};

/* Starts as {0}. */
struct traffic {
    struct latency immediate;
    struct latency deferred; /* commands and reloads */
    uint64_t denied;
    uint64_t client_errors;
    uint64_t server_errors;
};

void traffic_count(struct traffic *traffic, const struct request *request);
void traffic_measure(const struct traffic *traffic, const struct measure_sink *sink);
