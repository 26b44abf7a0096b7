/* The sim: port while its file is missing, and when it is closed at awkward moments. */
#include "tests/unit/transcript.h"

#include <unistd.h>

#include "bridges/can/sim/sim_port.h"

static uv_loop_t loop;
static struct port *port;
static struct transcript heard;

static void hear_and_close(void *context, const struct port_frame *frames, size_t count)
{
    assert_true(count > 0);
    transcript_add(context, &frames[0].frame);
    port->operations->close(port);
}

static void ignore(void *context)
{
    (void)context;
}

static void open_port(const char *scenario)
{
    struct bus_config bus = {.name = "test",
                             .port = {.kind = PORT_SIM, .text = "sim:", .path = scenario},
                             .host = ttc_host_default_settings()};

    assert_int_equal(uv_loop_init(&loop), 0);
    port =
        sim_port_open(&loop, &bus, (struct port_listener){&heard, hear_and_close, ignore, ignore});
}

static void run_out(void)
{
    uv_run(&loop, UV_RUN_DEFAULT);
    assert_int_equal(uv_loop_close(&loop), 0);
}

UNIT_TEST(a_missing_scenario_is_retried)
{
    char folder[] = "/tmp/ttgate-sim-XXXXXX";
    char draft[64];
    char path[64];

    assert_non_null(mkdtemp(folder));
    snprintf(draft, sizeof draft, "%s/draft", folder);
    snprintf(path, sizeof path, "%s/plant.yaml", folder);
    open_port(path);
    while (!port->status.fault) {
        uv_run(&loop, UV_RUN_ONCE);
    }
    assert_string_equal(port->status.fault, "bad_scenario");
    assert_false(port->status.up);

    FILE *file = fopen(draft, "w");
    assert_non_null(file);
    fputs("devices: [{address: 0x35}]", file);
    fclose(file);
    assert_int_equal(rename(draft, path), 0);
    run_out();
    ASSERT_TRANSCRIPT(&heard, "F008 35 1E 3333");
    unlink(path);
    rmdir(folder);
}

UNIT_TEST(closing_while_the_file_loads_ends_everything)
{
    open_port("config/examples/demo/lift.yaml");
    port->operations->close(port);
    run_out();
    ASSERT_TRANSCRIPT(&heard, "");
}

UNIT_TEST(a_built_in_scenario_is_up_at_once_and_quiet_once_closed)
{
    open_port("@lift");
    assert_true(port->status.up && port->status.can_send);
    ASSERT_TRANSCRIPT(&heard, "");
    run_out();
    ASSERT_TRANSCRIPT(&heard, "F008 01 1E 3333");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_missing_scenario_is_retried),
        cmocka_unit_test(closing_while_the_file_loads_ends_everything),
        cmocka_unit_test(a_built_in_scenario_is_up_at_once_and_quiet_once_closed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
