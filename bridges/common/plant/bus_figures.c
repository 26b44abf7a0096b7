/* A bus's counters, and the tick that watches them. */
#include <stdio.h>

#include "bridges/common/clock.h"
#include "bridges/common/plant/private.h"

struct figure {
    const char *name;
    const char *help;
};

static const struct figure port_figures[PORT_COUNTER_COUNT] = {
    [PORT_LOST_KERNEL_QUEUE] = {"lost_kernel_queue",
                                "Frames or datagrams that the socket's queue dropped."},
    [PORT_LOST_CONTROLLER_OVERRUN] = {"lost_controller_overrun",
                                      "Overruns of the controller, each of one frame or more."},
    [PORT_LOST_TUNNEL_GAP] = {"lost_tunnel_gap", "Datagrams missing from the tunnel's sequence."},
    [PORT_LOST_TRANSMIT] = {"lost_transmit", "Frames of ours that never reached the wire."},
    [PORT_BAD_INPUT] = {"bad_input", "Datagrams or lines that could not be read."},
    [PORT_FOREIGN_DATAGRAMS] = {"foreign_datagrams",
                                "Datagrams from a host other than the configured one."},
    [PORT_ERROR_FRAMES] = {"error_frames", "Error reports of the controller."},
    [PORT_BUS_OFFS] = {"bus_offs", "Times that the controller went bus-off."},
};

static const struct figure ignored_figures[TTC_FRAME_KIND_COUNT] = {
    [TTC_FRAME_SYNC] = {"ignored_sync", "Sync frames of a heartbeater."},
    [TTC_FRAME_UNKNOWN_FUNCTION] = {"ignored_unknown_function",
                                    "Frames with a function code that the book does not give."},
    [TTC_FRAME_STANDARD_ID] = {"ignored_standard_id", "Frames with an 11-bit identifier."},
    [TTC_FRAME_REMOTE] = {"ignored_remote", "Remote frames."},
    [TTC_FRAME_BAD_LENGTH] = {"ignored_bad_length", "Frames whose length fits no such message."},
    [TTC_FRAME_PAST_END] = {"ignored_past_end", "Frames that run past the end of their space."},
    [TTC_FRAME_FORBIDDEN_ID] = {"ignored_forbidden_id",
                                "Frames whose first seven identifier bits are all 1."},
};

static void put_counters(const struct measure_sink *sink, const struct figure *figures,
                         const uint64_t *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (figures[i].name) {
            measure_put(sink, MEASURE_COUNTER, figures[i].name, (double)values[i], figures[i].help);
        }
    }
}

void bus_measure(const struct bus *bus, const struct measure_sink *sink)
{
    static const struct figure totals[] = {
        {"frames_received", "Frames of others, of any kind."},
        {"frames_sent", "Frames that the gateway put on the wire."},
        {"frames_from_this_host", "Received frames that another program on this machine sent."},
        {"events", "Events made; the last one's seq."},
        {"errors", "Error events made; the last one's error_seq."},
        {"lost_answers", "Answers of the host role that found no room or no turn in time."},
    };
    const struct ttc_host_counters *counters = ttc_host_counters(bus->host);
    uint64_t received = 0;

    for (size_t kind = 0; kind < TTC_FRAME_KIND_COUNT; kind++) {
        received += kind == TTC_FRAME_BUS_ERROR ? 0 : counters->received[kind];
    }
    uint64_t values[] = {received,
                         counters->sent,
                         bus->frames_from_this_host,
                         bus->sequences.last[BUS_EVENT_UPLOAD],
                         bus->sequences.last[BUS_EVENT_ERROR],
                         ttc_host_responder(bus->host)->unsent};
    put_counters(sink, totals, values, sizeof totals / sizeof *totals);
    put_counters(sink, port_figures, bus_port_status(bus)->counters, PORT_COUNTER_COUNT);
    put_counters(sink, ignored_figures, counters->received, TTC_FRAME_KIND_COUNT);
}

uint64_t bus_losses(const struct bus *bus)
{
    const uint64_t *counters = bus_port_status(bus)->counters;
    return counters[PORT_LOST_KERNEL_QUEUE] + counters[PORT_LOST_CONTROLLER_OVERRUN] +
           counters[PORT_LOST_TUNNEL_GAP];
}

static void add_up(void *sum, const struct measure *measure)
{
    *(double *)sum += measure->value;
}

void bus_tick(struct bus *bus)
{
    const struct port_status *status = bus_port_status(bus);

    ttc_host_sample_load(bus->host, clock_monotonic_us());
    bus_log_tick(bus);
    if (bus_losses(bus) != bus->losses) {
        bus->losses = bus_losses(bus);
        ttc_host_note_loss(bus->host);
        bus_wake(bus);
    }
    /* Counters only rise, so their sum tells of any change; the rest goes into its fraction. */
    double figures = ttc_host_load(bus->host)->share / 2 +
                     (status->rx_errors * 512.0 + status->tx_errors) / (1 << 20);
    bus_measure(bus, &(struct measure_sink){&figures, add_up});
    if (figures != bus->shown_figures || bus->health_changed) {
        bus->shown_figures = figures;
        bus->health_changed = false;
        plant_mark(bus->plant, (struct state_key){bus, STATE_BUS, 0});
    }
}
