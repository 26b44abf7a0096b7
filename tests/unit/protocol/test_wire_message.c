/* Frames, their lengths and their text; and what decoding makes of each. */
#include "tests/unit/unit.h"

#include <string.h>

#include "protocol/wire/address_map.h"
#include "protocol/wire/message.h"

UNIT_TEST(only_the_lengths_of_the_dlc_table_are_legal)
{
    for (size_t length = 0; length <= 300; length++) {
        bool fd_only = length == 12 || length == 16 || length == 20 || length == 24 ||
                       length == 32 || length == 48 || length == 64;
        assert_int_equal(ttc_length_is_legal(length, false), length <= 8);
        assert_int_equal(ttc_length_is_legal(length, true), length <= 8 || fd_only);
    }
}

UNIT_TEST(a_chunk_is_the_longest_legal_frame_that_needs_no_padding)
{
    assert_int_equal(ttc_next_chunk(13, true), 12);
    for (size_t i = 2; i < 600; i++) {
        size_t remaining = i / 2;
        size_t longest = remaining;
        while (!ttc_length_is_legal(longest, i % 2)) {
            longest--;
        }
        assert_int_equal(ttc_next_chunk(remaining, i % 2), longest);
    }
}

static void assert_text(struct ttc_frame frame, const char *wanted)
{
    char text[TTC_FRAME_TEXT_SIZE];
    assert_int_equal(ttc_frame_format(&frame, text), strlen(wanted));
    assert_string_equal(text, wanted);
}

UNIT_TEST(frames_are_written_as_can_utils_writes_them)
{
    struct ttc_frame longest = {.extended = true, .fd = true, .length = TTC_FD_MAX_LENGTH};
    char text[TTC_FRAME_TEXT_SIZE];

    assert_text((struct ttc_frame){.id = 0x23, .length = 1, .data = {0xAB}}, "023#AB");
    assert_text((struct ttc_frame){.id = 0x23, .extended = true}, "00000023#");
    assert_text((struct ttc_frame){.id = 0x123, .remote = true}, "123#R");
    assert_text((struct ttc_frame){.id = 0x123, .remote = true, .length = 4}, "123#R4");
    assert_text((struct ttc_frame){.id = 0x40, .error = true, .length = 1}, "20000040#00");
    assert_text((struct ttc_frame){.id = 1, .fd = true, .bit_rate_switch = true, .length = 1},
                "001##100");
    assert_int_equal(ttc_frame_format(&longest, text), TTC_FRAME_TEXT_SIZE - 1);
}

UNIT_TEST(each_frame_gets_its_kind)
{
    static const struct {
        struct ttc_header header;
        uint8_t length;
        uint8_t first_byte;
        const char *kind;
    } cases[] = {
        {{false, 0x14FE, 0x35, 0x19}, 8, 0, "message"}, /* across a layer's edge */
        {{false, 0x6FF8, 0x35, 0x19}, 8, 0, "message"},
        {{false, 0x6FF9, 0x35, 0x19}, 8, 0, "past_end"},
        {{false, 0x7FFF, 0x35, 0x19}, 2, 0, "past_end"},
        {{true, 0xFFFF, 0x35, 0x1E}, 1, 0, "message"},
        {{true, 0xFFFF, 0x35, 0x1E}, 2, 0, "past_end"},
        {{false, 0xFC00, 0x35, 0x1E}, 1, 0, "forbidden_id"},
        {{false, 0x7000, 0x35, 0x19}, 0, 0, "bad_length"},
        {{false, 0x7000, 0x35, 0x19}, 64, 0, "message"},
        {{false, 0x7000, 0x35, 0x19}, 13, 0, "bad_length"},
        {{false, 0x7000, 0x35, 0x09}, 1, 64, "message"},
        {{false, 0x7000, 0x35, 0x09}, 1, 0, "bad_length"},
        {{false, 0x7000, 0x35, 0x09}, 2, 1, "bad_length"},
        {{false, 0x7FFF, 0x35, 0x09}, 1, 2, "past_end"},
        {{false, 0x7FFF, 0x35, 0x1A}, 2, 0x09, "message"},
        {{false, 0x7000, 0x35, 0x1A}, 1, 0x09, "bad_length"},
        {{false, 0x7000, 0x35, 0x05}, 1, 0, "unknown_function"},
        {{true, 0x0A02, 0x03, 0x05}, 8, 0, "heartbeat"},
        {{true, 0x0A02, 0x01, 0x19}, 7, 0, "bad_length"},
        {{true, 0x0A02, 0x04, 0x19}, 8, 0, "message"},
        {{true, 0x0A03, 0x01, 0x19}, 0, 0, "sync"},
        {{true, 0x0010, 0x01, 0x19}, 8, 0, "message"},
    };

    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        uint8_t data[TTC_FD_MAX_LENGTH] = {cases[i].first_byte};
        struct ttc_message message = {cases[i].header, cases[i].length, data};
        struct ttc_frame frame = ttc_message_encode(&message, TTC_ROOT_A002);
        enum ttc_frame_kind kind = ttc_message_decode(&frame, TTC_ROOT_A002, &message);
        assert_string_equal(ttc_frame_kind_name(kind), cases[i].kind);
    }
}

