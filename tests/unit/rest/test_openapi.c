/* The router and the OpenAPI document must name the same routes. */
#include <ctype.h>
#include <string.h>

#include "bridges/rest/openapi.h"
#include "bridges/rest/route.h"
#include "tests/unit/unit.h"

static cJSON *document;

static const cJSON *member(const cJSON *object, const char *name)
{
    return cJSON_GetObjectItemCaseSensitive(object, name);
}

/* As OpenAPI spells a method or a pattern: in lower case, and with no star. */
static void respell(const char *text, char out[128])
{
    for (; *text; text++) {
        if (*text != '*') {
            *out++ = (char)tolower((unsigned char)*text);
        }
    }
    *out = '\0';
}

UNIT_TEST(every_route_is_documented)
{
    for (const struct route *route = routes; route < routes + route_count; route++) {
        char path[128];
        char method[128];
        respell(route->pattern, path);
        respell(route->method, method);
        const cJSON *operation = member(member(member(document, "paths"), path), method);
        if (!operation) {
            fail_msg("bridges/rest/openapi/paths lacks %s %s", route->method, path);
        }
        assert_int_equal(member(operation, "security") != NULL, route->is_public);
    }
}

UNIT_TEST(nothing_else_is_documented)
{
    size_t count = 0;
    for (const cJSON *path = member(document, "paths")->child; path; path = path->next) {
        for (const cJSON *each = path->child; each; each = each->next) {
            count += member(each, "operationId") != NULL;
        }
    }
    assert_int_equal(count, route_count);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_route_is_documented),
        cmocka_unit_test(nothing_else_is_documented),
    };
    struct json_writer json = {0};
    openapi_write(&json);
    document = cJSON_Parse(json.text);
    json_free(&json);

    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    cJSON_Delete(document);
    return failures;
}
