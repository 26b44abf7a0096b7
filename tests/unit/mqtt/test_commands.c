#include <stdio.h>
#include <string.h>

#include "bridges/mqtt/commands/repeats.h"
#include "bridges/mqtt/commands/request.h"
#include "tests/unit/unit.h"

static uint64_t fingerprint(const char *text)
{
    struct mqtt_request request;
    struct problem problem;

    assert_true(mqtt_request_parse("t", text, strlen(text), &request, &problem));
    mqtt_request_free(&request);
    return request.fingerprint;
}

UNIT_TEST(a_fingerprint_follows_meaning_not_layout)
{
    static const char *const distinct[] = {
        "{\"id\":1,\"value\":2}",
        "{\"id\":2,\"value\":1}",
        "{\"id\":1,\"value\":\"2\"}",
        "{\"id\":1,\"value\":true}",
        "{\"id\":1,\"value\":false}",
        "{\"id\":1,\"value\":[1,2]}",
        "{\"id\":1,\"value\":[2,1]}",
        "{\"id\":1,\"value\":2,\"expires\":5}",
        "{\"id\":1,\"value\":18446744073709551614}",
        "{\"id\":1,\"value\":18446744073709551615}",
    };

    assert_int_equal(fingerprint(distinct[0]), fingerprint(" { \"value\": 2,\n\"id\": 1 }"));
    for (size_t i = 0; i < sizeof distinct / sizeof *distinct; i++) {
        for (size_t j = 0; j < i; j++) {
            assert_int_not_equal(fingerprint(distinct[i]), fingerprint(distinct[j]));
        }
    }
}

UNIT_TEST(bare_values_keep_their_kind)
{
    static const struct {
        const char *payload;
        int type;
        const char *text;
    } cases[] = {{"73.20", cJSON_Number, "73.20"},
                 {"true", cJSON_True, NULL},
                 {"\"a b\"", cJSON_String, "a b"},
                 {" open\r\n", cJSON_String, "open"},
                 {"0x10", cJSON_String, "0x10"},
                 {"12,5", cJSON_String, "12,5"},
                 {"\xE5\xBC\x80", cJSON_String, "\xE5\xBC\x80"}};

    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        struct mqtt_request request;
        struct problem problem;
        assert_true(mqtt_request_parse("valve", cases[i].payload, strlen(cases[i].payload),
                                       &request, &problem));
        const cJSON *value = cJSON_GetObjectItemCaseSensitive(request.fields, "value");
        assert_int_equal(value->type, cases[i].type);
        if (cases[i].text) {
            assert_string_equal(value->valuestring, cases[i].text);
        }
        mqtt_request_free(&request);
    }
}

UNIT_TEST(broken_payloads_are_not_taken_for_text)
{
    static const char *const cases[] = {"{\"value\":1", "\"open", "[1",          "  ",
                                        "\xFF",         "a\tb",   "{\"id\":[]}", "{\"tag\":\"b\"}"};
    struct mqtt_request request;
    struct problem problem;

    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        assert_false(mqtt_request_parse("valve", cases[i], strlen(cases[i]), &request, &problem));
        assert_int_equal(problem.code, PROBLEM_BAD_REQUEST);
        mqtt_request_free(&request);
    }
    assert_false(mqtt_request_parse("valve", "1\0002", 3, &request, &problem));
    mqtt_request_free(&request);
}

UNIT_TEST(a_repeat_is_known_for_a_minute_after_it_was_last_heard)
{
    struct repeats repeats;
    uint64_t now_us = 5;

    repeats_init(&repeats);
    assert_true(repeats_add(&repeats, "a", "1", 42, now_us, &repeats));
    repeats_finish(&repeats, "a", "1", &repeats, &(struct command_result){200, "{}", 2});
    assert_null(repeats_match(&repeats, "b", "1", 42, now_us));
    assert_null(repeats_match(&repeats, "a", "\"1\"", 42, now_us));
    for (int i = 0; i < 3; i++) {
        now_us += REPEATS_KEEP_US;
        assert_int_equal(repeats_match(&repeats, "a", "1", 42, now_us)->result.status, 200);
    }
    assert_null(repeats_match(&repeats, "a", "1", 42, now_us + REPEATS_KEEP_US + 1));
    assert_int_equal(repeats.bytes, 0);
}

UNIT_TEST(a_replaced_command_leaves_no_result)
{
    struct repeats repeats;
    int first;
    int second;

    repeats_init(&repeats);
    repeats_add(&repeats, "a", "1", 42, 0, &first);
    assert_null(repeats_match(&repeats, "a", "1", 43, 0));
    repeats_add(&repeats, "a", "1", 43, 0, &second);
    repeats_finish(&repeats, "a", "1", &first, &(struct command_result){200, "{}", 2});
    assert_ptr_equal(repeats_match(&repeats, "a", "1", 43, 0)->running, &second);
    repeats_free(&repeats);
}

UNIT_TEST(a_full_memory_refuses_and_forgets_nothing)
{
    struct repeats repeats;
    char id[16];
    int count = 0;

    repeats_init(&repeats);
    do {
        snprintf(id, sizeof id, "%d", count++);
    } while (repeats_add(&repeats, "line1/command", id, 1, 0, NULL));
    assert_in_range(count, 20000, 60000);
    assert_non_null(repeats_match(&repeats, "line1/command", "0", 1, 0));
    repeats_free(&repeats);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_fingerprint_follows_meaning_not_layout),
        cmocka_unit_test(bare_values_keep_their_kind),
        cmocka_unit_test(broken_payloads_are_not_taken_for_text),
        cmocka_unit_test(a_repeat_is_known_for_a_minute_after_it_was_last_heard),
        cmocka_unit_test(a_replaced_command_leaves_no_result),
        cmocka_unit_test(a_full_memory_refuses_and_forgets_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
