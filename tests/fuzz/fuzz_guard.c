/* One header a line: Host, Origin, Referer, Sec-Fetch-Site, Authorization, Content-Type; "-" is
 * an absent one. Under each kind of setup, nobody gets more than SECURITY.md allows. */
#include <stdlib.h>
#include <string.h>

#include "bridges/rest/guard.h"
#include "tests/fuzz/rig/fuzz.h"
#include "tests/fuzz/rig/json_grammar.h"

#define INVITED "https://hmi.example"

static const struct http_token tokens[] = {{"reader-0123456789", "reader", false},
                                           {"writer-0123456789", "writer", true}};
static const char *const hosts[] = {"gw.example"};
static const char *const origins[] = {INVITED};

static const struct http_config configs[] = {
    {.allow_anonymous = false},
    {.allow_anonymous = true},
    {.tokens = tokens, .token_count = 2},
    {.tokens = tokens, .token_count = 2, .allowed_hosts = hosts, .allowed_host_count = 1},
    {.cors_origins = origins, .cors_origin_count = 1},
};

static bool ends_in(const char *text, const char *end)
{
    return strlen(text) >= strlen(end) && strcmp(text + strlen(text) - strlen(end), end) == 0;
}

static void check_token(const struct guard *guard, const char *authorization,
                        const struct admission *admission)
{
    if (guard->config->token_count == 0) {
        REQUIRE(guard->on_loopback || guard->config->allow_anonymous);
        return;
    }
    const struct http_token *token = &tokens[admission->may_write];
    REQUIRE(authorization && ends_in(authorization, token->secret));
    REQUIRE(strcmp(admission->token_name, token->name) == 0);
}

/* Where no token is asked for, a name that a stranger could own must not pass. */
static void check_host(const char *host)
{
    size_t length = strcspn(host, ":");
    REQUIRE(*host == '[' || strspn(host, "0123456789.") == length ||
            (length == strlen("localhost") && strncasecmp(host, "localhost", length) == 0));
}

static void check_page(const struct guard *guard, const struct guarded_headers *headers,
                       const struct admission *admission)
{
    if (admission->cross_origin) {
        REQUIRE(guard->config->cors_origin_count > 0 && strcasecmp(headers->origin, INVITED) == 0);
    } else if (headers->origin) {
        const char *name = strstr(headers->origin, "://");
        REQUIRE(name && headers->host && strcspn(name + 3, "/") == strlen(headers->host));
        REQUIRE(strncasecmp(name + 3, headers->host, strlen(headers->host)) == 0);
    } else if (headers->fetch_site) {
        REQUIRE(!strstr(headers->fetch_site, "-site"));
    }
}

static void check(const struct guard *guard, const struct guarded_headers *headers)
{
    struct admission admission;
    struct problem problem = {0};

    if (guard_admit(guard, headers, false, &admission, &problem)) {
        check_token(guard, headers->authorization, &admission);
        check_page(guard, headers, &admission);
        if (headers->host && guard->config->token_count == 0) {
            check_host(headers->host);
        }
    } else {
        REQUIRE(!admission.may_write);
        REQUIRE(problem.code != PROBLEM_UNAUTHORIZED || !strstr(problem.detail.text, "0123456789"));
        require_problem(&problem);
    }
    guard_admit(guard, headers, true, &admission, &problem);
    REQUIRE(!admission.may_write);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct input input = {data, size};
    char *lines[6];
    const char *given[COUNT_OF(lines)];
    struct problem problem;

    for (size_t i = 0; i < COUNT_OF(lines); i++) {
        lines[i] = text_of(take_until(&input, '\n'));
        given[i] = strcmp(lines[i], "-") == 0 ? NULL : lines[i];
    }
    struct guarded_headers headers = {given[0], given[1], given[2], given[3], given[4], given[5]};
    for (size_t i = 0; i < COUNT_OF(configs); i++) {
        check(&(struct guard){&configs[i], "127.0.0.1", true}, &headers);
        check(&(struct guard){&configs[i], "0.0.0.0", false}, &headers);
    }
    /* A form can send anything but this type. */
    if (guard_check_content_type(&headers, &problem) && headers.origin) {
        REQUIRE(strncasecmp(lines[5], "application/json", strlen("application/json")) == 0);
    }
    for (size_t i = 0; i < COUNT_OF(lines); i++) {
        free(lines[i]);
    }
    return 0;
}
