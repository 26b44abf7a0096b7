/* /metrics, in Prometheus's text format. Label values are ids, bus names and the version, none of
 * which can hold a character that would need escaping. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bridges/common/memory.h"
#include "bridges/rest/api.h"
#include "protocol/host/health.h"

enum {
    NAME_SIZE = 128,
    LABELS_SIZE = 2 * CONFIG_MAX_NAME_LENGTH + 32,
};

/* The format wants the samples of one name together, and buses give theirs one bus at a time. */
struct family {
    char name[NAME_SIZE];
    struct text_buffer text;
};

struct exposition {
    struct family *families;
    size_t count;
    /* Of whoever is being measured. */
    const char *part; /* "bus", a bridge's name, or NULL for the gateway */
    char labels[LABELS_SIZE];
};

static struct text_buffer *family_text(struct exposition *exposition, const char *name,
                                       const char *type, const char *help)
{
    for (size_t i = 0; i < exposition->count; i++) {
        if (strcmp(exposition->families[i].name, name) == 0) {
            return &exposition->families[i].text;
        }
    }
    exposition->families =
        must_reallocate(exposition->families, (exposition->count + 1) * sizeof(struct family));
    struct family *family = &exposition->families[exposition->count++];
    *family = (struct family){0};
    snprintf(family->name, sizeof family->name, "%s", name);
    text_add_format(&family->text, "# HELP %s %s\n# TYPE %s %s\n", name, help, name, type);
    return &family->text;
}

/* Prometheus counts time in seconds. Returns how many of the measure's units make one of its. */
static double name_metric(const char *part, const struct measure *measure, char name[NAME_SIZE])
{
    static const struct {
        const char *suffix;
        double per_second;
    } units[] = {{"_s", 1}, {"_ms", 1e3}, {"_us", 1e6}};
    const char *last_word = strrchr(measure->name, '_');
    const char *total = measure->kind == MEASURE_COUNTER ? "_total" : "";
    char prefix[NAME_SIZE / 2];

    snprintf(prefix, sizeof prefix, "ttgate_%s%s", part ? part : "", part ? "_" : "");
    for (size_t i = 0; last_word && i < sizeof units / sizeof *units; i++) {
        if (strcmp(last_word, units[i].suffix) == 0) {
            snprintf(name, NAME_SIZE, "%s%.*s_seconds%s", prefix, (int)(last_word - measure->name),
                     measure->name, total);
            return units[i].per_second;
        }
    }
    snprintf(name, NAME_SIZE, "%s%s%s", prefix, measure->name, total);
    return 1;
}

/* Each loss counter again, under one name: PromQL cannot take the rate of several names at once,
 * and so one rule covers every cause, also those of a later version. */
static void add_loss(struct exposition *exposition, const struct measure *measure)
{
    if (measure->kind != MEASURE_COUNTER || (strstr(measure->name, "lost_") != measure->name &&
                                             strstr(measure->name, "dropped_") != measure->name)) {
        return;
    }
    text_add_format(family_text(exposition, "ttgate_losses_total", "counter",
                                "Every lost_ and dropped_ counter, by part and cause."),
                    "ttgate_losses_total{part=\"%s\",cause=\"%s\"%s%s} %.15g\n", exposition->part,
                    strchr(measure->name, '_') + 1, exposition->labels[0] ? "," : "",
                    exposition->labels, measure->value);
}

/* An unknown value has no sample. */
static void take(void *context, const struct measure *measure)
{
    struct exposition *exposition = context;
    char name[NAME_SIZE];
    double divisor = name_metric(exposition->part, measure, name);
    struct text_buffer *text = family_text(
        exposition, name, measure->kind == MEASURE_COUNTER ? "counter" : "gauge", measure->help);

    if (!isnan(measure->value)) {
        text_add_format(text, exposition->labels[0] ? "%s{%s} %.15g\n" : "%s%s %.15g\n", name,
                        exposition->labels, measure->value / divisor);
        add_loss(exposition, measure);
    }
}

static void add_latency(struct exposition *exposition, const char *kind,
                        const struct latency *latency)
{
    static const char name[] = "ttgate_http_request_duration_seconds";
    struct text_buffer *text = family_text(
        exposition, name, "histogram",
        "From a request's arrival to the start of its reply; a command waits for a bus.");

    for (size_t i = 0; i < LATENCY_BOUND_COUNT; i++) {
        text_add_format(text, "%s_bucket{kind=\"%s\",le=\"%g\"} %" PRIu64 "\n", name, kind,
                        latency_bounds_us[i] / 1e6, latency->at_most[i]);
    }
    text_add_format(text, "%s_bucket{kind=\"%s\",le=\"+Inf\"} %" PRIu64 "\n", name, kind,
                    latency->count);
    text_add_format(text, "%s_sum{kind=\"%s\"} %.6f\n", name, kind, (double)latency->sum_us / 1e6);
    text_add_format(text, "%s_count{kind=\"%s\"} %" PRIu64 "\n", name, kind, latency->count);
}

