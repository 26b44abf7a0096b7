#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "tests/unit/protocol/host_rig.h"

static struct ttc_tag tag_at(uint8_t device, uint16_t address, uint16_t size, uint32_t poll_ms)
{
    return (struct ttc_tag){.name = "tag",
                            .scale = 1,
                            .min = -INFINITY,
                            .max = INFINITY,
                            .poll_ms = poll_ms,
                            .type = {size <= 2 ? TTC_SIGNED : TTC_BYTES, size},
                            .address = address,
                            .device = device,
                            .bit = TTC_TAG_WHOLE_BYTE};
}

static void start_with(const struct ttc_tag *tags, size_t count)
{
    rig_start(rig_settings());
    assert_true(ttc_host_set_tags(rig.host, tags, count, rig.now_ms * 1000));
    rig_step();
}

UNIT_TEST(every_scaled_value_is_the_decimal_that_a_person_would_write_and_goes_back)
{
    struct ttc_tag tag = tag_at(0, 0x1400, 2, 0);

    tag.scale = 0.01;
    tag.offset = -273.15;
    for (int raw = INT16_MIN; raw <= INT16_MAX; raw++) {
        char text[16];
        union ttc_number back;
        snprintf(text, sizeof text, "%de-2", raw - 27315);
        double value = ttc_tag_value(&tag, (union ttc_number){.i = raw});
        assert_true(value == strtod(text, NULL));
        assert_true(ttc_tag_raw_of_value(&tag, value, &back));
        assert_int_equal(back.i, raw);
    }
}

static void count_visit(void *visits, uint32_t position)
{
    ((int *)visits)[position]++;
}

UNIT_TEST(the_index_visits_exactly_the_tags_that_a_range_touches)
{
    enum {
        COUNT = 500
    };
    static struct ttc_tag tags[COUNT];
    struct ttc_tag_index index;
    uint64_t seed = 5;

    for (size_t i = 0; i < COUNT; i++) {
        tags[i] = tag_at((uint8_t)(0x30 + i % 2), (uint16_t)(0x7100 + unit_random(&seed) % 600),
                         (uint16_t)(1 + unit_random(&seed) % 40), 0);
    }
    assert_true(ttc_tag_index_init(&index, tags, COUNT));
    for (int round = 0; round < 300; round++) {
        int visits[COUNT] = {0};
        int address = 0x70E0 + (int)(unit_random(&seed) % 700);
        int length = 1 + (int)(unit_random(&seed) % 64);
        ttc_tag_index_visit(&index, 0x30, (uint16_t)address, (size_t)length, count_visit, visits);
        for (size_t i = 0; i < COUNT; i++) {
            assert_int_equal(visits[i], tags[i].device == 0x30 &&
                                            tags[i].address < address + length &&
                                            address < tags[i].address + tags[i].type.size);
        }
    }
    ttc_tag_index_free(&index);
}

UNIT_TEST(a_merged_read_that_is_refused_is_tried_tag_by_tag)
{
    struct ttc_tag tags[] = {tag_at(0x35, 0x7100, 2, 0), tag_at(0x35, 0x7102, 2, 0),
                             tag_at(0x35, 0x7105, 1, 0)};

    start_with(tags, 3);
    rig_expect(0x7100, 0x35, 0x09, "04");
    rig_hear(0x7100, 0x35, 0x1A, "0906");
    rig_expect(0x7105, 0x35, 0x09, "01");
    rig_hear(0x7105, 0x35, 0x19, "05");
    rig_expect(0x7100, 0x35, 0x09, "02");
    rig_hear(0x7100, 0x35, 0x19, "0100");
    rig_expect(0x7102, 0x35, 0x09, "02");
    rig_hear(0x7102, 0x35, 0x1A, "0906");
    rig_wait(4000);
    rig_expect_nothing();
    assert_int_equal(rig.changes[TTC_CHANGE_TAG], 2);
    assert_int_equal(rig.notices[TTC_NOTICE_POLL_REFUSED], 1);
    rig_stop();
}

static void answer_all(void)
{
    while (rig.taken < rig.sent) {
        struct ttc_header header = ttc_identifier_unpack(rig.frames[rig.taken++].id, TTC_ROOT_A002);
        rig_hear(header.address, header.device, ttc_function_reply(header.function), "33");
    }
}

