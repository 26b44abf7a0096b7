#include "bridges/sparkplug/device.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bridges/common/clock.h"
#include "bridges/common/memory.h"
#include "bridges/sparkplug/format/payload.h"
#include "protocol/host/host.h"

/* A metric in a data message takes at most this, and three bytes for each byte of text. */
enum {
    DATA_METRIC_BYTES = 72
};

struct moment {
    int64_t unix_ms;
    uint32_t ordinal;
};

struct device *device_create(enum catalog_kind kind, const struct bus *bus, uint8_t address)
{
    struct device *device = must_allocate(1, sizeof *device);

    if (bus) {
        snprintf(device->id, sizeof device->id, "%s", bus_name(bus));
        device->catalog.index = &ttc_host_tags(bus_host(bus))->index;
    }
    if (kind == CATALOG_DEVICE) {
        snprintf(strchr(device->id, '\0'), sizeof "-0x35", "-0x%02X", address);
    }
    device->bus = bus;
    device->address = address;
    device->catalog.kind = kind;
    device->figures = must_allocate(catalog_fixed_count(&device->catalog), sizeof *device->figures);
    for (uint32_t ordinal = 0; ordinal < catalog_fixed_count(&device->catalog); ordinal++) {
        device->figures[ordinal].sample.type = catalog_metric(&device->catalog, ordinal).type;
    }
    return device;
}

void device_destroy(struct device *device)
{
    buffer_free(&device->pending);
    free(device->behind);
    free(device->figures);
    free(device->catalog.positions);
    free(device);
}

struct sample device_sample(const struct device *device, const struct metric *metric)
{
    if (!metric->tag) {
        return device->figures[metric->ordinal].sample;
    }
    uint32_t position = (uint32_t)(metric->tag - device->catalog.index->tags);
    return sample_of_tag(metric->tag,
                         ttc_tag_table_reported(ttc_host_tags(bus_host(device->bus)), position));
}

bool device_set_figure(struct device *device, uint32_t ordinal, struct sample sample)
{
    struct figure *figure = &device->figures[ordinal];

    sample.type = figure->sample.type;
    sample.length = sample.length < sizeof figure->text ? sample.length : sizeof figure->text;
    if (samples_agree(&figure->sample, &sample)) {
        return false;
    }
    if (sample.length > 0) {
        memcpy(figure->text, sample.bytes, sample.length);
    }
    figure->sample = sample;
    figure->sample.bytes = figure->text;
    return true;
}

void device_mark_behind(struct device *device, uint32_t ordinal)
{
    if (!device->behind) {
        device->behind = must_allocate(catalog_count(&device->catalog), sizeof *device->behind);
    }
    device->behind_count += !device->behind[ordinal];
    device->behind[ordinal] = true;
}

void device_clear_behind(struct device *device)
{
    free(device->behind);
    device->behind = NULL;
    device->behind_count = device->behind_cursor = 0;
}

static int compare_moments(const void *first_item, const void *second_item)
{
    const struct moment *first = first_item;
    const struct moment *second = second_item;

    if (first->unix_ms != second->unix_ms) {
        return first->unix_ms < second->unix_ms ? -1 : 1;
    }
    return first->ordinal < second->ordinal ? -1 : 1;
}

/* Fills in the times, and frees the moments. A null has no time of its own. */
static void write_in_order(const struct device *device, struct moment *moments, size_t count,
                           bool birth, struct buffer *payload)
{
    int64_t now_ms = clock_unix_us() / 1000;

    for (size_t i = 0; i < count; i++) {
        struct metric metric = catalog_metric(&device->catalog, moments[i].ordinal);
        struct sample sample = device_sample(device, &metric);
        moments[i].unix_ms = sample.quality == TTC_QUALITY_UNKNOWN ? now_ms : sample.unix_ms;
    }
    qsort(moments, count, sizeof *moments, compare_moments);
    for (size_t i = 0; i < count; i++) {
        struct metric metric = catalog_metric(&device->catalog, moments[i].ordinal);
        struct sample sample = device_sample(device, &metric);
        sample.unix_ms = moments[i].unix_ms;
        if (birth) {
            payload_add_definition(payload, &metric, &sample);
        } else {
            payload_add_data(payload, metric.alias, &sample, false);
        }
    }
    free(moments);
}

void device_write_birth(const struct device *device, struct buffer *payload)
{
    uint32_t count = catalog_count(&device->catalog);
    struct moment *moments = must_allocate(count, sizeof *moments);

    for (uint32_t ordinal = 0; ordinal < count; ordinal++) {
        moments[ordinal].ordinal = ordinal;
    }
    write_in_order(device, moments, count, true, payload);
}

/* The cursor goes round, so that busy metrics do not crowd out the others. */
void device_write_behind(struct device *device, struct buffer *payload, size_t limit)
{
    struct moment *moments = must_allocate(limit / DATA_METRIC_BYTES + 1, sizeof *moments);
    size_t count = 0;
    size_t bytes = 0;

    for (uint32_t *at = &device->behind_cursor; device->behind_count > 0;
         *at = (*at + 1) % catalog_count(&device->catalog)) {
        if (device->behind[*at]) {
            struct metric metric = catalog_metric(&device->catalog, *at);
            bytes += DATA_METRIC_BYTES + 3 * device_sample(device, &metric).length;
            if (count > 0 && bytes > limit) {
                break;
            }
            moments[count++].ordinal = *at;
            device->behind[*at] = false;
            device->behind_count--;
        }
    }
    write_in_order(device, moments, count, false, payload);
}

struct written_changes device_write_changes(const struct device *device, const uint8_t *changes,
                                            size_t size, bool historical, struct buffer *payload,
                                            size_t limit)
{
    struct written_changes written = {0};
    int64_t last_ms = INT64_MIN;
    struct change change;
    struct metric metric;

    for (size_t step; (step = change_decode(changes + written.size, size - written.size, &change));
         written.size += step) {
        size_t before = payload->size;
        if (!catalog_find_name(&device->catalog, change.name, &metric) ||
            metric.type != change.sample.type) {
            written.skipped++;
            continue;
        }
        payload_add_data(payload, metric.alias, &change.sample, historical);
        if (before > 0 &&
            (payload->size > limit || (!historical && change.sample.unix_ms < last_ms))) {
            payload->size = before;
            break;
        }
        last_ms = change.sample.unix_ms;
    }
    return written;
}
