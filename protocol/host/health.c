#include "protocol/host/health.h"

enum {
    ERROR_WARNING_LIMIT = 96,
    ERROR_PASSIVE_LIMIT = 128
};

static int larger(int first, int second)
{
    return first > second ? first : second;
}

static int error_count(const struct ttc_host *host, uint8_t device)
{
    const struct ttc_roster_entry *entry = &ttc_host_roster(host)->entries[device];
    const struct ttc_pulse *pulse = ttc_host_pulse(host);

    if (pulse->alive && pulse->device == device) {
        return larger(pulse->heartbeat.rx_errors, pulse->heartbeat.tx_errors);
    }
    return entry->presence == TTC_PRESENCE_ONLINE ? larger(entry->rx_errors, entry->tx_errors) : 0;
}

struct ttc_health ttc_health_of(const struct ttc_host *host)
{
    const struct ttc_pulse *pulse = ttc_host_pulse(host);
    enum ttc_load_level load = ttc_host_load(host)->level;
    bool bad = !ttc_host_link(host)->up || load == TTC_LOAD_AT_RISK;
    bool degraded = load == TTC_LOAD_HIGH || pulse->conflict || (pulse->heard && !pulse->alive);
    struct ttc_health health = {0};

    for (unsigned i = 0; i < TTC_DEVICE_COUNT; i++) {
        uint8_t device = (uint8_t)i;
        const struct ttc_roster_entry *entry = &ttc_host_roster(host)->entries[device];
        int errors = error_count(host, device);

        health.online_count += entry->presence == TTC_PRESENCE_ONLINE;
        ttc_device_set_put(&health.offline, device, entry->presence == TTC_PRESENCE_OFFLINE);
        ttc_device_set_put(&health.duplicates, device, entry->duplicate);
        ttc_device_set_put(&health.error_passive, device, errors >= ERROR_PASSIVE_LIMIT);
        ttc_device_set_put(&health.error_warning, device,
                           errors >= ERROR_WARNING_LIMIT && errors < ERROR_PASSIVE_LIMIT);
        bad |= entry->duplicate || errors >= ERROR_PASSIVE_LIMIT;
        degraded |= entry->presence == TTC_PRESENCE_OFFLINE || errors >= ERROR_WARNING_LIMIT;
    }
    health.verdict = bad ? TTC_HEALTH_BAD : degraded ? TTC_HEALTH_DEGRADED : TTC_HEALTH_GOOD;
    return health;
}

const char *ttc_verdict_name(enum ttc_verdict verdict)
{
    static const char *const names[] = {"good", "degraded", "bad"};
    return names[verdict];
}
