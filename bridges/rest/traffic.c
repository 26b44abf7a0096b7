#include "bridges/rest/traffic.h"

#include "bridges/common/clock.h"

const uint32_t latency_bounds_us[LATENCY_BOUND_COUNT] = {
    1000,   2500,   5000,    10000,   25000,   50000,    100000,
    250000, 500000, 1000000, 2500000, 5000000, 10000000,
};

void traffic_count(struct traffic *traffic, const struct request *request)
{
    struct latency *latency = request->deferred ? &traffic->deferred : &traffic->immediate;
    uint64_t took_us = clock_monotonic_us() - request->arrived_us;

    for (size_t i = 0; i < LATENCY_BOUND_COUNT; i++) {
        latency->at_most[i] += took_us <= latency_bounds_us[i];
    }
    latency->count++;
    latency->sum_us += took_us;
    traffic->denied +=
        request->status == MHD_HTTP_UNAUTHORIZED || request->status == MHD_HTTP_FORBIDDEN;
    traffic->client_errors += request->status / 100 == 4;
    traffic->server_errors += request->status / 100 == 5;
}

void traffic_measure(const struct traffic *traffic, const struct measure_sink *sink)
{
    measure_put(sink, MEASURE_COUNTER, "requests",
                (double)(traffic->immediate.count + traffic->deferred.count),
                "Requests that were answered.");
    measure_put(sink, MEASURE_COUNTER, "client_errors", (double)traffic->client_errors,
                "Requests that were answered with 4xx.");
    measure_put(sink, MEASURE_COUNTER, "server_errors", (double)traffic->server_errors,
                "Requests that were answered with 5xx.");
    measure_put(sink, MEASURE_COUNTER, "denied_requests", (double)traffic->denied,
                "Requests that were answered with 401 or 403.");
}
