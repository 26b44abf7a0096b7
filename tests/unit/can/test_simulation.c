/* Behaviours and faults, in simulated time. */
#include "tests/unit/transcript.h"

#include "bridges/can/sim/simulation.h"

#define MS UINT64_C(1000)
#define EXPECT(frames) ASSERT_TRANSCRIPT(&sent, frames)
#define DEVICE(keys) "devices: [{address: 0x35, " keys "}]"
#define CHANGING(keys) "{address: 0x7200, type: u8, trigger: {change: 0}, " keys "}"

static struct simulation *simulation;
static struct transcript sent;
static uint64_t now_us;

static size_t discard(void)
{
    size_t count = 0;
    for (; simulation_peek(simulation); count++) {
        simulation_take(simulation);
    }
    return count;
}

static struct scenario *begin(struct scenario *scenario)
{
    assert_non_null(scenario);
    simulation_free(simulation);
    now_us = 0;
    simulation = simulation_start(scenario, now_us, 0);
    sent.text[0] = '\0';
    return scenario;
}

static struct scenario *parse(const char *yaml)
{
    struct findings findings = {0};
    struct file_bytes file = {(const unsigned char *)yaml, strlen(yaml)};
    struct scenario *scenario = scenario_parse("test", file, (struct scenario_wire){0}, &findings);

    findings_print(&findings, stderr);
    findings_free(&findings);
    return scenario;
}

static void start(const char *yaml)
{
    begin(parse(yaml));
    discard();
}

/* Steps only at the times that the simulation asks for. Without a transcript, frames are dropped.
 */
static void advance(uint64_t time_ms, struct transcript *transcript)
{
    for (uint64_t due_us = now_us; due_us <= time_ms * MS;) {
        now_us = due_us;
        due_us = simulation_step(simulation, now_us);
        assert_true(due_us > now_us);
        while (transcript && simulation_peek(simulation)) {
            transcript_add(transcript, simulation_peek(simulation));
            simulation_take(simulation);
        }
        discard();
    }
    now_us = time_ms * MS;
}

static void run_until(uint64_t time_ms)
{
    advance(time_ms, &sent);
}

static void hear(const char *text)
{
    struct ttc_frame frame = transcript_frame(text);
    simulation_receive(simulation, &frame, now_us);
}

UNIT_TEST(waves_have_their_shapes)
{
#define WAVE(shape)                                                                                \
    DEVICE(                                                                                        \
        "registers: [" CHANGING("wave: {shape: " shape ", min: 16, max: 48, period_ms: 400}") "]")
    start(WAVE("sine"));
    run_until(400);
    EXPECT("7200 35 19 30, 7200 35 19 20, 7200 35 19 10, 7200 35 19 20");
    start(WAVE("square"));
    run_until(400);
    EXPECT("7200 35 19 10, 7200 35 19 30, 7200 35 19 10");
    start(WAVE("triangle"));
    run_until(400);
    EXPECT("7200 35 19 20, 7200 35 19 30, 7200 35 19 20, 7200 35 19 10");
    start(WAVE("sawtooth"));
    run_until(400);
    EXPECT("7200 35 19 18, 7200 35 19 20, 7200 35 19 28, 7200 35 19 10");
}

UNIT_TEST(noise_covers_its_range_and_no_more)
{
    const struct scenario *scenario =
        begin(parse(DEVICE("registers: [" CHANGING("wave: {shape: noise, min: 3, max: 9}") "]")));
    unsigned seen = 0;

    for (uint64_t time_ms = 100; time_ms <= 20000; time_ms += 100) {
        advance(time_ms, NULL);
        seen |= 1U << *scenario->behaviours[0].reg->value;
    }
    assert_int_equal(seen, 0x3F8);
}