UNIT_TEST(polls_spread_over_their_period)
{
    static struct ttc_tag tags[100];

    for (size_t i = 0; i < 100; i++) {
        tags[i] = tag_at(0x35, (uint16_t)(0x7100 + 2 * i), 1, 1000);
    }
    start_with(tags, 100);
    for (int tenth = 0; tenth < 30; tenth++) {
        size_t before = rig.sent;
        for (int ms = 0; ms < 100; ms++) {
            rig_wait(1);
            answer_all();
        }
        if (tenth >= 10) {
            assert_in_range(rig.sent - before, 8, 12);
        }
    }
    rig_stop();
}

UNIT_TEST(a_users_request_does_not_wait_for_polls)
{
    struct ttc_tag tags[] = {tag_at(0x35, 0x7100, 1, 10), tag_at(0x35, 0x7110, 1, 10)};
    static struct job job;

    start_with(tags, 2);
    rig_expect(0x7100, 0x35, 0x09, "01");
    rig_submit(rig_job(&job, 0x7200, 0x35, TTC_READ, 1, NULL));
    rig_expect(0x7200, 0x35, 0x09, "01");
    rig_stop();
}

UNIT_TEST(a_tag_is_read_again_after_an_unconfirmed_write)
{
    struct ttc_tag tag = tag_at(0x35, 0x7500, 1, 0);

    start_with(&tag, 1);
    answer_all();
    rig_hear(0x7500, 0x35, 0x17, "07");
    assert_int_equal(ttc_tag_table_read(ttc_host_tags(rig.host), 0).bytes[0], 0x33);
    rig_expect(0x7500, 0x35, 0x09, "01");
    rig_stop();
}

static enum ttc_quality quality_of(uint32_t position)
{
    return ttc_tag_table_read(ttc_host_tags(rig.host), position).quality;
}

UNIT_TEST(a_polled_tag_is_stale_while_its_polls_are_refused)
{
    struct ttc_tag tag = tag_at(0x35, 0x7100, 1, 1000);

    start_with(&tag, 1);
    answer_all();
    rig_wait(700);
    rig_expect(0x7100, 0x35, 0x09, "01");
    assert_int_equal(quality_of(0), TTC_QUALITY_GOOD);
    rig_hear(0x7100, 0x35, 0x1A, "0907");
    assert_int_equal(quality_of(0), TTC_QUALITY_STALE);
    rig_wait(1000);
    answer_all();
    assert_int_equal(quality_of(0), TTC_QUALITY_GOOD);
    assert_int_equal(rig.changes[TTC_CHANGE_TAG], 3);
    rig_stop();
}

UNIT_TEST(three_unanswered_polls_make_a_tag_stale_but_no_other)
{
    struct ttc_tag tags[] = {tag_at(0x35, 0x7100, 1, 1000), tag_at(0, 0x1400, 200, 1000),
                             tag_at(0x35, 0x7110, 1, 0), tag_at(0, 0x1500, 1, 0)};

    start_with(tags, 4);
    for (size_t i = 0; i < 4; i++) {
        for (uint16_t at = tags[i].type.size; at-- > 0;) {
            rig_hear((uint16_t)(tags[i].address + at), 0x35, 0x19, "01");
        }
    }
    rig_wait(600);
    assert_int_equal(quality_of(0), TTC_QUALITY_GOOD);
    assert_int_equal(quality_of(1), TTC_QUALITY_GOOD);
    size_t layer_changes = rig.changes[TTC_CHANGE_LAYER];
    rig_wait(3400);
    for (uint32_t i = 0; i < 4; i++) {
        assert_int_equal(quality_of(i), i < 2 ? TTC_QUALITY_STALE : TTC_QUALITY_GOOD);
    }
    assert_int_equal(rig.changes[TTC_CHANGE_TAG], 4 + 2);
    assert_int_equal(rig.changes[TTC_CHANGE_LAYER], layer_changes + 1);
    rig_stop();
}

