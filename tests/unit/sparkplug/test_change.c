/* The stored form of a change. */
#include <stdlib.h>
#include <string.h>

#include "bridges/sparkplug/format/change.h"
#include "tests/unit/unit.h"

UNIT_TEST(format_1_is_as_its_header_says)
{
    static const uint8_t stored[] = {2, 1,   0, 0,    0,    0,    0,    0,    2,    1,    1,   8,
                                     0, 'v', 0, 0xFE, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF};
    struct buffer buffer = {0};

    change_append(
        &buffer,
        &(struct change){"v", {DATATYPE_INT16, TTC_QUALITY_STALE, 0x102, {.i = -2}, NULL, 0}});
    assert_int_equal(buffer.size, sizeof stored);
    assert_memory_equal(buffer.bytes, stored, sizeof stored);
    buffer_free(&buffer);
}

UNIT_TEST(a_change_comes_back_whole_or_not_at_all)
{
    uint64_t seed = 7;
    uint8_t value[TTC_TAG_MAX_SIZE];

    for (unsigned round = 0; round < 500; round++) {
        char name[UINT8_MAX + 1] = "";
        struct change change = {name, {.unix_ms = (int64_t)unit_random(&seed)}};
        struct change read;
        struct buffer buffer = {0};

        memset(name, 'n', unit_random(&seed) % sizeof name);
        memset(value, (int)round, sizeof value);
        change.sample.type = round % 13 == 0 ? DATATYPE_BYTES : round % 13;
        change.sample.quality = round % 3;
        if (datatype_has_bytes(change.sample.type)) {
            change.sample.bytes = value;
            change.sample.length = unit_random(&seed) % (sizeof value + 1);
        } else {
            change.sample.number.u = unit_random(&seed);
        }
        change_append(&buffer, &change);

        assert_int_equal(change_decode(buffer.bytes, buffer.size, &read), buffer.size);
        assert_string_equal(read.name, name);
        assert_true(samples_agree(&read.sample, &change.sample));
        assert_int_equal(read.sample.unix_ms, change.sample.unix_ms);
        for (size_t size = 0; size < buffer.size; size++) {
            assert_int_equal(change_decode(buffer.bytes, size, &read), 0);
        }
        buffer_free(&buffer);
    }
}

UNIT_TEST(a_damaged_header_is_refused)
{
    /* The datatype, the quality, the two lengths, the name's end, and the name. */
    static const size_t places[] = {8, 9, 10, 11, 14, 13};

    for (size_t i = 0; i < sizeof places / sizeof *places; i++) {
        struct buffer buffer = {0};
        struct change read;

        change_append(&buffer, &(struct change){"v", {.type = DATATYPE_INT8}});
        memset(buffer_extend(&buffer, 100), 1, 100);
        buffer.bytes[places[i]] = places[i] == 13 ? '\0' : 99;
        assert_int_equal(change_decode(buffer.bytes, buffer.size, &read), 0);
        buffer_free(&buffer);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(format_1_is_as_its_header_says),
        cmocka_unit_test(a_change_comes_back_whole_or_not_at_all),
        cmocka_unit_test(a_damaged_header_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
