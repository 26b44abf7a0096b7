/* What a bus says in the log. */
#include <inttypes.h>

#include "bridges/common/log.h"
#include "bridges/common/plant/private.h"
#include "config/access_text.h"

enum {
    WINDOW_TICKS = 60,
    NOTICES_PER_WINDOW = 20
};

/* Each follows the device's address. */
static const struct {
    bool is_warning;
    const char *text;
} notices[TTC_NOTICE_COUNT] = {
    [TTC_NOTICE_DEVICE_OFFLINE] = {true, "is offline"},
    [TTC_NOTICE_DEVICE_BACK] = {false, "is online again"},
    [TTC_NOTICE_ADDRESS_CLASH] = {true, "is the gateway's own address, but another node sends "
                                        "under it; give one of them another"},
    [TTC_NOTICE_HEARTBEAT_FOUND] = {false, "sends the system heartbeat"},
    [TTC_NOTICE_HEARTBEAT_LOST] = {true, "has stopped sending the system heartbeat"},
    [TTC_NOTICE_HEARTBEATER_CHANGED] = {false, "has taken over the system heartbeat"},
    [TTC_NOTICE_HEARTBEAT_CONFLICT] = {true, "sends the system heartbeat beside another "
                                             "heartbeater; only one may be active"},
    [TTC_NOTICE_HEARTBEAT_JUMPED] = {true, "has made the bus's time jump"},
    [TTC_NOTICE_HEARTBEAT_BYTE_ORDER] = {true, "sends a heartbeat that is valid only in the other "
                                               "byte order; check this bus's byte_order"},
    [TTC_NOTICE_HEARTBEAT_INVALID] = {true, "sends a heartbeat whose time or period is out of "
                                            "range; check this bus's root_protocol"},
    [TTC_NOTICE_POLL_REFUSED] = {true, "refused the read of a tag; its last_error has the address"},
};

void bus_log_access(const struct bus *bus)
{
    struct reason access;
    access_text(bus->config, &access);
    log_info("%s: on %s; %s", bus_name(bus), bus->config->port.text, access.text);
}

void bus_log_notice(struct bus *bus, enum ttc_notice notice, uint8_t device)
{
    if (++bus->log.notices[notice] <= NOTICES_PER_WINDOW && !bus->plant->halted) {
        (notices[notice].is_warning ? log_warning : log_info)("%s: 0x%02X %s", bus_name(bus),
                                                              device, notices[notice].text);
    }
}

static void log_load(struct bus *bus)
{
    const struct ttc_load *load = ttc_host_load(bus->host);

    if (load->level == bus->log.load_level) {
        return;
    }
    bus->log.load_level = load->level;
    if (load->level == TTC_LOAD_SAFE) {
        log_info("%s: the load is back at %.0f %%", bus_name(bus), 100 * load->share);
    } else {
        log_warning("%s: the load is %.0f %%; %s", bus_name(bus), 100 * load->share,
                    load->level == TTC_LOAD_HIGH ? "a bus is safe only up to 60 %"
                                                 : "above 70 % a bus is at risk");
    }
}

static void end_window(struct bus *bus)
{
    for (size_t notice = 0; notice < TTC_NOTICE_COUNT; notice++) {
        if (bus->log.notices[notice] > NOTICES_PER_WINDOW) {
            log_warning("%s: left out %" PRIu32 " more messages that a device %s", bus_name(bus),
                        bus->log.notices[notice] - NOTICES_PER_WINDOW, notices[notice].text);
        }
        bus->log.notices[notice] = 0;
    }
    bus->log.losses_reported = false;
}

void bus_log_tick(struct bus *bus)
{
    uint64_t losses = bus_losses(bus);

    if (++bus->log.ticks % WINDOW_TICKS == 0) {
        end_window(bus);
    }
    if (losses > bus->log.losses && !bus->log.losses_reported) {
        log_warning("%s: %" PRIu64 " frames or datagrams were lost before the gateway got them; "
                    "the lost_* counters of the bus's status give the cause",
                    bus_name(bus), losses - bus->log.losses);
        bus->log.losses = losses;
        bus->log.losses_reported = true;
    }
    log_load(bus);
}
