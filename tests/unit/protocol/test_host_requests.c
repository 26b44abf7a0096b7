#include "tests/unit/protocol/host_rig.h"

static struct job first;
static struct job second;

static void submit_write(struct job *job, uint16_t address, uint8_t device, const char *hex)
{
    rig_submit(rig_job(job, address, device, TTC_WRITE, 0, hex));
}

UNIT_TEST(a_late_reply_cannot_confirm_the_next_write)
{
    rig_start(rig_settings());
    submit_write(&first, 0x7500, 0x35, "01");
    submit_write(&second, 0x7500, 0x35, "02");
    rig_expect(0x7500, 0x35, 0x08, "01");
    rig_wait(249);
    assert_int_equal(first.done, 0);
    rig_wait(1);
    assert_outcome(first, TTC_OUTCOME_TIMEOUT);

    rig_wait(249);
    rig_hear(0x7500, 0x35, 0x18, "01");
    rig_expect_nothing();
    assert_int_equal(second.done, 0);
    rig_wait(1);
    rig_expect(0x7500, 0x35, 0x08, "02");
    rig_hear(0x7500, 0x35, 0x18, "02");
    assert_outcome(second, TTC_OUTCOME_DONE);
    rig_stop();
}

UNIT_TEST(a_timeout_holds_back_only_that_device_and_base)
{
    rig_start(rig_settings());
    submit_write(&first, 0x7500, 0x35, "01");
    rig_wait(250);
    rig.taken = rig.sent;
    submit_write(&first, 0x7501, 0x35, "02");
    submit_write(&second, 0x7500, 0x36, "03");
    rig_expect(0x7501, 0x35, 0x08, "02");
    rig_expect(0x7500, 0x36, 0x08, "03");
    rig_stop();
}

UNIT_TEST(another_hosts_write_to_the_same_place_is_told_by_its_data)
{
    rig_start(rig_settings());
    submit_write(&first, 0x7500, 0x35, "01");
    rig_hear(0x7500, 0x35, 0x08, "02");
    rig_hear(0x7500, 0x35, 0x18, "02");
    assert_int_equal(first.done, 0);
    rig_hear(0x7500, 0x35, 0x18, "01");
    assert_outcome(first, TTC_OUTCOME_DONE);
    rig_stop();
}

UNIT_TEST(of_two_writes_and_one_error_the_other_reply_tells_whose_it_was)
{
    for (int ours_refused = 0; ours_refused <= 1; ours_refused++) {
        rig_start(rig_settings());
        submit_write(&first, 0x7500, 0x35, "01");
        rig_hear(0x7500, 0x35, 0x08, "02");
        rig_hear(0x7500, 0x35, 0x1A, "08FF");
        assert_int_equal(first.done, 0);
        rig_hear(0x7500, 0x35, 0x18, ours_refused ? "02" : "01");
        assert_outcome(first, ours_refused ? TTC_OUTCOME_REFUSED : TTC_OUTCOME_DONE);
        rig_stop();
    }
}

UNIT_TEST(a_write_past_its_deadline_never_reaches_the_port)
{
    rig_start(rig_settings());
    rig.port = TTC_TRANSMIT_BUSY;
    rig_job(&first, 0x7500, 0x35, TTC_WRITE, 0, "01")->deadline_us = (rig.now_ms + 100) * 1000;
    rig_submit(&first.request);
    submit_write(&second, 0x7500, 0x36, "02");
    rig_wait(100);
    assert_outcome(first, TTC_OUTCOME_EXPIRED);
    rig_wait(4900);
    assert_outcome(second, TTC_OUTCOME_EXPIRED);

    rig.port = TTC_TRANSMIT_SENT;
    rig_wait(1000);
    rig_expect_nothing();
    submit_write(&first, 0x7500, 0x35, "01");
    assert_int_equal(rig.deadlines_us[0], (rig.now_ms + 250) * 1000);
    rig_stop();
}

UNIT_TEST(a_lost_link_tells_sent_from_unsent_and_nothing_is_sent_later)
{
    rig_start(rig_settings());
    submit_write(&first, 0x7500, 0x35, "01");
    submit_write(&second, 0x7501, 0x35, "02");
    rig_set_link(false);
    assert_outcome(first, TTC_OUTCOME_INTERRUPTED);
    assert_outcome(second, TTC_OUTCOME_LINK_DOWN);
    rig_set_link(true);
    rig_wait(10000);
    assert_int_equal(rig.sent, 1);
    rig_stop();
}

UNIT_TEST(an_unconfirmed_write_is_done_once_it_was_on_the_wire)
{
    rig_start(rig_settings());
    rig.port = TTC_TRANSMIT_QUEUED;
    rig_submit(rig_job(&first, 0x7500, 0x35, TTC_UNCONFIRMED_WRITE, 0, "010203040506070809"));
    ttc_host_receive(rig.host, &rig.frames[0], true, rig_time());
    rig_wait(250);
    assert_int_equal(rig.sent, 2);
    assert_outcome(first, TTC_OUTCOME_TIMEOUT);
    assert_int_equal(first.request.done_length, 8);
    rig_stop();
}

