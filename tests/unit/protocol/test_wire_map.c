/* The meanings of register addresses, device addresses and state codes. */
#include "tests/unit/unit.h"

#include <stdio.h>

#include "protocol/wire/address_map.h"
#include "protocol/wire/device_address.h"
#include "protocol/wire/state.h"

static const char *or_dash(const char *text)
{
    return text ? text : "-";
}

UNIT_TEST(layers_mean_what_the_book_recommends)
{
    static const struct {
        uint16_t address;
        const char *meaning;
    } cases[] = {
        {0x0DFF, "common - - common"},
        {0x0E00, "common - - reserved"},
        {0x11FF, "system in local digital"},
        {0x1200, "system in derived digital"},
        {0x1400, "system in local analog"},
        {0x27FF, "system out local analog"},
        {0x3800, "system in/out derived analog"},
        {0x4BFF, "industry in derived analog"},
        {0x5C00, "industry out - spare"},
        {0x6E00, "industry in/out - reserved"},
        {0x7000, "device in local digital"},
        {0x7100, "device in derived digital"},
        {0x7600, "device out local analog"},
        {0x7B00, "device in/out derived analog"},
        {0x7C00, "device - - spare"},
        {0x7F00, "device - - reserved"},
        {0x8100, "configuration - - device-specific"},
        {0x9000, "configuration - - standardised"},
        {0xC000, "configuration - - reserved"},
        {0xD000, "configuration - - programmable"},
        {0xE000, "configuration - - mapping"},
        {0xF008, "configuration - - common"},
    };

    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        struct ttc_layer_meaning meaning = ttc_layer_meaning(cases[i].address);
        char text[80];
        snprintf(text, sizeof text, "%s %s %s %s", meaning.scope, or_dash(meaning.direction),
                 or_dash(meaning.origin), meaning.kind);
        assert_string_equal(text, cases[i].meaning);
    }
    assert_int_equal(ttc_segment_of(0x1400), 0x1000);
    assert_int_equal(ttc_layer_of(0x1400), 5);
    assert_int_equal(ttc_layer_of(0x6FFF), 16);
}

UNIT_TEST(ranges_end_with_their_space)
{
    assert_string_equal(ttc_space_name(ttc_space_of(0x6FFF)), "system");
    assert_string_equal(ttc_space_name(ttc_space_of(0x7000)), "device");
    assert_string_equal(ttc_space_name(ttc_space_of(0x7FFF)), "device");
    assert_string_equal(ttc_space_name(ttc_space_of(0x8000)), "configuration");
    assert_true(ttc_range_fits_space(0x8000, 0x8000));
    assert_false(ttc_range_fits_space(0x8000, 0x8001));
    assert_false(ttc_range_fits_space(0x0001, SIZE_MAX));
    assert_true(ttc_ranges_overlap(0xFFFE, 2, 0xFFFF, 1));
    assert_false(ttc_ranges_overlap(0x1000, 2, 0x1002, 1));
    assert_false(ttc_ranges_overlap(0x1002, 1, 0x1000, 2));
}

UNIT_TEST(device_addresses_have_roles)
{
    static const struct {
        uint8_t last;
        const char *role;
    } runs[] = {{0x00, "broadcast"}, {0x03, "heartbeater"}, {0x05, "manager"}, {0x07, "host"},
                {0x5F, "device"},    {0x6F, "group"},       {0x7F, "reserved"}};
    struct ttc_device_set groups = ttc_default_groups();
    uint8_t device = 0;

    for (size_t i = 0; i < sizeof runs / sizeof *runs; i++) {
        for (; device <= runs[i].last; device++) {
            assert_string_equal(ttc_device_role(device, &groups), runs[i].role);
        }
    }
    ttc_device_set_put(&groups, 0x60, false);
    ttc_device_set_put(&groups, 0x35, true);
    ttc_device_set_put(&groups, 0x80, true);
    assert_string_equal(ttc_device_role(0x60, &groups), "device");
    assert_true(ttc_device_is_multicast(0x35, &groups));
    assert_false(ttc_device_set_has(&groups, 0x80));
}

UNIT_TEST(only_nine_codes_are_states)
{
    static const char *const names[256] = {
        [0x11] = "reset",   [0x22] = "configuration", [0x2E] = "configuration",
        [0x33] = "running", [0x3E] = "running",       [0x44] = "stopped",
        [0x4E] = "stopped", [0x55] = "silent",        [0x5E] = "silent"};

    for (unsigned code = 0; code <= UINT8_MAX; code++) {
        enum ttc_state decoded = ttc_state_of_code((uint8_t)code);
        bool safe = ttc_state_code_is_safe((uint8_t)code);

        assert_string_equal(or_dash(ttc_state_name(decoded)), or_dash(names[code]));
        assert_int_equal(safe, names[code] && code % 16 == 0xE);
        if (names[code]) {
            assert_int_equal(ttc_state_code(decoded, safe), code);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(layers_mean_what_the_book_recommends),
        cmocka_unit_test(ranges_end_with_their_space),
        cmocka_unit_test(device_addresses_have_roles),
        cmocka_unit_test(only_nine_codes_are_states),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
