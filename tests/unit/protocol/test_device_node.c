/* A node against chapters 4 and 11, in simulated time. */
#include "tests/unit/transcript.h"

#include <math.h>

#include "protocol/device/node.h"
#include "protocol/wire/heartbeat.h"

#define MS UINT64_C(1000)
#define EXPECT(frames) ASSERT_TRANSCRIPT(&sent, frames)
#define EXCHANGE(request, replies) (hear(request), EXPECT(replies))
#define U8 .type = {TTC_UNSIGNED, 1}
#define I16 .type = {TTC_SIGNED, 2}

static struct transcript sent;
static struct ttc_node_settings settings;
static struct ttc_node node;
static uint64_t now_us;
static uint8_t memory[64];

static const struct ttc_limits clamping = {{.i = -100}, {.i = 1000}, false};
static const struct ttc_limits refusing = {{.u = 0}, {.u = 9}, true};
static const struct ttc_register pump[] = {
    {0x1400, U8, .value = memory, .initial = (const uint8_t *)"\x0A"},
    {0x1401, U8, .value = memory + 1, .writable = true},
    {0x1402, U8, .value = memory + 2},
    {0x7100, {TTC_BYTES, 13}, .value = memory + 3, .initial = (const uint8_t *)"ABCDEFGHIJKLM"},
    {0x7400, U8, .value = memory + 16, .writable = true, .safe = (const uint8_t *)"\x5A"},
    {0x7600, I16, .value = memory + 17, .writable = true, .limits = &clamping},
    {0x7602, U8, .value = memory + 19, .writable = true, .limits = &refusing},
    {0x8100, U8, .value = memory + 20, .writable = true},
    {0x8101, U8, .value = memory + 21, .writable = true, .live = true},
};

#define PUMP_SURGE(level)                                                                          \
    "1400 35 19 " level ", 1402 35 19 00, 7100 35 19 4142434445464748, 7108 35 19 494A4B4C4D, "    \
    "7400 35 19 00, 7600 35 19 0000, 7602 35 19 00"

static void record(void *context, const struct ttc_frame *frame)
{
    transcript_add(context, frame);
}

static void hear(const char *text)
{
    struct ttc_frame frame = transcript_frame(text);
    ttc_node_receive(&node, &frame, now_us);
}

static void power_on(struct ttc_node_settings given, uint8_t code)
{
    settings = given;
    settings.context = &sent;
    settings.transmit = record;
    node = (struct ttc_node){&settings, code, .groups = {0x61, 0x6A}, .product = "PUMP"};
    now_us = 7 * MS;
    memset(memory, 0, sizeof memory);
    ttc_node_reset(&node, now_us);
    sent.text[0] = '\0';
}

static void start_pump(uint8_t code)
{
    power_on((struct ttc_node_settings){0x35, .registers = pump,
                                        .register_count = sizeof pump / sizeof *pump},
             code);
}

/* One i16 at 0x7200. */
static void start_sensor(struct ttc_trigger given)
{
    static struct ttc_trigger trigger;
    static const struct ttc_register sensor = {0x7200, I16, .value = memory, .writable = true,
                                               .trigger = &trigger};
    trigger = given;
    power_on((struct ttc_node_settings){0x35, .registers = &sensor, .register_count = 1}, 0x33);
}

static uint64_t step_at(uint64_t time_us)
{
    now_us = time_us;
    return ttc_node_step(&node, now_us);
}

UNIT_TEST(reads_and_writes_are_answered_as_chapter_4_says)
{
    start_pump(0x33);
    EXCHANGE("7102 35 09 03", "7102 35 19 434445");
    EXCHANGE("!7400 35 08 07", "!7400 35 18 07");
    EXCHANGE("7400 35 17 08", "");
    EXCHANGE("7400 35 09 01", "7400 35 19 08");
    EXCHANGE("FBF0 35 0E 08", "FBF0 35 1E 50554D5000000000");
    EXCHANGE("7400 35 09 02", "7400 35 1A 0906");
    EXCHANGE("7100 35 17 11223344", "7100 35 1A 1707");
    EXCHANGE("8200 35 1C 11223344", "8200 35 1F 1C06");
    EXCHANGE("7400 35 0E 01", "7400 35 1F 0E06");
}

UNIT_TEST(what_is_not_a_request_to_it_gets_no_answer)
{
    start_pump(0x33);
    EXCHANGE("7400 36 08 01", "");
    EXCHANGE("7400 60 08 01", "");
    EXCHANGE("7400 35 19 01", "");
    EXCHANGE("7400 35 1A 1906", "");
    EXCHANGE("7400 35 09 0101", "");
    EXCHANGE("7100 35 08 000102030405060708090A0B", "");
    EXCHANGE("7400 35 09 01", "7400 35 19 00");
}

