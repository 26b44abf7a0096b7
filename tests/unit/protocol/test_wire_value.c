/* Typed values in each byte order, and the system heartbeat. */
#include "tests/unit/unit.h"

#include <float.h>
#include <math.h>

#include "protocol/wire/heartbeat.h"

static const struct ttc_type u8 = {TTC_UNSIGNED, 1};
static const struct ttc_type i16 = {TTC_SIGNED, 2};
static const struct ttc_type u64 = {TTC_UNSIGNED, 8};
static const struct ttc_type i64 = {TTC_SIGNED, 8};
static const struct ttc_type f32 = {TTC_FLOAT, 4};
static const struct ttc_type f64 = {TTC_FLOAT, 8};

UNIT_TEST(byte_orders_lay_bytes_out_as_documented)
{
    static const char *const layouts[][4] = {
        [TTC_LITTLE_ENDIAN] = {"H", "HG", "HGFE", "HGFEDCBA"},
        [TTC_BIG_ENDIAN] = {"H", "GH", "EFGH", "ABCDEFGH"},
        [TTC_LITTLE_SWAPPED] = {"H", "HG", "FEHG", "BADCFEHG"},
        [TTC_BIG_SWAPPED] = {"H", "GH", "GHEF", "GHEFCDAB"},
    };

    for (unsigned i = 0; i < 16; i++) {
        char bytes[9] = "";
        ttc_store_unsigned((uint8_t *)bytes, 1U << i % 4, i / 4, 0x4142434445464748);
        assert_string_equal(bytes, layouts[i / 4][i % 4]);
    }
}

UNIT_TEST(known_bytes_give_known_numbers)
{
    uint8_t bytes[8];

    assert_true(ttc_number_load(i16, TTC_LITTLE_ENDIAN, (uint8_t[]){0xFF, 0xFF}).i == -1);
    assert_true(ttc_number_load(i16, TTC_BIG_ENDIAN, (uint8_t[]){0x80, 0x00}).i == -32768);
    assert_true(ttc_number_load(f32, TTC_BIG_ENDIAN, (uint8_t[]){0xC0, 0x20, 0, 0}).f == -2.5);
    assert_int_equal(ttc_number_load((struct ttc_type){TTC_BOOL, 1}, 0, (uint8_t[]){0x80}).u, 1);
    assert_true(ttc_number_store(f64, TTC_BIG_ENDIAN, (union ttc_number){.f = 1}, bytes));
    assert_memory_equal(bytes, "\x3F\xF0\0\0\0\0\0\0", 8);
}

UNIT_TEST(any_bytes_survive_loading_and_storing)
{
    uint64_t seed = 5;

    for (size_t i = 0; i < 50000; i++) {
        uint64_t bytes = unit_random(&seed);
        uint64_t choice = unit_random(&seed);
        enum ttc_type_kind kind = TTC_UNSIGNED + choice % 3;
        enum ttc_byte_order order = choice >> 8 & 3;
        struct ttc_type type = {kind, kind == TTC_FLOAT ? 4 << i % 2 : 1 << i % 4};
        union ttc_number number = ttc_number_load(type, order, (uint8_t *)&bytes);
        uint8_t stored[8];

        bool finite = kind != TTC_FLOAT || isfinite(number.f);
        assert_int_equal(ttc_number_store(type, order, number, stored), finite);
        if (finite) {
            assert_memory_equal(stored, &bytes, type.size);
        }
    }
}

UNIT_TEST(doubles_round_to_nearest_and_never_wrap)
{
    const struct {
        struct ttc_type type;
        double value;
        bool fits;
        int64_t rounded;
    } cases[] = {
        {u8, 0.49999999999999994, true, 0},
        {u8, 0.5, true, 1},
        {u8, -0.4, true, 0},
        {u8, -0.5, false, 0},
        {u8, 255.4, true, 255},
        {u8, 255.5, false, 0},
        {i16, -2.5, true, -3},
        {i16, -32768.4, true, -32768},
        {i16, -32768.5, false, 0},
        {i16, 32767.5, false, 0},
        {i64, -0x1p63, true, INT64_MIN},
        {i64, 0x1p63, false, 0},
        {u64, 0x1p64 - 2048, true, -2048},
        {u64, 0x1p64, false, 0},
        {u64, NAN, false, 0},
        {i64, -INFINITY, false, 0},
        {f32, 3.5e38, false, 0},
        {f64, INFINITY, false, 0},
        {f64, NAN, false, 0},
    };

    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        union ttc_number number;
        assert_int_equal(ttc_number_from_double(cases[i].type, cases[i].value, &number),
                         cases[i].fits);
        assert_true(!cases[i].fits || number.i == cases[i].rounded);
    }
}