UNIT_TEST(formulas_have_the_usual_precedence)
{
    static const struct {
        const char *formula;
        int8_t value;
    } cases[] = {
        {"1 + 2 * 3", 7},   {"(1 + 2) * 3", 9},  {"10 - 3 - 2", 5}, {"24 / 4 / 2", 3},
        {"-水位 * -2", 12}, {"1 + 2 > 2", 1},    {"水位 < 6", 0},   {"水位.0 + 2 * 水位.2", 2},
        {"5 / 0 + 1", 1},   {"0x10 + .5e1", 21}, {"running", 1},    {"-1000", -128},
    };

    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        char yaml[300];
        snprintf(yaml, sizeof yaml,
                 DEVICE("registers: [{name: 水位, address: 0x7000, type: u8, value: 6},"
                        "{address: 0x7200, type: i8, value: 99, follow: '%s'}]"),
                 cases[i].formula);
        const struct scenario *scenario = begin(parse(yaml));
        advance(100, NULL);
        assert_true((int8_t)*scenario->behaviours[0].reg->value == cases[i].value);
    }
}

UNIT_TEST(a_register_follows_a_write_at_its_rate)
{
    start(DEVICE("registers: [{name: goal, address: 0x7600, type: u8, access: rw}," CHANGING(
        "follow: goal, rate: 20 * running") "]"));
    hear("7600 35 17 05");
    run_until(1000);
    EXPECT("7200 35 19 02, 7200 35 19 04, 7200 35 19 05");
    hear("7600 35 17 00");
    hear("F008 35 1C 44");
    run_until(2000);
    hear("F008 35 1C 33");
    run_until(2100);
    EXPECT("7200 35 19 05, 7600 35 19 00, 7200 35 19 03");
}

UNIT_TEST(integration_keeps_fractions_stops_at_limits_and_resumes_from_a_write)
{
    start(DEVICE(
        "registers: [{name: flow, address: 0x7600, type: i8, value: 2, access: rw}," CHANGING(
            "integrate: flow, max: 2, access: rw") "]"));
    run_until(60000);
    EXPECT("7200 35 19 01, 7200 35 19 02");
    hear("7600 35 17 F6");
    run_until(60100);
    EXPECT("7200 35 19 01");
    hear("7200 35 17 02");
    run_until(60200);
    EXPECT("7200 35 19 02, 7200 35 19 01");
}

UNIT_TEST(a_float_recovers_from_nan)
{
    start(DEVICE("registers: [{address: 0x7600, type: f32, access: rw, integrate: 10}]"));
    hear("7600 35 17 FFFFFFFF");
    run_until(100);
    hear("7600 35 09 04");
    run_until(100);
    EXPECT("7600 35 19 0000803F");
}

UNIT_TEST(devices_hear_each_other_in_system_space)
{
    start("devices:\n"
          "- {address: 0x20, registers: [{address: 0x1400, type: u8, follow: 7,\n"
          "                               trigger: {change: 0}}]}\n"
          "- {address: 0x35, registers: [{name: heard, address: 0x1400, type: u8, access: rw},\n"
          "   " CHANGING("follow: heard + 1") "]}");
    run_until(200);
    EXPECT("1400 20 19 07, 7200 35 19 01, 7200 35 19 08");
}

UNIT_TEST(a_slow_device_is_late_and_in_order)
{
    start(DEVICE("faults: {slow_ms: 300}"));
    run_until(100);
    hear("F009 35 0E 01");
    run_until(399);
    EXPECT("F008 35 1E 3333");
    run_until(400);
    EXPECT("F009 35 1E 33");
}

UNIT_TEST(a_silent_device_neither_hears_nor_answers_until_it_is_back)
{
    start(DEVICE("faults: {silent: {after_ms: 100, for_ms: 50, every_ms: 1000}}"));
    for (uint64_t round_ms = 0; round_ms <= 1000; round_ms += 1000) {
        run_until(round_ms + 99);
        hear("F008 35 0E 01");
        run_until(round_ms + 100);
        hear("F008 35 0D 44");
        run_until(round_ms + 150);
        hear("F008 35 0E 01");
        run_until(round_ms + 151);
        EXPECT("F008 35 1E 33, F008 35 1E 33");
    }
}

UNIT_TEST(surges_and_error_reports_keep_their_schedules)
{
    start(DEVICE("registers: [{address: 0x7000, type: u8}], faults: {"
                 "surge: {address: 0x7000, frames: 3, rate: 100, after_ms: 50, every_ms: 500},"
                 "error: {data: AB, after_ms: 65}}"));
    run_until(549);
    EXPECT("7000 35 19 00, 7000 35 19 00, F118 35 1E AB00000000000000, 7000 35 19 00");
    run_until(1000);
    EXPECT("7000 35 19 00, 7000 35 19 00, 7000 35 19 00");
}