UNIT_TEST(long_reads_need_fd)
{
    start_pump(0x33);
    EXCHANGE("7100 35 09 0C", "7100 35 1A 0907");
    settings.fd = true;
    EXCHANGE("7100 35 09 0C", "7100 35 19 4142434445464748494A4B4C");
    ttc_node_upload(&node, 0x7100);
    EXPECT("7100 35 19 4142434445464748494A4B4C, 710C 35 19 4D");
}

UNIT_TEST(a_member_answers_a_group_under_its_own_address)
{
    start_pump(0x22);
    EXCHANGE("8100 6A 0D 01", "8100 35 1D 01");
    EXCHANGE("8200 00 0E 01", "8200 35 1F 0E06");
    EXCHANGE("F021 35 0D 62", "F021 35 1D 62");
    EXCHANGE("8100 6A 0E 01", "");
    EXCHANGE("F020 62 0E 03", "F020 35 1E 616200");
}

UNIT_TEST(a_clamped_value_is_shown)
{
    start_pump(0x33);
    EXCHANGE("7600 35 08 E903", "7600 35 18 E803");
    EXCHANGE("7600 35 17 0080", "7600 35 19 9CFF");
    EXCHANGE("7601 35 08 7F", "7601 35 18 03");
    EXCHANGE("7600 35 09 02", "7600 35 19 E803");
}

UNIT_TEST(a_refused_write_stores_nothing)
{
    start_pump(0x33);
    EXCHANGE("7600 35 08 01000A", "7600 35 1A 08FF");
    EXCHANGE("7600 35 08 01000100", "7600 35 1A 0806");
    EXCHANGE("8100 35 0D 0102", "8100 35 1F 0D07");
    EXCHANGE("7600 35 09 03", "7600 35 19 000000");
    EXCHANGE("8100 35 0E 02", "8100 35 1E 0000");
}

UNIT_TEST(each_state_takes_what_the_table_of_chapter_11_says)
{
    static const char *const requests[] = {"7400 35 09 01", "7400 35 08 01", "8100 35 0E 01",
                                           "8100 35 0D 01", "8101 35 0D 01", "F008 35 0D 44"};
    static const struct {
        uint8_t code;
        const char *replies;
    } states[] = {
        {0x22, "7400 35 1A 0907, 7400 35 1A 0807, 8100 35 1E 00, 8100 35 1D 01, 8101 35 1D 01, "
               "F008 35 1D 44"},
        {0x33, "7400 35 19 00, 7400 35 18 01, 8100 35 1E 00, 8100 35 1F 0D07, 8101 35 1D 01, "
               "F008 35 1D 44"},
        {0x44, "7400 35 1A 0907, 7400 35 1A 0807, 8100 35 1E 00, 8100 35 1F 0D07, "
               "8101 35 1F 0D07, F008 35 1D 44"},
        {0x55, "F008 35 1D 44"},
    };

    for (size_t i = 0; i < sizeof states / sizeof *states; i++) {
        start_pump(states[i].code);
        for (size_t j = 0; j < sizeof requests / sizeof *requests; j++) {
            hear(requests[j]);
        }
        EXPECT(states[i].replies);
    }
}

UNIT_TEST(entering_running_uploads_the_initial_values_once)
{
    start_pump(0x22);
    assert_true(ttc_node_set_number(&node, 0x1400, 0x0B));
    EXCHANGE("F008 6A 0D 33", "F008 35 1D 33, " PUMP_SURGE("0B"));
    EXCHANGE("F008 6A 0D 33", "F008 35 1D 33");
    EXCHANGE("F008 35 0D 34", "F008 35 1F 0D07");
    EXCHANGE("F008 35 0D 55", "");
    assert_int_equal(node.state, 0x55);
}

UNIT_TEST(the_safe_state_holds_protected_outputs)
{
    start_pump(0x33);
    EXCHANGE("F008 35 0D 3E", "F008 35 1D 3E, 7400 35 19 5A");
    EXCHANGE("7400 35 17 01", "7400 35 1A 170A");
    EXCHANGE("7600 35 08 0100", "7600 35 18 0100");
    assert_false(ttc_node_set_number(&node, 0x7400, 1));
    EXCHANGE("F008 35 0D 33", "F008 35 1D 33");
    EXCHANGE("7400 35 09 01", "7400 35 19 5A");
    EXCHANGE("7400 35 08 01", "7400 35 18 01");
}

