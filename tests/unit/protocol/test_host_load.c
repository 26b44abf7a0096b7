#include "protocol/host/load.h"
#include "tests/unit/unit.h"

static const struct ttc_bitrates one_megabit = {1000000, 0};

/* Lays a classic extended frame out bit by bit, as the standard describes it. */
static uint32_t count_bits_plainly(const struct ttc_frame *frame)
{
    uint64_t head =
        (uint64_t)(frame->id >> 18) << 27 | 3U << 25 | (frame->id & 0x3FFFF) << 7 | frame->length;
    unsigned end = 39 + 8U * frame->length;
    unsigned crc = 0;
    unsigned last = 1;
    unsigned run = 0;
    uint32_t count = 13;

    for (unsigned i = 0; i < end + 15; i++, count++) {
        unsigned bit = i < 39    ? head >> (38 - i) & 1
                       : i < end ? frame->data[(i - 39) / 8] >> (7 - (i - 39) % 8) & 1
                                 : crc >> 14 & 1;
        crc = crc << 1 ^ ((crc >> 14 & 1) != bit ? 0x4599 : 0);
        run = bit == last ? run + 1 : 1;
        last = bit;
        if (run == 5) {
            last = !bit;
            run = 1;
            count++;
        }
    }
    return count;
}

UNIT_TEST(a_classic_frame_lasts_as_long_as_its_bits)
{
    uint64_t seed = 3;

    for (int round = 0; round < 5000; round++) {
        struct ttc_frame frame = {.id = unit_random(&seed) & 0x1FFFFFFF,
                                  .extended = true,
                                  .length = (uint8_t)(unit_random(&seed) % 9)};
        for (size_t i = 0; i < frame.length; i++) {
            frame.data[i] =
                (uint8_t)(round % 4 == 0 ? unit_random(&seed) % 2 * 0xFF : unit_random(&seed));
        }
        assert_int_equal(ttc_frame_duration_ns(&frame, one_megabit),
                         1000 * count_bits_plainly(&frame));
    }
}

UNIT_TEST(stuff_bits_are_counted_exactly)
{
    /* 34 dominant bits up to the end of the CRC, which is 0: a stuff bit after each five. */
    struct ttc_frame zeros = {0};
    assert_int_equal(ttc_frame_duration_ns(&zeros, one_megabit), (47 + 6) * 1000);
}

UNIT_TEST(only_the_data_phase_of_an_fd_frame_runs_at_the_data_rate)
{
    struct ttc_frame frame = {.id = 0x15555555, .extended = true, .fd = true, .length = 64};
    struct ttc_bitrates rates = {1000000, 4000000};

    for (size_t i = 0; i < frame.length; i++) {
        frame.data[i] = 0x55;
    }
    uint32_t slow_ns = ttc_frame_duration_ns(&frame, rates);
    frame.bit_rate_switch = true;
    assert_int_equal(slow_ns, (48 + 550) * 1000);
    assert_in_range(ttc_frame_duration_ns(&frame, rates), 48000 + 550 * 250, 48000 + 551 * 250);
}

UNIT_TEST(a_level_is_entered_at_its_mark_and_left_five_points_below)
{
    static const struct {
        uint64_t percent;
        enum ttc_load_level level;
    } steps[] = {{59, TTC_LOAD_SAFE},    {61, TTC_LOAD_HIGH},    {56, TTC_LOAD_HIGH},
                 {71, TTC_LOAD_AT_RISK}, {66, TTC_LOAD_AT_RISK}, {64, TTC_LOAD_HIGH},
                 {54, TTC_LOAD_SAFE}};
    struct ttc_load load = {0};

    for (size_t i = 0; i < sizeof steps / sizeof *steps; i++) {
        load.busy_ns = steps[i].percent * 10000000;
        ttc_load_sample(&load, (i + 1) * 1000000);
        assert_int_equal(load.level, steps[i].level);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_classic_frame_lasts_as_long_as_its_bits),
        cmocka_unit_test(stuff_bits_are_counted_exactly),
        cmocka_unit_test(only_the_data_phase_of_an_fd_frame_runs_at_the_data_rate),
        cmocka_unit_test(a_level_is_entered_at_its_mark_and_left_five_points_below),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
