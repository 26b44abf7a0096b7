#include "bridges/can/sim/sim_port.h"

#include "bridges/can/port_base.h"
#include "bridges/can/sim/alarm.h"
#include "bridges/can/sim/simulation.h"
#include "bridges/common/log.h"

struct sim_port {
    struct port_base base;
    struct scenario_wire wire;
    struct simulation *simulation; /* NULL while down */
    uv_timer_t timer;
    /* These belong to the worker while it loads. */
    uv_work_t loading;
    struct scenario *scenario;
    struct findings findings;
};

static void on_due(uv_timer_t *timer)
{
    struct sim_port *port = timer->data;
    uint64_t due_us = simulation_step(port->simulation, clock_monotonic_us());
    struct port_frame arrived = {.unix_us = clock_unix_us(), .origin = FRAME_FROM_WIRE};
    struct port_batch batch;

    sim_alarm_set(timer, on_due, due_us);
    /* The listener may send, and so cause replies: those wait for the next round. */
    batch.count = 0;
    for (size_t left = simulation_waiting(port->simulation); left > 0; left--) {
        arrived.frame = *simulation_peek(port->simulation);
        simulation_take(port->simulation);
        port_batch_add(&port->base, &batch, &arrived);
    }
    if (port_count(&port->base, PORT_LOST_CONTROLLER_OVERRUN,
                   simulation_collect_losses(port->simulation))) {
        log_warning("%s: the simulated devices sent more at once than can wait, so frames are "
                    "lost; give them fewer registers, or a shorter slow_ms",
                    port->base.name);
    }
    port_batch_flush(&port->base, &batch);
}

static enum port_send_result send_frame(void *self, const struct ttc_frame *frame,
                                        uint64_t deadline_us)
{
    struct sim_port *port = self;

    (void)deadline_us; /* it arrives at once */
    simulation_receive(port->simulation, frame, clock_monotonic_us());
    sim_alarm_set(&port->timer, on_due, 0);
    return PORT_SENT;
}

static const char *first_mistake(const struct findings *findings)
{
    for (size_t i = 0; i < findings->count; i++) {
        if (findings->items[i].is_error) {
            return findings->items[i].text;
        }
    }
    return "the scenario has mistakes";
}

static void load(uv_work_t *loading)
{
    struct sim_port *port = loading->data;
    port->scenario = scenario_load(port->base.config.path, port->wire, &port->findings);
}

static void on_loaded(uv_work_t *loading, int status)
{
    struct sim_port *port = loading->data;

    (void)status; /* it is never cancelled */
    if (port->base.closed) {
        scenario_free(port->scenario);
    } else if (port->scenario) {
        port->simulation = simulation_start(port->scenario, clock_monotonic_us(), clock_unix_us());
        port_set_up(&port->base);
        sim_alarm_set(&port->timer, on_due, 0);
    } else {
        port_set_down(&port->base, "bad_scenario", "%s. Retrying every second",
                      first_mistake(&port->findings));
        port_tick_soon(&port->base);
    }
    findings_free(&port->findings);
    port->findings = (struct findings){0};
    port_release(&port->base);
}

static void begin_loading(void *self)
{
    struct sim_port *port = self;

    port_hold(&port->base);
    if (scenario_is_built_in(port->base.config.path)) {
        load(&port->loading);
        on_loaded(&port->loading, 0);
    } else {
        uv_queue_work(port->base.loop, &port->loading, load, on_loaded);
    }
}

static void close_port(void *self)
{
    port_timer_close(&((struct sim_port *)self)->timer);
}

static void destroy(void *self)
{
    simulation_free(((struct sim_port *)self)->simulation);
}

struct port *sim_port_open(uv_loop_t *loop, const struct bus_config *config,
                           struct port_listener listener)
{
    static const struct port_class class = {.size = sizeof(struct sim_port),
                                            .send = send_frame,
                                            .tick = begin_loading,
                                            .close = close_port,
                                            .destroy = destroy};
    struct sim_port *port = port_base_create(&class, loop, config, listener);

    port->wire = scenario_wire_of(&config->host);
    port->loading.data = port;
    port_timer_init(&port->base, &port->timer);
    begin_loading(port);
    return port_base_opened(&port->base);
}