UNIT_TEST(what_does_not_fit_is_not_stored)
{
    uint8_t bytes[4] = {1, 2, 3, 4};

    assert_false(ttc_number_store(u8, TTC_BIG_ENDIAN, (union ttc_number){.u = 256}, bytes));
    assert_false(ttc_number_store(i16, TTC_BIG_ENDIAN, (union ttc_number){.i = -32769}, bytes));
    assert_memory_equal(bytes, "\1\2\3\4", 4);
    assert_true(ttc_number_store(f32, 0, (union ttc_number){.f = 3.4028235e38}, bytes));
    assert_true(ttc_number_load(f32, 0, bytes).f == FLT_MAX);
}

UNIT_TEST(the_heartbeat_is_valid_in_its_own_byte_order_only)
{
    static const uint8_t bytes[] = {0x22, 0x48, 0x14, 0x1C, 3, 4, 0xE8, 0x03};
    struct ttc_heartbeat heartbeat;
    char time[TTC_TIME_OF_DAY_SIZE];
    uint8_t encoded[TTC_HEARTBEAT_LENGTH];

    assert_false(ttc_heartbeat_decode(bytes, TTC_BIG_ENDIAN, &heartbeat));
    assert_true(ttc_heartbeat_decode(bytes, TTC_LITTLE_ENDIAN, &heartbeat));
    ttc_format_time_of_day(heartbeat.ticks, time);
    assert_string_equal(time, "13:05:09.1234");
    assert_int_equal(heartbeat.rx_errors, 3);
    assert_int_equal(heartbeat.tx_errors, 4);
    assert_int_equal(heartbeat.period_ms, 1000);
    ttc_heartbeat_encode(&heartbeat, TTC_BIG_ENDIAN, encoded);
    assert_memory_equal(encoded, "\x1C\x14\x48\x22\3\4\x03\xE8", sizeof encoded);
}

static bool is_valid(uint32_t ticks, uint16_t period_ms)
{
    struct ttc_heartbeat heartbeat = {.ticks = ticks, .period_ms = period_ms};
    uint8_t bytes[TTC_HEARTBEAT_LENGTH];

    ttc_heartbeat_encode(&heartbeat, TTC_LITTLE_ENDIAN, bytes);
    return ttc_heartbeat_decode(bytes, TTC_LITTLE_ENDIAN, &heartbeat);
}

UNIT_TEST(the_heartbeat_has_bounds)
{
    char time[TTC_TIME_OF_DAY_SIZE];

    assert_true(is_valid(0, 1) && is_valid(863999999, 60000));
    assert_false(is_valid(864000000, 1000));
    assert_false(is_valid(0, 0) || is_valid(0, 7) || is_valid(0, 64000));
    ttc_format_time_of_day(863999999, time);
    assert_string_equal(time, "23:59:59.9999");
    assert_true(ttc_range_touches_heartbeat(0x0A00, 3, TTC_ROOT_A002));
    assert_true(ttc_range_touches_heartbeat(0x0A09, 1, TTC_ROOT_A002));
    assert_false(ttc_range_touches_heartbeat(0x0A00, 2, TTC_ROOT_A002));
    assert_false(ttc_range_touches_heartbeat(0x0A0A, 8, TTC_ROOT_A002));
    assert_true(ttc_range_touches_heartbeat(0x0017, 1, TTC_ROOT_A000));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(byte_orders_lay_bytes_out_as_documented),
        cmocka_unit_test(known_bytes_give_known_numbers),
        cmocka_unit_test(any_bytes_survive_loading_and_storing),
        cmocka_unit_test(doubles_round_to_nearest_and_never_wrap),
        cmocka_unit_test(what_does_not_fit_is_not_stored),
        cmocka_unit_test(the_heartbeat_is_valid_in_its_own_byte_order_only),
        cmocka_unit_test(the_heartbeat_has_bounds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
