#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bridges/can/logs/can_log.h"
#include "tests/unit/unit.h"

/* Each entry as "LINE CHANNEL CLOCK+TIME FRAME;", "LINE?;" or "LINE-DROPS;". */
static const char *read_in_pieces(const char *log, size_t length, size_t piece)
{
    static char summary[1 << 14];
    struct can_log_parser parser = {0};
    struct can_log_entry entry;
    char text[TTC_FRAME_TEXT_SIZE];
    FILE *out = fmemopen(summary, sizeof summary, "w");

    summary[0] = '\0';
    for (size_t at = 0, size = 1; size > 0; at += size) {
        size = length - at < piece ? length - at : piece;
        can_log_feed(&parser, log + at, size);
        while (can_log_next(&parser, &entry)) {
            fprintf(out, "%d", (int)entry.line);
            if (entry.kind == CAN_LOG_FRAME) {
                ttc_frame_format(&entry.frame, text);
                fprintf(out, " %s %c%lld %s;", entry.channel, "-@+"[entry.clock],
                        (long long)entry.time_us, text);
            } else {
                fprintf(out, entry.kind == CAN_LOG_DROPS ? "-%d;" : "?;", (int)entry.drops);
            }
        }
    }
    fclose(out);
    return summary;
}

static void expect(const char *log, const char *summary)
{
    assert_string_equal(read_in_pieces(log, strlen(log), SIZE_MAX), summary);
    assert_string_equal(read_in_pieces(log, strlen(log), 1), summary);
}

UNIT_TEST(the_log_format)
{
    expect("(1797824381.164000) can0 10035CF1#1122", "1 can0 @1797824381164000 10035CF1#1122;");
    expect("(1.123456789) can0 123#r4 T\n", "1 can0 @1123456 123#R4;");
    expect("(1,5) x 00000123##5aabb R", "1 x @1500000 00000123##1AABB;");
    expect("123#11.22.33.44.55.66.77.88_F", "1  -0 123#1122334455667788;");
    expect("can0 20000040#0000000000000000", "1 can0 -0 20000040#0000000000000000;");
}

UNIT_TEST(the_screen_format)
{
    expect("  can0  10035CF1   [2]  11 22", "1 can0 -0 10035CF1#1122;");
    expect(" (000.000100)  can0  TX B -  123  [02]  23 20   '# '", "1 can0 +100 123##12320;");
    expect(" (2026-12-21 03:39:41.164000)  can0  123   [0]", "1 can0 @1797824381164000 123#;");
    expect("can0 123 [3] 33`22`11 `3\".`\ncan0 123 [1] 10000001",
           "1 can0 -0 123#112233;2 can0 -0 123#81;");
    expect("\x1B[1m\x1B[31m can0\x1B[0m 123 [4] remote request", "1 can0 -0 123#R4;");
    expect("can0 20000040 [1] 00 ERRORFRAME\n\tbus-off\n\tmore\nDROPCOUNT: dropped 3 CAN frames",
           "1 can0 -0 20000040#00;4-3;");
}

UNIT_TEST(a_gap_in_a_log_of_ours_is_told_from_other_comments)
{
    expect("# lost 120 frames\r\n# lost some frames\n# lost 3 bolts\n123#11",
           "1-120;4  -0 123#11;");
}

UNIT_TEST(what_is_damaged_yields_no_frame)
{
    static const char *const lines[] = {
        "123#1",
        "123#112233445566778899",
        "123#11 22",
        "800#11",
        "1234#11",
        "123#R9",
        "123##",
        "123#80:00:11223344#11",
        "(x) can0 123#11",
        "(2026-02-30 00:00:00.0) can0 123#11",
        "(1.0) can0",
        "can0 123 [2] 11",
        "can0 123 [1] 11 22",
        "can0 123 [9] 1 2 3 4 5 6 7 8 9",
        "can0 123 [",
        "1.0 can0 123#11",
        "1.0 1 123 Rx d 2 11",
        "1.0 1 123 Rx d 2 11 2",
        "1.0 1 123 Rx d 1 11 22",
        "1.0 1 10035CF1 Rx d 1 11",
        "1.0 CANFD 1 Rx 123 1 0 9 12 11 22",
    };
    for (size_t i = 0; i < sizeof lines / sizeof *lines; i++) {
        expect(lines[i], "1?;");
    }
}