static const char *kind_of(struct ttc_frame frame, enum ttc_root_protocol root)
{
    struct ttc_message message;
    return ttc_frame_kind_name(ttc_message_decode(&frame, root, &message));
}

UNIT_TEST(other_frames_are_told_apart)
{
    struct ttc_frame frame = {.id = 0x10035CF1, .extended = true, .length = 12};
    struct ttc_frame old_heartbeat = {.id = 0x00010039, .extended = true, .length = 8};

    assert_string_equal(kind_of(frame, TTC_ROOT_A002), "bad_length");
    frame.remote = true;
    assert_string_equal(kind_of(frame, TTC_ROOT_A002), "remote");
    assert_string_equal(kind_of((struct ttc_frame){.id = 0x123}, TTC_ROOT_A002), "standard_id");
    assert_string_equal(kind_of((struct ttc_frame){.error = true}, TTC_ROOT_A002), "bus_error");
    assert_string_equal(kind_of(old_heartbeat, TTC_ROOT_A000), "heartbeat");
}

UNIT_TEST(messages_survive_a_round_trip_in_both_layouts)
{
    uint64_t seed = 4;

    for (size_t i = 0; i < 20000; i++) {
        enum ttc_root_protocol root = i % 2 ? TTC_ROOT_A000 : TTC_ROOT_A002;
        uint64_t data[TTC_FD_MAX_LENGTH / 8];
        uint16_t address = (uint16_t)unit_random(&seed);
        size_t length = ttc_next_chunk(1 + unit_random(&seed) % 80, true);
        struct ttc_message sent = {{true, address, 0x35, ttc_function_at(TTC_UPLOAD, address)},
                                   (uint8_t)length,
                                   (const uint8_t *)data};
        struct ttc_message got;

        for (size_t j = 0; j < sizeof data / sizeof *data; j++) {
            data[j] = unit_random(&seed);
        }
        struct ttc_frame frame = ttc_message_encode(&sent, root);
        size_t end = address < 0x7000 ? 0x7000 : address < 0x8000 ? 0x8000 : 0x10000;
        assert_int_equal(ttc_message_decode(&frame, root, &got),
                         address + length <= end ? TTC_FRAME_MESSAGE : TTC_FRAME_PAST_END);
        assert_int_equal(frame.fd, length > 8);
        assert_int_equal(got.header.address, address);
        assert_int_equal(got.length, length);
        assert_memory_equal(got.data, data, length);
    }
}

UNIT_TEST(each_job_has_a_code_for_each_space)
{
    static const uint8_t pairs[][2] = {{0x09, 0x0E}, {0x19, 0x1E}, {0x08, 0x0D},
                                       {0x18, 0x1D}, {0x17, 0x1C}, {0x06, 0x0B},
                                       {0x16, 0x1B}, {0x07, 0x0C}, {0x1A, 0x1F}};
    size_t named = 0;

    for (size_t i = 0; i < sizeof pairs / sizeof *pairs; i++) {
        assert_int_equal(ttc_function_at(pairs[i][0], 0x7FFF), pairs[i][0]);
        assert_int_equal(ttc_function_at(pairs[i][0], 0x8000), pairs[i][1]);
        assert_int_equal(ttc_function_job(pairs[i][0]), pairs[i][0]);
        assert_int_equal(ttc_function_job(pairs[i][1]), pairs[i][0]);
    }
    for (unsigned code = 0; code <= UINT8_MAX; code++) {
        uint8_t function = (uint8_t)code;
        bool known = ttc_function_name(function) != NULL;
        named += known;
        assert_int_equal(ttc_function_payload(function) != TTC_PAYLOAD_UNKNOWN, known);
        if (known && ttc_function_expects_reply(function)) {
            assert_int_equal(ttc_function_reply(function), function + 0x10);
            assert_int_equal(ttc_function_is_to_device(function),
                             ttc_function_is_from_device(ttc_function_reply(function)));
        }
    }
    assert_int_equal(named, 2 * (sizeof pairs / sizeof *pairs));
}

UNIT_TEST(an_unknown_error_number_gets_no_meaning)
{
    for (unsigned number = 0; number <= UINT8_MAX; number++) {
        assert_int_equal(ttc_error_meaning((uint8_t)number) != NULL,
                         number == 0x06 || number == 0x07 || number == 0x0A || number == 0xFF);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_the_lengths_of_the_dlc_table_are_legal),
        cmocka_unit_test(a_chunk_is_the_longest_legal_frame_that_needs_no_padding),
        cmocka_unit_test(frames_are_written_as_can_utils_writes_them),
        cmocka_unit_test(each_frame_gets_its_kind),
        cmocka_unit_test(other_frames_are_told_apart),
        cmocka_unit_test(messages_survive_a_round_trip_in_both_layouts),
        cmocka_unit_test(each_job_has_a_code_for_each_space),
        cmocka_unit_test(an_unknown_error_number_gets_no_meaning),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
