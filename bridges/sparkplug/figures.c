#include "bridges/sparkplug/figures.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "bridges/common/clock.h"
#include "protocol/host/health.h"

static const struct sample null_figure = {.quality = TTC_QUALITY_UNKNOWN};

struct sample figure_of_integer(uint64_t value)
{
    return (struct sample){
        .quality = TTC_QUALITY_GOOD, .unix_ms = clock_unix_us() / 1000, .number.u = value};
}

struct sample figure_of_text(const char *text)
{
    struct sample sample = figure_of_integer(0);

    sample.quality = text ? TTC_QUALITY_GOOD : TTC_QUALITY_UNKNOWN;
    sample.bytes = (const uint8_t *)text;
    sample.length = text ? strlen(text) : 0;
    return sample;
}

static const struct ttc_roster_entry *entry_of(const struct device *device)
{
    return &ttc_host_roster(bus_host(device->bus))->entries[device->address];
}

/* A stopped or silent device need not answer. It stays, so that the host can start it again. */
bool figures_show_life(const struct device *device)
{
    enum ttc_presence presence = entry_of(device)->presence;

    return bus_port_status(device->bus)->up &&
           (device->catalog.kind == CATALOG_BUS || presence == TTC_PRESENCE_ONLINE ||
            presence == TTC_PRESENCE_UNSURE);
}

static uint32_t set_all(struct device *device, struct sample *samples, int64_t unix_ms)
{
    uint32_t changed = 0;

    for (uint32_t ordinal = 0; ordinal < catalog_fixed_count(&device->catalog); ordinal++) {
        samples[ordinal].unix_ms = unix_ms;
        changed |= (uint32_t)device_set_figure(device, ordinal, samples[ordinal]) << ordinal;
    }
    return changed;
}

static uint32_t refresh_bus(struct device *device)
{
    const struct ttc_host *host = bus_host(device->bus);
    const struct port_status *port = bus_port_status(device->bus);
    enum port_kind kind = bus_config(device->bus)->port.kind;
    struct ttc_health health = ttc_health_of(host);
    struct sample load = {.quality = TTC_QUALITY_GOOD,
                          .number.f = round(ttc_host_load(host)->share * 100) / 100};
    unsigned offline = 0;

    for (unsigned address = 0; address < TTC_DEVICE_COUNT; address++) {
        offline += ttc_device_set_has(&health.offline, (uint8_t)address);
    }
    struct sample samples[BUS_FIXED_COUNT] = {
        [BUS_ONLINE] = figure_of_integer(port->up),
        [BUS_HEALTH] = figure_of_text(ttc_verdict_name(port->up ? health.verdict : TTC_HEALTH_BAD)),
        [BUS_LOAD] = ttc_host_link(host)->rates.nominal > 0 ? load : null_figure,
        [BUS_CONTROLLER] = figure_of_text(port->controller),
        [BUS_HEARTBEAT] = figure_of_integer(ttc_host_pulse(host)->alive),
        [BUS_DEVICES_ONLINE] = figure_of_integer(health.online_count),
        [BUS_DEVICES_OFFLINE] = figure_of_integer(offline),
        [BUS_LOST_FRAMES] = figure_of_integer(port->counters[PORT_LOST_KERNEL_QUEUE] +
                                              port->counters[PORT_LOST_CONTROLLER_OVERRUN] +
                                              port->counters[PORT_LOST_TUNNEL_GAP]),
        [BUS_SIMULATED] = figure_of_integer(kind == PORT_SIM || kind == PORT_REPLAY),
    };
    return set_all(device, samples, clock_unix_us() / 1000);
}

static uint32_t refresh_device(struct device *device)
{
    const struct ttc_roster_entry *entry = entry_of(device);
    bool heard = entry->presence != TTC_PRESENCE_ABSENT;
    bool online = entry->presence == TTC_PRESENCE_ONLINE && figures_show_life(device);
    bool unsure = !online && figures_show_life(device);
    const char *state = heard ? ttc_state_name(ttc_roster_state(entry)) : NULL;
    char product[2 * TTC_PRODUCT_LENGTH + 1];
    char error[sizeof "0xF118 " + 2 * sizeof entry->error.data];

    *ttc_format_hex(product, entry->product, sizeof entry->product) = '\0';
    snprintf(error, sizeof error, "0x%04X ", entry->error.header.address);
    *ttc_format_hex(strchr(error, '\0'), entry->error.data, entry->error.length) = '\0';
    struct sample samples[DEVICE_FIXED_COUNT] = {
        [DEVICE_ONLINE] = unsure ? null_figure : figure_of_integer(online),
        [DEVICE_STATE] = figure_of_text(state),
        [DEVICE_SAFE] = state
                            ? figure_of_integer(ttc_state_code_is_safe((uint8_t)entry->state_code))
                            : null_figure,
        [DEVICE_PRODUCT] = figure_of_text(entry->has_product ? product : NULL),
        [DEVICE_LAST_ERROR] = figure_of_text(entry->error.length > 0 ? error : ""),
    };
    for (size_t ordinal = DEVICE_STATE; !online && ordinal < DEVICE_FIXED_COUNT; ordinal++) {
        if (samples[ordinal].quality == TTC_QUALITY_GOOD) {
            samples[ordinal].quality = TTC_QUALITY_STALE;
        }
    }
    return set_all(device, samples, online ? entry->heard_unix_ms : clock_unix_us() / 1000);
}

uint32_t figures_refresh(struct device *device)
{
    return device->catalog.kind == CATALOG_BUS ? refresh_bus(device) : refresh_device(device);
}
