/* "METHOD TARGET", and on the next line a topic. Nothing under the API's prefix is public, a GET
 * changes nothing, fields are text and survive encoding, and topic filters match as Mosquitto's. */
#include <mosquitto.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bridges/rest/route.h"
#include "bridges/rest/streams/topic_filter.h"
#include "tests/fuzz/rig/fuzz.h"
#include "tests/fuzz/rig/json_grammar.h"

static bool only_reads(const struct route *route)
{
    return route->action != ACTION_COMMAND
               ? route->action != ACTION_RELOAD
               : route->op == COMMAND_READ || route->op == COMMAND_GET_STATE ||
                     route->op == COMMAND_GET_STATE_AFTER_RESET ||
                     route->op == COMMAND_GET_GROUPS || route->op == COMMAND_GET_ANSWER;
}

static void check_round_trip(const char *value)
{
    static struct route_match match;
    char target[ROUTE_MAX_TARGET_LENGTH];
    struct problem problem;
    char *end = stpcpy(target, API_PREFIX "/buses/");

    if (*value == '\0' || strlen(value) > 1000) {
        return;
    }
    for (const char *at = value; *at; at++) {
        end += snprintf(end, sizeof "%FF", "%%%02X", (unsigned)(uint8_t)*at);
    }
    REQUIRE(route_find("GET", target, &match, &problem) && match.route->action == ACTION_BUS);
    REQUIRE(strcmp(route_field(&match, "bus"), value) == 0);
}

static void check_filter(const char *filter, const char *topic)
{
    struct reason why;
    bool matches = false;

    if (!topic_filter_check(filter, &why)) {
        return;
    }
    bool found = topic_filter_matches(filter, topic);
    /* The gateway's topics have no empty level, and none is the broker's own. */
    if (!strchr("$/", *topic) && topic[strlen(topic) - 1] != '/' && !strstr(topic, "//") &&
        mosquitto_pub_topic_check(topic) == MOSQ_ERR_SUCCESS &&
        mosquitto_topic_matches_sub(filter, topic, &matches) == MOSQ_ERR_SUCCESS) {
        REQUIRE(found == matches);
    }
}

static void check_match(const char *method, const char *target, const struct route_match *match)
{
    const struct route *route = match->route;
    bool is_get = strcmp(method, "GET") == 0 || strcmp(method, "HEAD") == 0;

    REQUIRE(strcmp(route->method, is_get ? "GET" : method) == 0);
    REQUIRE(!is_get || only_reads(route));
    REQUIRE(!route->is_public || (is_get && strncmp(target, API_PREFIX, strlen(API_PREFIX)) != 0));
    REQUIRE(match->storage_length <= sizeof match->storage);
    for (size_t i = 0; i < match->field_count; i++) {
        const struct route_field *field = &match->fields[i];
        REQUIRE(is_utf8(field->name, strlen(field->name)));
        REQUIRE(is_utf8(field->value, strlen(field->value)));
        /* So a query cannot replace what the path says. */
        REQUIRE(route_field(match, field->name) == field->value || route->action == ACTION_STREAM);
        check_round_trip(field->value);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct input input = {data, size};
    char *method = text_of(take_until(&input, ' '));
    char *target = text_of(take_until(&input, '\n'));
    char *topic = text_of(take_until(&input, '\n'));
    struct route_match match;
    struct problem problem = {0};

    if (route_find(method, target, &match, &problem)) {
        check_match(method, target, &match);
        if (route_field(&match, "topic")) {
            check_filter(route_field(&match, "topic"), topic);
        }
    } else {
        require_problem(&problem);
        REQUIRE((problem.code == PROBLEM_METHOD_NOT_ALLOWED) == (!match.route && *match.allow));
    }
    free(method);
    free(target);
    free(topic);
    return 0;
}