UNIT_TEST(a_surge_waits_for_a_full_bus)
{
    size_t count = 0;

    start(DEVICE("registers: [{address: 0x7000, type: u8}],"
                 "faults: {surge: {address: 0x7000, frames: 100000, rate: 100000}}"));
    simulation_step(simulation, 0);
    for (uint64_t due_us = 0; due_us != TTC_NODE_NO_DEADLINE; count += discard()) {
        due_us = simulation_step(simulation, 5000 * MS);
    }
    assert_int_equal(count, 100000);
    assert_int_equal(simulation_collect_losses(simulation), 0);
}

UNIT_TEST(what_cannot_wait_is_counted_and_the_rest_keeps_its_order)
{
    start(DEVICE("registers: [{address: 0x7600, type: u32, access: rw}]"));
    for (unsigned i = 0; i < SIMULATION_MAX_WAITING + 5; i++) {
        char text[32];
        snprintf(text, sizeof text, "7600 35 08 %08X", i);
        hear(text);
    }
    assert_int_equal(simulation_collect_losses(simulation), 5);
    assert_int_equal(simulation_collect_losses(simulation), 0);
    for (unsigned i = 0; i < SIMULATION_MAX_WAITING; i++) {
        assert_int_equal(ttc_load_unsigned(simulation_peek(simulation)->data, 4, TTC_BIG_ENDIAN),
                         i);
        simulation_take(simulation);
    }
    assert_null(simulation_peek(simulation));
}

static unsigned tank_level(const struct scenario *scenario)
{
    const struct ttc_register *level = scenario->behaviours[0].reg;
    assert_int_equal(level->address, 0x1400);
    return (unsigned)ttc_load_unsigned(level->value, 2, TTC_LITTLE_ENDIAN);
}

UNIT_TEST(the_demo_tank_moves_between_its_alarms_until_a_valve_is_closed)
{
    struct findings findings = {0};
    const struct scenario *scenario =
        begin(scenario_load(NULL, (struct scenario_wire){0}, &findings));
    unsigned lowest = 1000;
    unsigned highest = 0;

    assert_int_equal(findings.count, 0);
    for (uint64_t time_ms = 1000; time_ms <= 1800000; time_ms += 1000) {
        advance(time_ms, NULL);
        lowest = tank_level(scenario) < lowest ? tank_level(scenario) : lowest;
        highest = tank_level(scenario) > highest ? tank_level(scenario) : highest;
    }
    assert_in_range(lowest, 200, 500);
    assert_in_range(highest, 650, 890);
    hear("2000 06 19 01");
    advance(1830000, NULL);
    assert_int_equal(tank_level(scenario), 1000);
    hear("2000 06 19 06");
    advance(1860000, NULL);
    assert_int_equal(tank_level(scenario), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(waves_have_their_shapes),
        cmocka_unit_test(noise_covers_its_range_and_no_more),
        cmocka_unit_test(formulas_have_the_usual_precedence),
        cmocka_unit_test(a_register_follows_a_write_at_its_rate),
        cmocka_unit_test(integration_keeps_fractions_stops_at_limits_and_resumes_from_a_write),
        cmocka_unit_test(a_float_recovers_from_nan),
        cmocka_unit_test(devices_hear_each_other_in_system_space),
        cmocka_unit_test(a_slow_device_is_late_and_in_order),
        cmocka_unit_test(a_silent_device_neither_hears_nor_answers_until_it_is_back),
        cmocka_unit_test(surges_and_error_reports_keep_their_schedules),
        cmocka_unit_test(a_surge_waits_for_a_full_bus),
        cmocka_unit_test(what_cannot_wait_is_counted_and_the_rest_keeps_its_order),
        cmocka_unit_test(the_demo_tank_moves_between_its_alarms_until_a_valve_is_closed),
    };
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    simulation_free(simulation);
    return failures;
}
