/* Joins a port to a host, and both to the loop's clock. */
#include <stdlib.h>

#include "bridges/common/clock.h"
#include "bridges/common/memory.h"
#include "bridges/common/plant/private.h"

static enum ttc_transmit_result transmit(void *context, const struct ttc_frame *frame,
                                         uint64_t deadline_us)
{
    struct bus *bus = context;
    enum port_send_result result = bus->port->operations->send(bus->port, frame, deadline_us);

    if (result != PORT_SENT) {
        return result == PORT_QUEUED ? TTC_TRANSMIT_QUEUED : TTC_TRANSMIT_BUSY;
    }
    struct port_frame sent = {*frame, clock_unix_us(), FRAME_FROM_GATEWAY};
    PLANT_TELL(bus->plant, on_frame, bus, &sent)
    return TTC_TRANSMIT_SENT;
}

static void tell_event(struct bus *bus, enum bus_event_kind kind, const struct ttc_message *message,
                       int64_t unix_ms, bool reply)
{
    struct bus_event event = {bus, kind, ++bus->sequences.last[kind], unix_ms, message, reply};
    PLANT_TELL(bus->plant, on_event, &event)
}

static void on_upload(void *bus, const struct ttc_message *message, int64_t unix_ms, bool reply)
{
    tell_event(bus, BUS_EVENT_UPLOAD, message, unix_ms, reply);
}

static void on_error(void *bus, const struct ttc_message *message, int64_t unix_ms)
{
    tell_event(bus, BUS_EVENT_ERROR, message, unix_ms, false);
}

static void on_change(void *context, enum ttc_change change, uint32_t index)
{
    static const enum state_kind kinds[] = {
        [TTC_CHANGE_HEARTBEAT] = STATE_HEARTBEAT,
        [TTC_CHANGE_LAYER] = STATE_LAYER,
        [TTC_CHANGE_DEVICE] = STATE_DEVICE,
        [TTC_CHANGE_TAG] = STATE_TAG,
    };
    struct bus *bus = context;

    bus->health_changed |= change == TTC_CHANGE_DEVICE;
    plant_mark(bus->plant, (struct state_key){bus, kinds[change], index});
}

static void on_notice(void *bus, enum ttc_notice notice, uint8_t device)
{
    bus_log_notice(bus, notice, device);
}

static void on_frames(void *context, const struct port_frame *frames, size_t count)
{
    struct bus *bus = context;
    uint64_t now_us = clock_monotonic_us();

    for (const struct port_frame *each_frame = frames; each_frame < frames + count; each_frame++) {
        bus->frames_from_this_host += each_frame->origin == FRAME_FROM_THIS_HOST;
        PLANT_TELL(bus->plant, on_frame, bus, each_frame)
        ttc_host_receive(bus->host, &each_frame->frame, each_frame->origin == FRAME_FROM_GATEWAY,
                         (struct ttc_time){now_us, each_frame->unix_us / 1000});
    }
    bus_wake(bus);
}

static void on_status(void *context)
{
    struct bus *bus = context;
    const struct port_status *status = bus_port_status(bus);
    struct ttc_link link = {status->up, status->can_send, {status->bitrate, status->data_bitrate}};

    if (status->bitrate == 0) {
        link.rates =
            (struct ttc_bitrates){bus->config->port.bitrate, bus->config->port.data_bitrate};
    }
    plant_mark(bus->plant, (struct state_key){bus, STATE_BUS, 0});
    ttc_host_set_link(bus->host, link, clock_monotonic_us());
    bus_wake(bus);
}

static void on_writable(void *bus)
{
    bus_wake(bus);
}

static void on_timer(uv_timer_t *timer)
{
    struct bus *bus = timer->data;
    bus->timer_due_us = TTC_NEVER;
    bus_wake(bus);
}

void bus_step(struct bus *bus)
{
    commands_start(bus);
    uint64_t due_us =
        ttc_host_step(bus->host, (struct ttc_time){clock_monotonic_us(), clock_unix_us() / 1000});

    /* A timer that fires early costs less than moving it for every frame. */
    if (due_us < bus->timer_due_us && !bus->plant->halted) {
        bus->timer_due_us = due_us;
        uv_update_time(bus->plant->loop);
        uv_timer_start(&bus->timer, on_timer, clock_ms_until(due_us), 0);
    }
}

void bus_load_tags(struct bus *bus)
{
    if (!ttc_host_set_tags(bus->host, bus->config->tags, bus->config->tag_count,
                           clock_monotonic_us())) {
        must_exist(NULL);
    }
}

struct bus *bus_create(struct plant *plant, const struct bus_config *config)
{
    struct bus *bus = must_allocate(1, sizeof *bus);

    while (plant->slots[bus->slot]) {
        bus->slot++;
    }
    plant->slots[bus->slot] = bus;
    bus->plant = plant;
    bus->config = config;
    bus->closed_status.rx_errors = bus->closed_status.tx_errors = PORT_ERRORS_UNKNOWN;
    bus->host = must_exist(
        ttc_host_create(&config->host, &(struct ttc_listener){bus, transmit, on_upload, on_error,
                                                              on_change, on_notice}));
    ttc_host_sample_load(bus->host, clock_monotonic_us());
    bus_load_tags(bus);
    uv_timer_init(plant->loop, &bus->timer);
    bus->timer.data = bus;
    bus->timer_due_us = TTC_NEVER;
    return bus;
}

static void free_bus(uv_handle_t *timer)
{
    free(timer->data);
}

void bus_destroy(struct bus *bus)
{
    commands_start(bus); /* with the port closed, each is refused */
    ttc_host_destroy(bus->host);
    bus->plant->slots[bus->slot] = NULL;
    uv_close((uv_handle_t *)&bus->timer, free_bus);
}

void bus_open_port(struct bus *bus)
{
    bus->port =
        bus->plant->open_port(bus->plant->loop, bus->config,
                              (struct port_listener){bus, on_frames, on_status, on_writable});
    bus->losses = bus->log.losses = 0;
    on_status(bus);
}

void bus_close_port(struct bus *bus)
{
    for (size_t i = 0; i < PORT_COUNTER_COUNT; i++) {
        bus->closed_status.counters[i] = bus->port->status.counters[i];
    }
    bus->port->operations->close(bus->port);
    bus->port = NULL;
    uv_timer_stop(&bus->timer);
    bus->timer_due_us = TTC_NEVER;
    on_status(bus);
    commands_start(bus);
}

const char *bus_name(const struct bus *bus)
{
    return bus->config->name;
}

size_t bus_slot(const struct bus *bus)
{
    return bus->slot;
}

const struct bus_config *bus_config(const struct bus *bus)
{
    return bus->config;
}

const struct port_status *bus_port_status(const struct bus *bus)
{
    return bus->port ? &bus->port->status : &bus->closed_status;
}

const struct ttc_host *bus_host(const struct bus *bus)
{
    return bus->host;
}
