#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "bridges/common/json_reader.h"
#include "bridges/common/json_writer.h"
#include "tests/unit/unit.h"

UNIT_TEST(numbers_are_written_whole_and_short)
{
    struct json_writer json = {0};

    json_begin_array(&json, NULL);
    json_uint(&json, NULL, UINT64_MAX);
    json_int(&json, NULL, INT64_MIN);
    json_float(&json, NULL, 0.1F);
    json_double(&json, NULL, -0.3);
    json_double(&json, NULL, 0.1 + 0.2);
    json_double(&json, NULL, 100);
    json_double(&json, NULL, 0.005);
    json_double(&json, NULL, NAN);
    json_float(&json, NULL, INFINITY);
    json_end_array(&json);
    assert_string_equal(json.text, "[18446744073709551615,-9223372036854775808,0.1,-0.3,"
                                   "0.30000000000000004,100,0.005,null,null]");
    json_free(&json);
}

UNIT_TEST(cjson_reads_back_every_number_and_text)
{
    struct json_writer json = {0};
    uint64_t seed = 11;

    for (int round = 0; round < 20000; round++) {
        union {
            uint64_t bits;
            double number;
        } drawn = {unit_random(&seed)};
        double number = round % 2 ? drawn.number : (double)(int32_t)drawn.bits / 1000;
        char text[9] = {0};
        for (size_t i = 0; i < 8; i++) {
            text[i] = (char)(1 + unit_random(&seed) % 127);
        }
        json_reset(&json);
        json_begin_object(&json, NULL);
        json_string(&json, text, text);
        json_double(&json, "n", number);
        json_end_object(&json);

        cJSON *object = cJSON_Parse(json.text);
        assert_non_null(object);
        assert_string_equal(object->child->string, text);
        assert_string_equal(object->child->valuestring, text);
        assert_true(isfinite(number) ? object->child->next->valuedouble == number
                                     : cJSON_IsNull(object->child->next));
        cJSON_Delete(object);
    }
    json_free(&json);
}

UNIT_TEST(bytes_that_are_not_utf8_are_replaced)
{
    struct json_writer json = {0};

    json_string(&json, NULL,
                "\xB0"
                "C \xE6\xB3\xB5 \xE6\xB3");
    assert_string_equal(json.text, "\"\\uFFFDC \xE6\xB3\xB5 \\uFFFD\\uFFFD\"");
    json_free(&json);
}

UNIT_TEST(what_cjson_would_misread_is_refused)
{
    static const char *const texts[] = {
        "",
        "0x10",
        "{} {}",
        "1e999",
        "\"a\\u0000b\"",
        "{\"data\":\"12\\uZZZZ34\"}",
        "\"\\u12",
        "\00641",
        "\"a\nb\"",
        "\"\xFF\"",
        "{\"a\":1,\"a\":2}",
        "[[[[[[[[[1]]]]]]]]]",
    };
    struct reason why;

    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++) {
        why.text[0] = '\0';
        assert_null(json_parse(texts[i], strlen(texts[i]), &why));
        assert_true(strlen(why.text) > 0);
    }
    cJSON *number = json_parse(" 18446744073709551615\n", 22, &why);
    assert_string_equal(number->valuestring, "18446744073709551615");
    cJSON_Delete(number);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_are_written_whole_and_short),
        cmocka_unit_test(cjson_reads_back_every_number_and_text),
        cmocka_unit_test(bytes_that_are_not_utf8_are_replaced),
        cmocka_unit_test(what_cjson_would_misread_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
