#include <getopt.h>
#include <signal.h>
#include <stdlib.h>

#include "bridges/can/ports.h"
#include "bridges/can/sim/alarm.h"
#include "bridges/can/sim/live_port.h"
#include "bridges/can/sim/simulation.h"
#include "bridges/common/log.h"
#include "config/port_text.h"
#include "gateway/subcommand.h"

enum {
    SEND_WITHIN_US = 1000000
};

static const int stop_signals[] = {SIGTERM, SIGINT};

enum {
    STOP_SIGNAL_COUNT = sizeof stop_signals / sizeof *stop_signals
};

struct simulator {
    struct scenario *scenario;     /* until the simulation takes it over */
    struct simulation *simulation; /* NULL until the port can first send */
    struct port *port;
    uv_timer_t timer;
    uv_signal_t signals[STOP_SIGNAL_COUNT];
    uint64_t sent;
    uint64_t received;
    uint64_t lost;
};

static void count_losses(struct simulator *simulator, uint64_t count)
{
    if (simulator->lost == 0 && count > 0) {
        log_warning("sim: frames are being lost, since the port is down or too slow for them");
    }
    simulator->lost += count;
}

/* A busy port is waited for. What a link that is down would only deliver late is dropped. */
static void send_waiting(struct simulator *simulator)
{
    struct port *port = simulator->port;
    const struct ttc_frame *frame;

    while ((frame = simulation_peek(simulator->simulation))) {
        if (!port->status.can_send) {
            count_losses(simulator, 1);
        } else if (port->operations->send(port, frame, clock_monotonic_us() + SEND_WITHIN_US) !=
                   PORT_BUSY) {
            simulator->sent++;
        } else {
            break;
        }
        simulation_take(simulator->simulation);
    }
    count_losses(simulator, simulation_collect_losses(simulator->simulation));
}

static void on_due(uv_timer_t *timer)
{
    struct simulator *simulator = timer->data;

    sim_alarm_set(timer, on_due, simulation_step(simulator->simulation, clock_monotonic_us()));
    send_waiting(simulator);
}

/* The devices wait for the port, so that what they say at power-on is heard. */
static void on_port_changed(void *context)
{
    struct simulator *simulator = context;

    if (simulator->scenario && simulator->port->status.can_send) {
        size_t count = simulator->scenario->device_count;
        simulator->simulation =
            simulation_start(simulator->scenario, clock_monotonic_us(), clock_unix_us());
        simulator->scenario = NULL;
        log_info("sim: simulating %zu device%s", count, count == 1 ? "" : "s");
    }
    if (simulator->simulation) {
        on_due(&simulator->timer);
    }
}

static void on_frames(void *context, const struct port_frame *frames, size_t count)
{
    struct simulator *simulator = context;

    if (!simulator->simulation) {
        return;
    }
    for (size_t i = 0; i < count; i++) {
        if (frames[i].origin != FRAME_FROM_GATEWAY) {
            simulator->received++;
            simulation_receive(simulator->simulation, &frames[i].frame, clock_monotonic_us());
        }
    }
    on_due(&simulator->timer);
}

static void on_stop_signal(uv_signal_t *signal, int number)
{
    struct simulator *simulator = signal->data;

    (void)number;
    simulator->port->operations->close(simulator->port);
    uv_close((uv_handle_t *)&simulator->timer, NULL);
    for (size_t i = 0; i < STOP_SIGNAL_COUNT; i++) {
        uv_close((uv_handle_t *)&simulator->signals[i], NULL);
    }
}