UNIT_TEST(a_reset_keeps_the_configuration_and_enters_the_state_in_F009)
{
    start_pump(0x33);
    EXCHANGE("7400 35 17 01", "");
    EXCHANGE("F009 35 0D 22", "F009 35 1F 0D07");
    EXCHANGE("F008 35 1C 22", "");
    EXCHANGE("F009 35 0D 11", "F009 35 1F 0D07");
    EXCHANGE("8100 35 1C 09", "");
    EXCHANGE("F008 35 0D 11", "F008 35 1D 11, F008 35 1E 3333, " PUMP_SURGE("0A"));
    EXCHANGE("8100 35 0E 01", "8100 35 1E 09");
    start_pump(0);
    EXCHANGE("F008 35 0E 02", "F008 35 1E 2222");
}

UNIT_TEST(the_application_announces_states_and_errors)
{
    static const uint8_t report[TTC_ERROR_REPORT_LENGTH] = {0, 0, 1};

    start_pump(0x33);
    assert_false(ttc_node_enter(&node, 0x66, now_us));
    assert_true(ttc_node_enter(&node, 0x44, now_us));
    ttc_node_report_error(&node, report);
    EXPECT("F008 35 1E 4433, F118 35 1E 0000010000000000");
    EXCHANGE("F11A 35 0E 01", "F11A 35 1E 01");
    assert_true(ttc_node_enter(&node, 0x55, now_us));
    ttc_node_report_error(&node, report);
    EXPECT("F008 35 1E 5533");
}

static void note_write(void *context, uint16_t address, size_t length)
{
    snprintf(context, sizeof sent.text, "wrote %04X+%zu", address, length);
}

static void note_state(void *context, uint8_t from, uint8_t to)
{
    snprintf(context, sizeof sent.text, "from %02X to %02X", from, to);
}

UNIT_TEST(the_application_is_told_of_writes_and_states)
{
    start_pump(0x22);
    settings.on_write = note_write;
    settings.on_state = note_state;
    EXCHANGE("8100 35 1C 0102", "wrote 8100+2");
    EXCHANGE("F008 35 1C 4E", "from 22 to 4E");
    EXCHANGE("8100 35 1C 0102", "8100 35 1F 1C07");
}

UNIT_TEST(system_space_is_consumed_and_produced_by_address)
{
    start_pump(0x33);
    EXCHANGE("1400 06 19 010203", "");
    assert_memory_equal(memory, "\x0A\x02\x00", 3);
    EXCHANGE("13FF 00 09 08", "1400 35 19 0A, 1402 35 19 00");
    EXCHANGE("1401 00 09 01", "");
    EXCHANGE("1401 35 09 01", "1401 35 1A 0906");
    EXCHANGE("F008 35 1C 44", "");
    EXCHANGE("1401 06 19 03", "");
    EXCHANGE("1400 00 09 01", "");
    assert_int_equal(memory[1], 2);
}

static void set_each(const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        assert_true(ttc_node_set_number(&node, 0x7200, values[i]));
    }
}

UNIT_TEST(a_change_counts_from_the_last_upload)
{
    start_sensor((struct ttc_trigger){.on_change = true, .min_change = 5});
    set_each((double[]){2, 4, 6, 10, 1, 1e9}, 6);
    EXPECT("7200 35 19 0600, 7200 35 19 0100, 7200 35 19 FF7F");
    EXCHANGE("7200 35 08 0000", "7200 35 18 0000, 7200 35 19 0000");
    assert_false(ttc_node_set_number(&node, 0x7200, NAN));
    assert_false(ttc_node_set_number(&node, 0x7201, 1));
    assert_false(ttc_node_set(&node, 0xF008, (const uint8_t *)"\x22"));
}

UNIT_TEST(a_threshold_fires_on_each_crossing)
{
    start_sensor((struct ttc_trigger){
        .on_threshold = true, .threshold = 16, .hysteresis = 4, .urgent = true, .confirmed = true});
    set_each((double[]){15, 16, 20, 12, 11, 15, 17}, 7);
    EXPECT("!7200 35 06 1000, !7200 35 06 0B00, !7200 35 06 1100");
}

UNIT_TEST(a_period_keeps_its_phase_and_makes_up_for_nothing)
{
    start_sensor((struct ttc_trigger){.period_ms = 100});
    assert_int_equal(step_at(106 * MS), 107 * MS);
    EXPECT("");
    assert_int_equal(step_at(950 * MS), 1007 * MS);
    EXPECT("7200 35 19 0000");
    EXCHANGE("F008 35 1C 44", "");
    assert_true(step_at(2000 * MS) == TTC_NODE_NO_DEADLINE);
    EXCHANGE("F008 35 1C 33", "");
    assert_int_equal(step_at(2000 * MS), 2100 * MS);
}