UNIT_TEST(lines_are_counted_through_comments_and_any_ending)
{
    char log[3 * CAN_LOG_MAX_LINE] = "";

    expect("\xEF\xBB\xBF# a\r\n\r\n// b\r; c\n123#\xC2\xA0\n\x1A", "5  -0 123#;");
    snprintf(log, sizeof log, "#%*s\n123#11%*s\n123#22", CAN_LOG_MAX_LINE, "x", CAN_LOG_MAX_LINE,
             "x");
    expect(log, "2?;3  -0 123#22;");
}

UNIT_TEST(vector_asc)
{
    expect("date Mon Dec 21 03:39:41.164 pm 2026\n"
           "base hex  timestamps absolute\n"
           "no internal events logged\n"
           "Begin Triggerblock\n"
           "   0.000000 Start of measurement\n"
           "   0.1 1  Statistic: D 0 R 0 XD 0 XR 0 E 0 O 0 B 0.00%\n"
           "   0.2 1  10035CF1x TxRq d 1 11\n"
           "   1.5 2  10035CF1x Tx d 1 11  Length = 0 BitCount = 0 ID = 268655857x\n"
           "   2.0 1  Pump Rx d 1 22  Length = 0 BitCount = 0 ID = 268655857x\n"
           "   2.0 1  ErrorFrame\n"
           "   2.0 CANFD 1 Rx 123 Valve 0 0 1 1 33 0 0 1000 0 0 0 0 0\n"
           "End TriggerBlock\n",
           "8 2 @1797867582664000 10035CF1#11;9 1 @1797867583164000 10035CF1#22;"
           "10 1 @1797867583164000 20000080#0000000000000000;11 1 @1797867583164000 123##033;");
    expect("base dec timestamps relative\n1.0 CAN 1 Status:chip status error active\n"
           "0.5 1 291 Rx d 2 17 255\n0.5 1 291 Rx r",
           "3 1 +1500000 123#11FF;4 1 +2000000 123#R;");
    expect("date Mo M\xE4r 1 00:00:01 1971\n0.0 1 1 Rx d 0", "2 1 @36633601000000 001#;");
}

UNIT_TEST(mutations_read_the_same_however_they_are_cut)
{
    static const char sample[] =
        "(1.5) can0 10035CF1##1112233\n (2026-12-21 03:39:41.1) can0 RX - - 123 [2] 22`11\n"
        "date Mon Dec 21 03:39:41 am 2026\n1.0 CANFD 1 Rx 1x 1 0 2 2 11 22 0 0 3000\n"
        "2.0 1 123 Rx d 1 11\n";
    uint64_t seed = 1;
    char log[sizeof sample];

    for (int round = 0; round < 3000; round++) {
        memcpy(log, sample, sizeof sample);
        for (int i = 0; i < 4; i++) {
            size_t from = unit_random(&seed) % (sizeof sample - 1);
            log[unit_random(&seed) % (sizeof sample - 1)] = sample[from];
        }
        char *whole = strdup(read_in_pieces(log, sizeof log - 1, SIZE_MAX));
        assert_string_equal(read_in_pieces(log, sizeof log - 1, 7), whole);
        free(whole);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_log_format),
        cmocka_unit_test(the_screen_format),
        cmocka_unit_test(a_gap_in_a_log_of_ours_is_told_from_other_comments),
        cmocka_unit_test(what_is_damaged_yields_no_frame),
        cmocka_unit_test(lines_are_counted_through_comments_and_any_ending),
        cmocka_unit_test(vector_asc),
        cmocka_unit_test(mutations_read_the_same_however_they_are_cut),
    };
    setenv("TZ", "UTC", 1);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
