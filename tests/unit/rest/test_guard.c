/* Above all the rules off loopback, where the end-to-end tests do not listen. */
#include "bridges/rest/guard.h"
#include "tests/unit/unit.h"

static const struct http_token tokens[] = {{"read-secret", "viewer", false},
                                           {"write-secret", "ops", true}};
static const char *const names[] = {"gateway.example"};

static struct admission admission;

/* The status that the request would get. */
static unsigned judge(struct http_config config, bool on_loopback, struct guarded_headers headers)
{
    struct guard guard = {&config, "listen.example", on_loopback};
    struct problem problem;
    return guard_admit(&guard, &headers, false, &admission, &problem)
               ? 200
               : problem_status(problem.code);
}

static unsigned judge_host(struct http_config config, bool on_loopback, const char *host)
{
    return judge(config, on_loopback,
                 (struct guarded_headers){.host = host, .authorization = "Bearer read-secret"});
}

UNIT_TEST(off_loopback_nobody_is_anonymous_unless_allowed)
{
    struct guarded_headers none = {0};
    assert_int_equal(judge((struct http_config){0}, false, none), 401);
    assert_false(admission.may_write);
    assert_int_equal(judge((struct http_config){.allow_anonymous = true}, false, none), 200);
    assert_true(admission.may_write);
    assert_int_equal(
        judge((struct http_config){.allow_anonymous = true, .tokens = tokens, .token_count = 2},
              false, none),
        401);
}

UNIT_TEST(only_a_whole_token_counts)
{
    static const char *const wrong[] = {"",
                                        "Bearer",
                                        "Bearer ",
                                        "Bearer write-secre",
                                        "Bearer write-secrets",
                                        "Bearer WRITE-SECRET",
                                        "Basic write-secret",
                                        "write-secret"};
    struct http_config config = {.tokens = tokens, .token_count = 2};

    for (size_t i = 0; i < sizeof wrong / sizeof *wrong; i++) {
        assert_int_equal(judge(config, true, (struct guarded_headers){.authorization = wrong[i]}),
                         401);
    }
    assert_int_equal(
        judge(config, true, (struct guarded_headers){.authorization = "bearer  write-secret"}),
        200);
    assert_true(admission.may_write);
    assert_string_equal(admission.token_name, "ops");
}

UNIT_TEST(addresses_and_known_names_pass_as_hosts)
{
    static const char *const ours[] = {"127.0.0.1", "192.0.2.1:80",   "[::1]:8080",
                                       "LOCALHOST", "listen.example", "Gateway.Example:8443"};
    static const char *const others[] = {"", "127.0.0.1.example", "localhost.example", "[name]",
                                         "gateway.example.org"};
    struct http_config config = {.allowed_hosts = names, .allowed_host_count = 1};

    for (size_t i = 0; i < sizeof ours / sizeof *ours; i++) {
        assert_int_equal(judge_host(config, true, ours[i]), 200);
    }
    for (size_t i = 0; i < sizeof others / sizeof *others; i++) {
        assert_int_equal(judge_host(config, true, others[i]), 403);
    }
}

UNIT_TEST(any_name_passes_only_off_loopback_with_tokens_and_no_list)
{
    struct http_config config = {.tokens = tokens, .token_count = 2};
    assert_int_equal(judge_host(config, false, "other.example"), 200);
    assert_int_equal(judge_host(config, true, "other.example"), 403);
    assert_int_equal(
        judge_host((struct http_config){.allow_anonymous = true}, false, "other.example"), 403);
    config.allowed_hosts = names;
    config.allowed_host_count = 1;
    assert_int_equal(judge_host(config, false, "other.example"), 403);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(off_loopback_nobody_is_anonymous_unless_allowed),
        cmocka_unit_test(only_a_whole_token_counts),
        cmocka_unit_test(addresses_and_known_names_pass_as_hosts),
        cmocka_unit_test(any_name_passes_only_off_loopback_with_tokens_and_no_list),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