UNIT_TEST(what_the_host_produces_stays_good_though_nobody_answers_its_polls)
{
    struct ttc_tag tag = tag_at(0, 0x2000, 1, 300);
    static struct job job;

    start_with(&tag, 1);
    rig_submit(rig_job(&job, 0x2000, 0x06, TTC_UPLOAD, 1, "07"));
    rig_wait(4000);
    assert_int_equal(quality_of(0), TTC_QUALITY_GOOD);
    rig_stop();
}

UNIT_TEST(an_overwritten_tag_that_cannot_be_read_is_stale)
{
    struct ttc_tag tags[] = {tag_at(0x35, 0x7500, 1, 0), tag_at(0x35, 0x7501, 1, 0)};

    for (int listens = 0; listens < 2; listens++) {
        struct ttc_host_settings settings = rig_settings();
        settings.access = listens ? TTC_ACCESS_LISTEN : TTC_ACCESS_READ;
        rig_start(settings);
        assert_true(ttc_host_set_tags(rig.host, tags, 2, rig.now_ms * 1000));
        rig_hear(0x7500, 0x35, 0x19, "0102");
        rig_hear(0x7500, 0x35, 0x17, "0902");
        assert_int_equal(quality_of(0), listens ? TTC_QUALITY_STALE : TTC_QUALITY_GOOD);
        rig_wait(1000);
        assert_int_equal(quality_of(0), TTC_QUALITY_STALE);
        assert_int_equal(quality_of(1), TTC_QUALITY_GOOD);
        rig_stop();
    }
}

UNIT_TEST(polls_and_reads_that_nobody_answers_take_turns)
{
    static struct ttc_tag tags[100];
    size_t counts[2] = {0};

    for (size_t i = 0; i < 100; i++) {
        tags[i] = tag_at(0, (uint16_t)(0x1400 + 2 * i), 1, i < 2 ? 100 : 0);
    }
    start_with(tags, 100);
    for (int ms = 0; ms < 2600; ms++) {
        rig_wait(1);
        while (rig.taken < rig.sent) {
            uint16_t address =
                ttc_identifier_unpack(rig.frames[rig.taken++].id, TTC_ROOT_A002).address;
            counts[address < 0x1404]++;
            if (address < 0x1404) {
                rig_hear(address, 0x35, 0x19, "01");
            }
        }
    }
    assert_in_range(counts[0], 10, 11);
    assert_in_range(counts[1], 20, 24);
    rig_stop();
}

UNIT_TEST(a_poll_of_several_frames_is_one_change)
{
    struct ttc_tag tag = tag_at(0x35, 0x7100, 12, 1000);

    start_with(&tag, 1);
    rig_hear(0x7100, 0x35, 0x19, "0101010101010101");
    rig_hear(0x7108, 0x35, 0x19, "01010101");
    rig_wait(700);
    rig_hear(0x7100, 0x35, 0x19, "0202020202020202");
    assert_int_equal(rig.changes[TTC_CHANGE_TAG], 1);
    rig_hear(0x7108, 0x35, 0x19, "02020202");
    assert_int_equal(rig.changes[TTC_CHANGE_TAG], 2);
    rig_hear(0x7108, 0x35, 0x19, "03");
    assert_int_equal(rig.changes[TTC_CHANGE_TAG], 3);
    rig_stop();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_scaled_value_is_the_decimal_that_a_person_would_write_and_goes_back),
        cmocka_unit_test(the_index_visits_exactly_the_tags_that_a_range_touches),
        cmocka_unit_test(a_merged_read_that_is_refused_is_tried_tag_by_tag),
        cmocka_unit_test(polls_spread_over_their_period),
        cmocka_unit_test(a_users_request_does_not_wait_for_polls),
        cmocka_unit_test(a_tag_is_read_again_after_an_unconfirmed_write),
        cmocka_unit_test(a_polled_tag_is_stale_while_its_polls_are_refused),
        cmocka_unit_test(three_unanswered_polls_make_a_tag_stale_but_no_other),
        cmocka_unit_test(what_the_host_produces_stays_good_though_nobody_answers_its_polls),
        cmocka_unit_test(an_overwritten_tag_that_cannot_be_read_is_stale),
        cmocka_unit_test(polls_and_reads_that_nobody_answers_take_turns),
        cmocka_unit_test(a_poll_of_several_frames_is_one_change),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
