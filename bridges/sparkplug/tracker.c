#include "bridges/sparkplug/tracker.h"

#include <string.h>

#include "bridges/common/clock.h"
#include "bridges/sparkplug/figures.h"
#include "protocol/host/host.h"

bool tracker_refresh(struct tracker *tracker, struct device *device)
{
    bool was_alive = device->alive;
    uint32_t changed = figures_refresh(device);

    device->alive = figures_show_life(device);
    if (device->alive && !was_alive) {
        device->must_die = device->born;
    }
    for (uint32_t ordinal = 0; (device->alive || was_alive) && changed >> ordinal; ordinal++) {
        if (changed >> ordinal & 1) {
            feed_add(tracker->feed, device,
                     &(struct change){catalog_metric(&device->catalog, ordinal).name,
                                      device->figures[ordinal].sample});
        }
    }
    if (was_alive && !device->alive) {
        feed_end(tracker->feed, device);
    }
    return changed != 0 || device->alive != was_alive;
}

static bool take_tag(struct tracker *tracker, const struct bus *bus, uint32_t position)
{
    struct feed *feed = tracker->feed;
    struct device *device = fleet_device(feed->fleet, bus, bus_config(bus)->tags[position].device);
    struct metric metric;

    /* A device's tags go stale before its end is reported. */
    bool news = device->alive != figures_show_life(device) && tracker_refresh(tracker, device);

    /* A death says of every tag that it is stale. In an outage there is no death to say it. */
    if ((!device->alive && feed->session->stage != SESSION_UNBORN) ||
        !catalog_find_tag(&device->catalog, position, &metric)) {
        return news;
    }
    struct change change = {metric.name, device_sample(device, &metric)};
    if (change.sample.quality != TTC_QUALITY_GOOD) {
        change.sample.unix_ms = clock_unix_us() / 1000;
    }
    return feed_add(feed, device, &change) || news;
}

/* A bus reports its link before its host has taken it in, so the figures wait for the loop. */
static bool take_bus(struct tracker *tracker, const struct bus *bus)
{
    struct device *device = fleet_device(tracker->feed->fleet, bus, 0);

    if (device->alive && !figures_show_life(device)) {
        tracker_refresh(tracker, device);
    }
    tracker->due_slots |= UINT64_C(1) << bus_slot(bus);
    return true;
}

static bool take_heartbeat(struct tracker *tracker, const struct bus *bus)
{
    const struct device *device = fleet_device(tracker->feed->fleet, bus, 0);

    return device->figures[BUS_HEARTBEAT].sample.number.u != ttc_host_pulse(bus_host(bus))->alive &&
           take_bus(tracker, bus);
}

bool tracker_take(struct tracker *tracker, struct state_key key)
{
    switch (key.kind) {
    case STATE_TAG:
        return !tracker->ignores_tags[bus_slot(key.bus)] && take_tag(tracker, key.bus, key.index);
    case STATE_DEVICE:
        return tracker_refresh(tracker,
                               fleet_device(tracker->feed->fleet, key.bus, (uint8_t)key.index));
    case STATE_BUS:
        return take_bus(tracker, key.bus);
    case STATE_HEARTBEAT:
        return take_heartbeat(tracker, key.bus);
    default:
        return false;
    }
}

void tracker_advance(struct tracker *tracker)
{
    for (; tracker->due_slots; tracker->due_slots &= tracker->due_slots - 1) {
        struct device **devices =
            tracker->feed->fleet->by_address[__builtin_ctzll(tracker->due_slots)];
        if (devices) {
            tracker_refresh(tracker, devices[0]);
        }
    }
}

static void end_renewed(struct tracker *tracker, const struct bus *bus)
{
    for (unsigned address = 0; address < TTC_DEVICE_COUNT; address++) {
        struct device *device = fleet_existing(tracker->feed->fleet, bus, (uint8_t)address);
        if (device && ttc_device_set_has(&tracker->renewed, (uint8_t)address)) {
            feed_end(tracker->feed, device);
            device->too_large = false;
        }
    }
}

void tracker_bus_added(struct tracker *tracker, const struct bus *bus)
{
    memset(&tracker->renewed, UINT8_MAX, sizeof tracker->renewed);
    tracker_tags_changed(tracker, bus);
    take_bus(tracker, bus);
}

void tracker_bus_removing(struct tracker *tracker, const struct bus *bus)
{
    memset(&tracker->renewed, UINT8_MAX, sizeof tracker->renewed);
    end_renewed(tracker, bus);
    fleet_remove_bus(tracker->feed->fleet, bus);
}

void tracker_tags_changing(struct tracker *tracker, const struct bus *bus,
                           const struct bus_config *next)
{
    tracker->renewed = fleet_compare_tags(tracker->feed->fleet, bus, next);
    end_renewed(tracker, bus);
}

void tracker_tags_changed(struct tracker *tracker, const struct bus *bus)
{
    fleet_deal_tags(tracker->feed->fleet, bus, &tracker->renewed);
    tracker->ignores_tags[bus_slot(bus)] = true;
}

void tracker_reloaded(struct tracker *tracker)
{
    memset(tracker->ignores_tags, 0, sizeof tracker->ignores_tags);
}