UNIT_TEST(a_heartbeater_beats_on_its_period_through_midnight)
{
    power_on((struct ttc_node_settings){0x01, .heartbeat_ms = 1000}, 0x33);
    ttc_node_set_time_of_day(&node, TTC_TICKS_PER_DAY - 12500, now_us);
    node.tx_errors = 4;
    assert_int_equal(step_at(now_us), 257 * MS);
    assert_int_equal(step_at(260 * MS), 1257 * MS);
    step_at(1257 * MS);
    EXPECT("!0A02 01 19 F0707F330004E803, !0A02 01 19 000000000004E803");
    hear("F008 01 1C 22");
    assert_true(step_at(5000 * MS) == TTC_NODE_NO_DEADLINE);
    EXPECT("");
}

UNIT_TEST(the_device_heartbeat_tells_whether_the_clock_is_synchronised)
{
    power_on((struct ttc_node_settings){0x35, .heartbeat_ms = 200, .heartbeat_address = 0xF100},
             0x44);
    hear("!0A02 01 19 1027000000006400");
    step_at(207 * MS);
    assert_int_equal(ttc_node_time_of_day(&node, now_us), 12000);
    step_at(407 * MS);
    EXPECT("F100 35 1E 44010000, F100 35 1E 44000000");
    hear("F008 35 1C 55");
    assert_true(step_at(900 * MS) == TTC_NODE_NO_DEADLINE);
    EXPECT("");
}

static void check_legal(void *context, const struct ttc_frame *frame)
{
    struct ttc_message message;

    assert_int_equal(ttc_message_decode(frame, TTC_ROOT_A002, &message), TTC_FRAME_MESSAGE);
    assert_int_equal(message.header.device, 0x35);
    assert_true(ttc_message_is_from_device(&message));
    ++*(size_t *)context;
}

UNIT_TEST(random_requests_break_no_rule)
{
    static const uint16_t bases[] = {0x1400, 0x7100, 0x7400, 0x7600, 0x8100, 0xF008, 0xF020};
    static const uint8_t likely[] = {1, 2, 3, 0x11, 0x22, 0x33, 0x3E, 0x55};
    uint64_t seed = 11;
    size_t replies = 0;

    start_pump(0x33);
    settings.transmit = check_legal;
    settings.context = &replies;
    settings.fd = true;
    for (size_t i = 0; i < 200000; i++) {
        uint64_t bits = unit_random(&seed);
        uint64_t data[8] = {unit_random(&seed)};
        struct ttc_message message = {
            {false, (uint16_t)(bases[bits % 7] + (bits >> 8) % 4 - 1), 0x35, bits >> 16 & 0x1F},
            (uint8_t)((bits >> 24) % (i % 8 == 0 ? 65 : 4)),
            (uint8_t *)data};
        struct ttc_frame frame = ttc_message_encode(&message, TTC_ROOT_A002);

        frame.data[0] = i % 2 ? likely[bits >> 40 & 7] : frame.data[0];
        ttc_node_receive(&node, &frame, now_us);
        int16_t limited = (int16_t)(memory[17] | memory[18] << 8);
        assert_true(limited >= -100 && limited <= 1000 && memory[19] <= 9);
        assert_true(node.state % 16 != 0xE || memory[16] == 0x5A);
        assert_memory_equal(memory + 3, "ABCDEFGHIJKLM", 13);
    }
    assert_true(replies > 5000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_and_writes_are_answered_as_chapter_4_says),
        cmocka_unit_test(what_is_not_a_request_to_it_gets_no_answer),
        cmocka_unit_test(long_reads_need_fd),
        cmocka_unit_test(a_member_answers_a_group_under_its_own_address),
        cmocka_unit_test(a_clamped_value_is_shown),
        cmocka_unit_test(a_refused_write_stores_nothing),
        cmocka_unit_test(each_state_takes_what_the_table_of_chapter_11_says),
        cmocka_unit_test(entering_running_uploads_the_initial_values_once),
        cmocka_unit_test(the_safe_state_holds_protected_outputs),
        cmocka_unit_test(a_reset_keeps_the_configuration_and_enters_the_state_in_F009),
        cmocka_unit_test(the_application_announces_states_and_errors),
        cmocka_unit_test(the_application_is_told_of_writes_and_states),
        cmocka_unit_test(system_space_is_consumed_and_produced_by_address),
        cmocka_unit_test(a_change_counts_from_the_last_upload),
        cmocka_unit_test(a_threshold_fires_on_each_crossing),
        cmocka_unit_test(a_period_keeps_its_phase_and_makes_up_for_nothing),
        cmocka_unit_test(a_heartbeater_beats_on_its_period_through_midnight),
        cmocka_unit_test(the_device_heartbeat_tells_whether_the_clock_is_synchronised),
        cmocka_unit_test(random_requests_break_no_rule),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