static void add_gateway(struct exposition *exposition, const struct rest *rest,
                        const struct measure_sink *sink)
{
    struct reason why;
    snprintf(exposition->labels, LABELS_SIZE, "id=\"%s\",version=\"" TTGATE_VERSION "\"",
             plant_id(rest->plant));
    measure_put(sink, MEASURE_GAUGE, "info", 1, "The gateway's id and version.");

    exposition->labels[0] = '\0';
    measure_put(sink, MEASURE_FLAG, "ready", plant_is_ready(rest->plant, &why),
                "Whether every link and broker is up, as /readyz says.");
    measure_put(sink, MEASURE_GAUGE, "start_time_us", (double)rest->started_unix_us,
                "When the gateway started, in Unix time.");
}

static void add_link(const struct bus *bus, const struct measure_sink *sink)
{
    const struct port_status *status = bus_port_status(bus);
    bool has_bitrate = ttc_host_link(bus_host(bus))->rates.nominal > 0;

    measure_put(sink, MEASURE_FLAG, "up", status->up, "Whether the link is up.");
    measure_put(sink, MEASURE_GAUGE, "load_ratio",
                has_bitrate ? ttc_host_load(bus_host(bus))->share : NAN,
                "The share of time that the wire is busy; needs a bit rate.");
    measure_put(sink, MEASURE_GAUGE, "controller_rx_errors",
                status->rx_errors < 0 ? NAN : (double)status->rx_errors,
                "The controller's receive error counter, where the port can tell.");
    measure_put(sink, MEASURE_GAUGE, "controller_tx_errors",
                status->tx_errors < 0 ? NAN : (double)status->tx_errors,
                "The controller's transmit error counter, where the port can tell.");
}

static unsigned size_of(const struct ttc_device_set *set)
{
    unsigned size = 0;
    for (unsigned device = 0; device < TTC_DEVICE_COUNT; device++) {
        size += ttc_device_set_has(set, (uint8_t)device);
    }
    return size;
}

static void add_nodes(const struct bus *bus, const struct measure_sink *sink)
{
    const struct ttc_pulse *pulse = ttc_host_pulse(bus_host(bus));
    struct ttc_health health = ttc_health_of(bus_host(bus));

    measure_put(sink, MEASURE_GAUGE, "health", health.verdict, "0 is good, 1 degraded and 2 bad.");
    measure_put(sink, MEASURE_GAUGE, "devices_online", health.online_count,
                "Devices that are online.");
    measure_put(sink, MEASURE_GAUGE, "devices_offline", size_of(&health.offline),
                "Devices that were heard once, and are now offline.");
    measure_put(sink, MEASURE_GAUGE, "duplicate_addresses", size_of(&health.duplicates),
                "Addresses that two nodes answered to in the last scan.");
    measure_put(sink, MEASURE_FLAG, "heartbeat_alive", pulse->heard ? (double)pulse->alive : NAN,
                "Whether the system heartbeat still comes, once it has been heard.");
}

static void gather(struct exposition *exposition, const struct rest *rest)
{
    const struct measure_sink sink = {exposition, take};

    add_gateway(exposition, rest, &sink);
    for (const struct bridge *each = plant_bridges(rest->plant); each; each = each->next) {
        if (each->measure) {
            exposition->part = each->name;
            each->measure(each->context, &sink);
        }
    }
    add_latency(exposition, "command", &rest->traffic.deferred);
    add_latency(exposition, "other", &rest->traffic.immediate);

    exposition->part = "bus";
    for (size_t i = 0; i < plant_bus_count(rest->plant); i++) {
        const struct bus *bus = plant_bus_at(rest->plant, i);
        snprintf(exposition->labels, LABELS_SIZE, "bus=\"%s\"", bus_name(bus));
        add_link(bus, &sink);
        add_nodes(bus, &sink);
        bus_measure(bus, &sink);
    }
}

void serve_metrics(const struct call *call)
{
    struct exposition exposition = {0};
    struct text_buffer page = {0};

    gather(&exposition, call->rest);
    for (size_t i = 0; i < exposition.count; i++) {
        text_add(&page, exposition.families[i].text.text, exposition.families[i].text.length);
        text_free(&exposition.families[i].text);
    }
    free(exposition.families);
    reply(call->request, MHD_HTTP_OK, "text/plain; version=0.0.4; charset=utf-8", page.text,
          page.length);
    text_free(&page);
}
