/* What ports exchange: cannelloni's datagrams, slcan's lines, and rtnetlink's messages. */
#include <string.h>

#include "bridges/can/cannelloni/cannelloni_format.h"
#include "bridges/can/digits.h"
#include "bridges/can/linux_id.h"
#include "bridges/can/slcan/slcan_format.h"
#include "bridges/can/socketcan/link_control.h"
#include "tests/unit/unit.h"

static struct ttc_frame random_frame(uint64_t *seed)
{
    uint64_t bits = unit_random(seed);
    struct ttc_frame frame = {.extended = bits & 1, .fd = bits & 2};

    frame.remote = !frame.fd && (bits & 4);
    frame.bit_rate_switch = frame.fd && (bits & 4);
    frame.id = (bits >> 8) & (frame.extended ? 0x1FFFFFFF : 0x7FF);
    frame.length = fd_length_of_code((bits >> 40) % (frame.fd ? 16 : 9));
    for (size_t i = 0; i < frame.length; i++) {
        frame.data[i] = (uint8_t)unit_random(seed);
    }
    return frame;
}

static void assert_same_frame(const struct ttc_frame *actual, const struct ttc_frame *wanted)
{
    char texts[2][TTC_FRAME_TEXT_SIZE];

    ttc_frame_format(actual, texts[0]);
    ttc_frame_format(wanted, texts[1]);
    assert_string_equal(texts[0], texts[1]);
}

UNIT_TEST(an_error_frame_is_never_extended)
{
    struct ttc_frame frame = frame_of_linux_id(CAN_EFF_FLAG | CAN_ERR_FLAG | 0x44);

    assert_true(frame.error);
    assert_false(frame.extended);
    assert_int_equal(frame.id, 0x44);
}

UNIT_TEST(a_datagram_is_read_whole_or_not_at_all)
{
    uint64_t seed = 1;
    uint8_t bytes[CANNELLONI_SINGLE_MAX_SIZE + 1] = {0};
    struct cannelloni_reader reader;
    struct ttc_frame back;

    for (int round = 0; round < 2000; round++) {
        struct ttc_frame frame = random_frame(&seed);
        size_t length = cannelloni_pack(&frame, (uint8_t)round, bytes);
        assert_null(cannelloni_open(&reader, bytes, length));
        assert_true(cannelloni_next(&reader, &back));
        assert_same_frame(&back, &frame);
        assert_false(cannelloni_next(&reader, &back));
        assert_non_null(cannelloni_open(&reader, bytes, length + 1));
        assert_non_null(cannelloni_open(&reader, bytes, unit_random(&seed) % length));
        assert_false(cannelloni_next(&reader, &back));
    }
}

UNIT_TEST(gaps_are_told_from_reordering_and_restarts)
{
    static const struct {
        uint8_t number;
        uint8_t skipped;
        bool late;
    } steps[] = {{254, 0, false}, {255, 0, false},  {2, 2, false}, {1, 0, true},
                 {3, 0, false},   {100, 96, false}, {0, 0, false}, {1, 0, false}};
    struct cannelloni_sequence sequence = {0};

    for (size_t i = 0; i < sizeof steps / sizeof *steps; i++) {
        struct cannelloni_step step = cannelloni_follow(&sequence, steps[i].number);
        assert_int_equal(step.skipped, steps[i].skipped);
        assert_int_equal(step.late, steps[i].late);
    }
}

static enum slcan_item read_slcan(const char *line, size_t length, struct ttc_frame *frame)
{
    static struct slcan_reader reader;

    for (size_t i = 0; i + 1 < length; i++) {
        assert_int_equal(slcan_read(&reader, (uint8_t)line[i], frame), SLCAN_NOTHING);
    }
    return slcan_read(&reader, (uint8_t)line[length - 1], frame);
}