static int simulate(const struct port_config *port, struct scenario *scenario)
{
    struct bus_config bus = {.name = "sim", .port = *port, .host = ttc_host_default_settings()};
    struct simulator simulator = {.scenario = scenario};
    struct port_listener listener = {&simulator, on_frames, on_port_changed, on_port_changed};
    uv_loop_t loop;
    int error = uv_loop_init(&loop);

    if (error) {
        log_error("sim: cannot start: %s", uv_strerror(error));
        scenario_free(scenario);
        return EXIT_FAILURE;
    }
    uv_timer_init(&loop, &simulator.timer);
    simulator.timer.data = &simulator;
    for (size_t i = 0; i < STOP_SIGNAL_COUNT; i++) {
        uv_signal_init(&loop, &simulator.signals[i]);
        simulator.signals[i].data = &simulator;
        uv_signal_start(&simulator.signals[i], on_stop_signal, stop_signals[i]);
    }
    bus.host.access = TTC_ACCESS_WRITE;
    bus.host.fd = scenario->wire.fd;
    simulator.port = can_port_open(&loop, &bus, listener);
    on_port_changed(&simulator);
    uv_run(&loop, UV_RUN_DEFAULT);
    uv_loop_close(&loop);

    log_info("sim: stopped; frames sent %llu, received %llu, lost %llu",
             (unsigned long long)simulator.sent, (unsigned long long)simulator.received,
             (unsigned long long)simulator.lost);
    simulation_free(simulator.simulation);
    scenario_free(simulator.scenario);
    return EXIT_SUCCESS;
}

/* NULL after saying why. */
static struct scenario *load(const char *source)
{
    struct ttc_host_settings defaults = ttc_host_default_settings();
    struct findings findings = {0};
    struct scenario *scenario = scenario_load(source, scenario_wire_of(&defaults), &findings);

    findings_print(&findings, stderr);
    findings_free(&findings);
    return scenario;
}

static int check(const char *source)
{
    struct scenario *scenario = load(source);

    if (!scenario) {
        return EXIT_USAGE;
    }
    scenario_print(scenario, stdout);
    scenario_free(scenario);
    return fflush(stdout) == 0 && !ferror(stdout) ? EXIT_SUCCESS : EXIT_FAILURE;
}

static int parse_port(const char *program, const char *text, bool force, struct arena *arena,
                      struct port_config *port)
{
    struct reason why;

    if (!port_text_parse(text, arena, port, &why)) {
        return usage_error(program, "port \"%.100s\": %s", text, why.text);
    }
    if (port->kind == PORT_SIM || port->kind == PORT_REPLAY) {
        return usage_error(program, "nothing would hear the devices on that port; give an "
                                    "interface, cannelloni://... or slcan://...");
    }
    const char *reason = force ? NULL : live_port_reason(port);
    if (reason) {
        return usage_error(program,
                           "%.100s %s, so this could put false devices on a live plant; if no "
                           "machine can come to harm, add --force",
                           text, reason);
    }
    return 0;
}

static int run(int argc, char **argv)
{
    static const struct option options[] = {
        {"force", no_argument, NULL, 'f'}, {"check", no_argument, NULL, 'c'}, {NULL, 0, NULL, 0}};
    bool force = false;
    bool only_check = false;

    for (int flag; (flag = getopt_long(argc, argv, "", options, NULL)) != -1;) {
        if (flag == '?') {
            return usage_error(argv[0], NULL);
        }
        force |= flag == 'f';
        only_check |= flag == 'c';
    }
    int count = argc - optind;
    if (only_check) {
        return count == 1 ? check(argv[optind])
                          : usage_error(argv[0], "--check takes one scenario, and no port");
    }
    if (count < 1 || count > 2) {
        return usage_error(argv[0], "give a port, and at most one scenario");
    }
    struct arena arena = {0};
    struct port_config port;
    int status = parse_port(argv[0], argv[optind], force, &arena, &port);
    if (status == 0) {
        struct scenario *scenario = load(count == 2 ? argv[optind + 1] : NULL);
        status = scenario ? simulate(&port, scenario) : EXIT_USAGE;
    }
    arena_free(&arena);
    return status;
}

const struct subcommand subcommand_sim = {
    .name = "sim",
    .summary = "put simulated devices on a port",
    .usage = "Usage: ttgate sim [--force] PORT [SCENARIO]\n"
             "       ttgate sim --check SCENARIO\n"
             "Plays a scenario's devices on a port, until SIGTERM or Ctrl-C.\n"
             "\n"
             "  PORT      vcan0, cannelloni://HOST:PORT?listen=HOST:PORT or slcan:///dev/ttyACM0\n"
             "  SCENARIO  a YAML file, or a built-in one: @process (the default) or @lift\n"
             "\n"
             "      --force  allow a port that may lead to a live plant: any but a vcan interface\n"
             "               and a tunnel to loopback\n"
             "      --check  report the scenario's mistakes, or list its devices; open no port\n",
    .run = run,
};
