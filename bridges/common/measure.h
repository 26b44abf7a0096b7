/* A named figure. Status payloads and metrics are both written from these. */
#pragma once

enum measure_kind {
    MEASURE_COUNTER, /* only rises */
    MEASURE_GAUGE,
    MEASURE_FLAG, /* 0 or 1; a boolean in JSON */
};

struct measure {
    const char *name; /* lower case with underscores; a unit goes last: "queue_bytes" */
    const char *help; /* one sentence */
    enum measure_kind kind;
    double value; /* NaN: unknown */
};

struct measure_sink {
    void *context;
    void (*take)(void *context, const struct measure *measure);
};

static inline void measure_put(const struct measure_sink *sink, enum measure_kind kind,
                               const char *name, double value, const char *help)
{
    sink->take(sink->context, &(struct measure){name, help, kind, value});
}
