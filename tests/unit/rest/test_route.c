#include <stdio.h>
#include <string.h>

#include "bridges/rest/route.h"
#include "tests/unit/unit.h"

static struct route_match match;
static struct problem problem;

static void assert_refused(const char *method, const char *target, enum problem_code code,
                           const char *words)
{
    assert_false(route_find(method, target, &match, &problem));
    assert_int_equal(problem.code, code);
    if (!strstr(problem.detail.text, words)) {
        fail_msg("%s: \"%s\" lacks \"%s\"", target, problem.detail.text, words);
    }
}

UNIT_TEST(every_route_is_reached_by_its_own_pattern)
{
    for (const struct route *route = routes; route < routes + route_count; route++) {
        assert_true(route_find(route->method, route->pattern, &match, &problem));
        assert_ptr_equal(match.route, route);
    }
}

UNIT_TEST(path_and_query_become_fields)
{
    assert_true(route_find("GET", "/api/v1/buses/line1/devices/0x35/registers/7100h?length=4&&a",
                           &match, &problem));
    assert_int_equal(match.route->op, COMMAND_READ);
    assert_int_equal(match.field_count, 5);
    assert_string_equal(route_field(&match, "bus"), "line1");
    assert_string_equal(route_field(&match, "device"), "0x35");
    assert_string_equal(route_field(&match, "address"), "7100h");
    assert_string_equal(route_field(&match, "length"), "4");
    assert_string_equal(route_field(&match, "a"), "");
    assert_null(route_field(&match, "type"));
}

UNIT_TEST(a_path_is_split_before_it_is_decoded)
{
    assert_true(route_find("PUT", "/api/v1/buses/a%2Fb/tags/%E6%b6%B2+%3F%2541", &match, &problem));
    assert_string_equal(route_field(&match, "bus"), "a/b");
    assert_string_equal(route_field(&match, "tag"), "液+?%41");
    assert_refused("GET", "/api/v1/buses%2Fline1", PROBLEM_NOT_FOUND, "no route");
}

UNIT_TEST(a_plus_in_a_query_is_a_space)
{
    assert_true(route_find("GET", "/api/v1/buses/b/tags?search=a+b%2B", &match, &problem));
    assert_string_equal(route_field(&match, "search"), "a b+");
}

UNIT_TEST(what_is_not_text_is_refused)
{
    static const char *const targets[] = {
        "/api/v1/buses/b/tags/pump%00x", "/api/v1/buses/b/tags/%FF",    "/api/v1/buses/b/tags/50%",
        "/api/v1/buses/b/tags/%4",       "/api/v1/buses/b/tags/%C0%AF", "/api/v1/stream?topic=%zz",
        "/api/v1/stream?%00=1",
    };
    for (size_t i = 0; i < sizeof targets / sizeof *targets; i++) {
        assert_refused("GET", targets[i], PROBLEM_BAD_REQUEST, "percent-encoded");
    }
}

UNIT_TEST(a_field_is_given_once_and_known)
{
    assert_refused("GET", "/api/v1/buses/b/registers/0x1?length=1&length=2", PROBLEM_BAD_REQUEST,
                   "\"length\" is given twice");
    assert_refused("GET", "/api/v1/buses/b/registers/0x1?address=0x2", PROBLEM_BAD_REQUEST,
                   "\"address\" is given twice");
    assert_refused("GET", "/api/v1/buses/b/tags?lim=1", PROBLEM_BAD_REQUEST,
                   "takes: search offset limit");
    assert_refused("GET", "/api/v1/status?=", PROBLEM_BAD_REQUEST, "takes: none");
    assert_true(route_find("GET", "/api/v1/stream?topic=a&topic=b", &match, &problem));
    assert_int_equal(match.field_count, 2);
    assert_true(route_find("GET", "/console/a/b.js?v=1&v=2", &match, &problem));
    assert_string_equal(route_field(&match, "file"), "a/b.js");
}

UNIT_TEST(a_wrong_method_is_told_the_right_ones)
{
    assert_refused("POST", "/api/v1/buses/b/devices/0x35/answers/0x7100",
                   PROBLEM_METHOD_NOT_ALLOWED, "not POST");
    assert_string_equal(match.allow, "GET, HEAD, PUT, DELETE");
    assert_refused("HEAD", "/api/v1/buses/b/scan", PROBLEM_METHOD_NOT_ALLOWED, "takes POST");
    assert_refused("GET", "/api/v1/buses//devices", PROBLEM_NOT_FOUND, "no route");
    assert_refused("GET", "", PROBLEM_NOT_FOUND, "no route");
}

UNIT_TEST(the_longest_target_fits_and_no_more)
{
    static char target[ROUTE_MAX_TARGET_LENGTH + 2];
    size_t length = (size_t)sprintf(target, "/api/v1/buses/b/devices/d/answers/a?");

    for (int field = 3; field < ROUTE_MAX_FIELDS; field++) {
        length += (size_t)sprintf(target + length, "&%d", field);
    }
    memset(target + length, 'x', ROUTE_MAX_TARGET_LENGTH - length);
    assert_true(route_find("GET", target, &match, &problem));
    assert_true(match.storage_length <= sizeof match.storage);

    target[length] = '&';
    assert_refused("GET", target, PROBLEM_BAD_REQUEST, "more than 64 fields");
    target[ROUTE_MAX_TARGET_LENGTH] = 'x';
    assert_refused("GET", target, PROBLEM_BAD_REQUEST, "longer than 8192");
}

UNIT_TEST(any_bytes_survive_encoding_or_are_refused)
{
    uint64_t seed = 1;
    for (int round = 0; round < 5000; round++) {
        char name[5] = {0};
        char target[64] = "/api/v1/buses/b/tags/";
        bool is_ascii = true;
        for (size_t i = 0; i < 4; i++) {
            uint8_t byte = (uint8_t)(unit_random(&seed) % 160);
            is_ascii = is_ascii && byte > 0 && byte < 0x80;
            name[i] = (char)byte;
            sprintf(target + strlen(target), "%%%02x", byte);
        }
        assert_int_equal(route_find("GET", target, &match, &problem), is_ascii);
        if (is_ascii) {
            assert_string_equal(route_field(&match, "tag"), name);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_route_is_reached_by_its_own_pattern),
        cmocka_unit_test(path_and_query_become_fields),
        cmocka_unit_test(a_path_is_split_before_it_is_decoded),
        cmocka_unit_test(a_plus_in_a_query_is_a_space),
        cmocka_unit_test(what_is_not_text_is_refused),
        cmocka_unit_test(a_field_is_given_once_and_known),
        cmocka_unit_test(a_wrong_method_is_told_the_right_ones),
        cmocka_unit_test(the_longest_target_fits_and_no_more),
        cmocka_unit_test(any_bytes_survive_encoding_or_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