UNIT_TEST(an_slcan_line_comes_back_and_a_short_one_is_garbage)
{
    uint64_t seed = 2;
    char line[SLCAN_LINE_SIZE];
    struct ttc_frame back;

    for (int round = 0; round < 2000; round++) {
        struct ttc_frame frame = random_frame(&seed);
        size_t length = slcan_pack(&frame, line);
        assert_int_equal(read_slcan(line, length, &back), SLCAN_FRAME);
        assert_same_frame(&back, &frame);
        length = 2 + unit_random(&seed) % (length - 2);
        line[length - 1] = '\r';
        assert_int_equal(read_slcan(line, length, &back), SLCAN_GARBAGE);
    }
}

UNIT_TEST(slcan_replies_timestamps_and_noise)
{
    static const struct {
        const char *line;
        enum slcan_item item;
    } cases[] = {
        {"\r", SLCAN_REPLY},         {"Z\r", SLCAN_REPLY},
        {"\a", SLCAN_REFUSAL},       {"t12311aEA5F\r", SLCAN_FRAME},
        {"\nt1230\n", SLCAN_FRAME},  {"t12311122\r", SLCAN_GARBAGE},
        {"t8000\r", SLCAN_GARBAGE},  {"T200000000\r", SLCAN_GARBAGE},
        {"$GPGGA\r", SLCAN_GARBAGE},
    };
    struct ttc_frame frame;
    char endless[1000];

    memset(endless, 'T', sizeof endless);
    endless[sizeof endless - 1] = '\r';
    assert_int_equal(read_slcan(endless, sizeof endless, &frame), SLCAN_GARBAGE);
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        assert_int_equal(read_slcan(cases[i].line, strlen(cases[i].line), &frame), cases[i].item);
    }
}

/* The guest's kernel has no driver for an FD controller that QEMU emulates. */
UNIT_TEST(the_fd_request_has_the_mode_and_both_timings)
{
    const struct link_settings settings = {.bitrate = 500000, .data_bitrate = 2000000, .fd = true};
    struct netlink_request request;
    struct ifinfomsg info;
    struct can_bittiming timing;
    struct can_ctrlmode mode;

    link_fd_request(&settings, 7, &request);
    struct netlink_span message = {request.payload, request.header.nlmsg_len - NLMSG_HDRLEN};
    assert_true(netlink_take_body(&message, &info, sizeof info));
    assert_int_equal(info.ifi_index, 7);
    struct netlink_span data = netlink_find(netlink_find(message, IFLA_LINKINFO), IFLA_INFO_DATA);
    assert_true(netlink_get(data, IFLA_CAN_BITTIMING, &timing, sizeof timing));
    assert_int_equal(timing.bitrate, 500000);
    assert_true(netlink_get(data, IFLA_CAN_DATA_BITTIMING, &timing, sizeof timing));
    assert_int_equal(timing.bitrate, 2000000);
    assert_true(netlink_get(data, IFLA_CAN_CTRLMODE, &mode, sizeof mode));
    assert_int_equal(mode.mask & mode.flags, CAN_CTRLMODE_FD);
}

UNIT_TEST(a_rate_that_the_clock_rounds_is_no_mismatch)
{
    struct link_settings settings = {.bitrate = 83300, .data_bitrate = 2000000, .fd = true};
    struct link_state link = {.bitrate = 83333, .data_bitrate = 2000000, .fd = true};

    assert_string_equal(link_mismatch(&settings, &link).text, "");
    link.data_bitrate = 4000000;
    assert_string_equal(link_mismatch(&settings, &link).text,
                        "has a data rate of 4000000 bit/s, not 2000000");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_error_frame_is_never_extended),
        cmocka_unit_test(a_datagram_is_read_whole_or_not_at_all),
        cmocka_unit_test(gaps_are_told_from_reordering_and_restarts),
        cmocka_unit_test(an_slcan_line_comes_back_and_a_short_one_is_garbage),
        cmocka_unit_test(slcan_replies_timestamps_and_noise),
        cmocka_unit_test(the_fd_request_has_the_mode_and_both_timings),
        cmocka_unit_test(a_rate_that_the_clock_rounds_is_no_mismatch),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
