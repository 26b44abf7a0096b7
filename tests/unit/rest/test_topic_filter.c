#include "bridges/rest/streams/topic_filter.h"
#include "tests/unit/unit.h"

#include <mosquitto.h>
#include <stdio.h>

static void make_path(uint64_t *seed, const char *const *levels, size_t level_count, char *out)
{
    size_t depth = 1 + unit_random(seed) % 4;
    for (size_t i = 0; i < depth; i++) {
        out += sprintf(out, "%s%s", i > 0 ? "/" : "", levels[unit_random(seed) % level_count]);
    }
}

UNIT_TEST(filters_mean_what_they_mean_to_mosquitto)
{
    static const char *const levels[] = {"a", "ab", "b", "+", "#", "a+", "#b"};
    uint64_t seed = 7;
    int matched = 0;

    for (int round = 0; round < 20000; round++) {
        char filter[32];
        char topic[32];
        struct reason why;
        bool expected = false;
        make_path(&seed, levels, 7, filter);
        make_path(&seed, levels, 3, topic);

        bool is_valid = mosquitto_sub_topic_check(filter) == MOSQ_ERR_SUCCESS;
        assert_int_equal(topic_filter_check(filter, &why), is_valid);
        if (is_valid) {
            mosquitto_topic_matches_sub(filter, topic, &expected);
            if (topic_filter_matches(filter, topic) != expected) {
                fail_msg("%s on %s", filter, topic);
            }
            matched += expected;
        }
    }
    assert_in_range(matched, 1000, 10000);
}

UNIT_TEST(a_filter_cut_at_its_hash_is_refused)
{
    struct reason why;
    assert_false(topic_filter_check("", &why));
    assert_false(topic_filter_check("line1/", &why));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(filters_mean_what_they_mean_to_mosquitto),
        cmocka_unit_test(a_filter_cut_at_its_hash_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