UNIT_TEST(a_cancelled_write_is_dropped_unless_it_has_begun)
{
    rig_start(rig_settings());
    submit_write(&first, 0x7500, 0x35, "010203040506070809");
    submit_write(&second, 0x7600, 0x35, "01");
    ttc_request_cancel(&first.request);
    ttc_request_cancel(&second.request);
    rig_hear(0x7500, 0x35, 0x18, "0102030405060708");
    rig_hear(0x7508, 0x35, 0x18, "09");
    assert_outcome(first, TTC_OUTCOME_DONE);
    assert_outcome(second, TTC_OUTCOME_CANCELLED);
    assert_int_equal(rig.sent, 2);
    rig_stop();
}

UNIT_TEST(two_long_calls_for_one_result_run_one_after_the_other)
{
    rig_start(rig_settings());
    rig.port = TTC_TRANSMIT_BUSY;
    for (struct job *job = &first; job; job = job == &first ? &second : NULL) {
        rig_job(job, 0x7500, 0x35, TTC_UNCONFIRMED_WRITE, 0, "010203040506070809");
        job->request.call = (struct ttc_call){100, 0x7100, 0};
        job->request.rank = job == &first ? TTC_RANK_URGENT : TTC_RANK_USER;
        rig_submit(&job->request);
    }
    rig.port = TTC_TRANSMIT_SENT;
    rig_step();
    assert_int_equal(rig.sent, 2);
    rig_hear(0x7100, 0x35, 0x19, "AA");
    rig_hear(0x7100, 0x35, 0x19, "BB");
    assert_int_equal(first.result[0], 0xAA);
    assert_int_equal(second.result[0], 0xBB);
    rig_stop();
}

UNIT_TEST(our_traffic_keeps_to_its_share_and_urgent_writes_go_first)
{
    static const uint8_t data[4096];
    struct ttc_host_settings settings = rig_settings();

    settings.tx_share = 0.05;
    rig_start(settings);
    ttc_host_sample_load(rig.host, rig.now_ms * 1000);
    rig_job(&first, 0x8000, 0x35, TTC_CONFIG_UNCONFIRMED_WRITE, sizeof data, NULL)->data = data;
    rig_submit(&first.request);
    rig_wait(500);
    ttc_host_sample_load(rig.host, rig.now_ms * 1000);
    rig_wait(1000);
    ttc_host_sample_load(rig.host, rig.now_ms * 1000);
    assert_float_equal(ttc_host_load(rig.host)->share, 0.05, 0.001);

    rig.taken = rig.sent;
    rig_job(&second, 0x7500, 0x35, TTC_WRITE, 0, "00")->rank = TTC_RANK_URGENT;
    rig_submit(&second.request);
    rig_expect(0x7500, 0x35, 0x08, "00");
    assert_int_equal(first.done, 0);
    rig_stop();
}

/* Devices answer in any order, among events that look almost like their replies. */
UNIT_TEST(concurrent_reads_each_get_their_own_bytes)
{
    static struct job jobs[40];
    uint64_t seed = 2;

    rig_start(rig_settings());
    for (size_t i = 0; i < 40; i++) {
        rig_submit(rig_job(&jobs[i], (uint16_t)(0x7100 + unit_random(&seed) % 4),
                           (uint8_t)(0x30 + unit_random(&seed) % 5), TTC_READ,
                           (uint16_t)(1 + unit_random(&seed) % 64), NULL));
    }
    for (; rig.taken < rig.sent; rig_wait(3)) {
        size_t chosen = rig.taken + unit_random(&seed) % (rig.sent - rig.taken);
        struct ttc_frame request = rig.frames[chosen];
        struct ttc_header header = ttc_identifier_unpack(request.id, TTC_ROOT_A002);
        uint8_t bytes[8];
        char hex[17] = {0};

        rig.frames[chosen] = rig.frames[rig.taken++];
        for (size_t i = 0; i < request.data[0]; i++) {
            bytes[i] = (uint8_t)((header.address + i) * header.device);
        }
        ttc_format_hex(hex, bytes, request.data[0]);
        rig_hear(header.address, header.device, 0x19, request.data[0] == 1 ? "EEEE" : "EE");
        rig_hear(header.address, header.device, 0x19, hex);
    }
    for (size_t i = 0; i < 40; i++) {
        struct ttc_header header = jobs[i].request.header;
        assert_outcome(jobs[i], TTC_OUTCOME_DONE);
        for (size_t at = 0; at < jobs[i].request.length; at++) {
            assert_int_equal(jobs[i].result[at], (uint8_t)((header.address + at) * header.device));
        }
    }
    assert_int_equal(rig.uploads, 2 * rig.replies);
    rig_stop();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_late_reply_cannot_confirm_the_next_write),
        cmocka_unit_test(a_timeout_holds_back_only_that_device_and_base),
        cmocka_unit_test(another_hosts_write_to_the_same_place_is_told_by_its_data),
        cmocka_unit_test(of_two_writes_and_one_error_the_other_reply_tells_whose_it_was),
        cmocka_unit_test(a_write_past_its_deadline_never_reaches_the_port),
        cmocka_unit_test(a_lost_link_tells_sent_from_unsent_and_nothing_is_sent_later),
        cmocka_unit_test(an_unconfirmed_write_is_done_once_it_was_on_the_wire),
        cmocka_unit_test(a_cancelled_write_is_dropped_unless_it_has_begun),
        cmocka_unit_test(two_long_calls_for_one_result_run_one_after_the_other),
        cmocka_unit_test(our_traffic_keeps_to_its_share_and_urgent_writes_go_first),
        cmocka_unit_test(concurrent_reads_each_get_their_own_bytes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
