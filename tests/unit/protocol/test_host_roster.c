#include "tests/unit/protocol/host_rig.h"

static const struct ttc_roster_entry *entry(uint8_t device)
{
    return &ttc_host_roster(rig.host)->entries[device];
}

static enum ttc_quality quality(uint16_t address)
{
    return ttc_mirror_summarize(ttc_host_mirror(rig.host), address, 1).quality;
}

UNIT_TEST(a_steady_value_of_a_device_that_answers_probes_stays_good)
{
    rig_start(rig_settings());
    rig_hear(0x1400, 0x35, 0x19, "01");
    for (int round = 0; round < 20; round++) {
        rig_wait(4999);
        rig_expect_nothing();
        rig_wait(1);
        rig_expect(0xF008, 0x35, 0x0E, "01");
        rig_hear(0xF008, 0x35, 0x1E, "33");
    }
    assert_int_equal(quality(0x1400), TTC_QUALITY_GOOD);
    assert_int_equal(rig.uploads, 2); /* the value, and the first news of the state */

    rig_wait(5249);
    assert_int_equal(entry(0x35)->presence, TTC_PRESENCE_ONLINE);
    rig_wait(1);
    assert_int_equal(entry(0x35)->presence, TTC_PRESENCE_OFFLINE);
    assert_int_equal(quality(0x1400), TTC_QUALITY_STALE);
    rig_stop();
}

UNIT_TEST(a_refusal_of_the_probe_proves_life)
{
    rig_start(rig_settings());
    rig_hear(0x1400, 0x35, 0x19, "01");
    rig_wait(5000);
    rig_hear(0xF008, 0x35, 0x1F, "0E06");
    rig_wait(4000);
    assert_int_equal(entry(0x35)->presence, TTC_PRESENCE_ONLINE);
    rig_stop();
}

UNIT_TEST(a_device_that_talks_but_answers_no_probe_is_online_until_it_falls_quiet)
{
    rig_start(rig_settings());
    for (int second = 0; second < 30; second++) {
        rig_hear(0x1400, 0x35, 0x19, "01");
        rig_wait(900);
        assert_int_equal(entry(0x35)->presence, TTC_PRESENCE_ONLINE);
    }
    rig_wait(5249 - 900);
    assert_int_equal(quality(0x1400), TTC_QUALITY_GOOD);
    rig_wait(1);
    assert_int_equal(entry(0x35)->presence, TTC_PRESENCE_OFFLINE);
    rig_stop();
}

UNIT_TEST(another_hosts_requests_keep_nobody_alive)
{
    struct ttc_host_settings settings = rig_settings();

    settings.access = TTC_ACCESS_LISTEN;
    rig_start(settings);
    rig_hear(0x1400, 0x35, 0x19, "01");
    for (int round = 0; round < 5; round++) {
        rig_hear(0x7100, 0x35, 0x09, "01");
        rig_wait(1000);
    }
    assert_int_equal(entry(0x35)->presence, TTC_PRESENCE_OFFLINE);
    assert_int_equal(rig.sent, 0);
    rig_stop();
}

UNIT_TEST(with_the_link_down_nobody_is_online_and_then_all_are_asked)
{
    rig_start(rig_settings());
    rig_hear(0x1400, 0x35, 0x19, "01");
    rig_hear(0xF008, 0x36, 0x1E, "44");
    rig_set_link(false);
    assert_int_equal(entry(0x35)->presence, TTC_PRESENCE_OFFLINE);
    assert_int_equal(entry(0x36)->presence, TTC_PRESENCE_OFFLINE);

    rig_set_link(true);
    rig_expect(0xF008, 0x35, 0x0E, "01");
    rig_expect(0xF008, 0x36, 0x0E, "01");
    rig_hear(0xF008, 0x35, 0x1E, "33");
    assert_int_equal(entry(0x35)->presence, TTC_PRESENCE_ONLINE);
    assert_int_equal(quality(0x1400), TTC_QUALITY_STALE);
    rig_stop();
}

UNIT_TEST(a_broadcast_does_not_wait_for_hosts_without_registers)
{
    rig_start(rig_settings());
    rig_hear(0x2000, 0x07, 0x19, "01");
    rig_hear(0x1400, 0x35, 0x19, "01");
    struct ttc_device_set members = ttc_roster_members(ttc_host_roster(rig.host), TTC_BROADCAST);
    assert_true(ttc_device_set_has(&members, 0x35));
    assert_false(ttc_device_set_has(&members, 0x07));
    rig_stop();
}

UNIT_TEST(the_heartbeat_is_lost_after_three_periods)
{
    rig_start(rig_settings());
    rig_hear(0x0A02, 0x01, 0x19, "0000000000006400");
    rig_wait(299);
    assert_true(ttc_host_pulse(rig.host)->alive);
    rig_wait(1);
    assert_false(ttc_host_pulse(rig.host)->alive);
    assert_int_equal(rig.notices[TTC_NOTICE_HEARTBEAT_LOST], 1);

    rig_hear(0x0A02, 0x01, 0x19, "0000001000006400");
    assert_true(ttc_host_pulse(rig.host)->alive);
    assert_int_equal(ttc_host_pulse(rig.host)->jumps, 1);
    rig_stop();
}

UNIT_TEST(a_conflict_ends_without_a_loss_when_either_heartbeater_stops)
{
    for (uint8_t survivor = 1; survivor <= 2; survivor++) {
        rig_start(rig_settings());
        for (int round = 0; round < 10; round++) {
            for (uint8_t device = 1; device <= 2; device++) {
                if (round < 3 || device == survivor) {
                    rig_hear(0x0A02, device, 0x19, "0000000000006400");
                }
                rig_wait(50);
            }
        }
        const struct ttc_pulse *pulse = ttc_host_pulse(rig.host);
        assert_true(pulse->alive && !pulse->conflict);
        assert_int_equal(pulse->device, survivor);
        assert_int_equal(rig.notices[TTC_NOTICE_HEARTBEAT_CONFLICT], 1);
        assert_int_equal(rig.notices[TTC_NOTICE_HEARTBEAT_LOST], 0);
        rig_stop();
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_steady_value_of_a_device_that_answers_probes_stays_good),
        cmocka_unit_test(a_refusal_of_the_probe_proves_life),
        cmocka_unit_test(a_device_that_talks_but_answers_no_probe_is_online_until_it_falls_quiet),
        cmocka_unit_test(another_hosts_requests_keep_nobody_alive),
        cmocka_unit_test(with_the_link_down_nobody_is_online_and_then_all_are_asked),
        cmocka_unit_test(a_broadcast_does_not_wait_for_hosts_without_registers),
        cmocka_unit_test(the_heartbeat_is_lost_after_three_periods),
        cmocka_unit_test(a_conflict_ends_without_a_loss_when_either_heartbeater_stops),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
