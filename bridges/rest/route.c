#include "bridges/rest/route.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_CAPTURES = 3
};

struct span {
    const char *text;
    size_t length;
};

struct captures {
    struct span names[MAX_CAPTURES];
    struct span values[MAX_CAPTURES];
    size_t count;
};

/* The path is split before it is decoded, so that %2F never separates segments. */
static bool path_matches(const char *pattern, const char *path, struct captures *captures)
{
    captures->count = 0;
    while (*pattern) {
        if (*pattern != '{') {
            if (*pattern++ != *path++) {
                return false;
            }
            continue;
        }
        struct span name = {pattern + 1, strcspn(pattern + 1, "*}")};
        struct span value = {path, strcspn(path, name.text[name.length] == '*' ? "?" : "/?")};
        if (value.length == 0) {
            return false;
        }
        captures->names[captures->count] = name;
        captures->values[captures->count++] = value;
        pattern = strchr(pattern, '}') + 1;
        path += value.length;
    }
    return *path == '\0' || *path == '?';
}

static void allow(struct route_match *match, const char *method)
{
    size_t length = strlen(match->allow);
    snprintf(match->allow + length, sizeof match->allow - length, "%s%s%s", length ? ", " : "",
             method, strcmp(method, "GET") == 0 ? ", HEAD" : "");
}

static bool is_text(const char *text, size_t length)
{
    for (size_t at = 0, size = 0; at < length; at += size) {
        size = notation_utf8_length(text + at, length - at);
        if (size == 0 || text[at] == '\0') {
            return false;
        }
    }
    return true;
}

/* Decodes into the match's storage. Returns NULL if it is not text. */
static const char *decode(struct route_match *match, struct span span, bool plus_is_space)
{
    char *start = match->storage + match->storage_length;
    char *out = start;
    for (size_t at = 0; at < span.length; at++) {
        const char *in = span.text + at;
        if (*in != '%') {
            *out++ = (char)(*in == '+' && plus_is_space ? ' ' : *in);
            continue;
        }
        if (span.length - at < 3 || !isxdigit((unsigned char)in[1]) ||
            !isxdigit((unsigned char)in[2])) {
            return NULL;
        }
        *out++ = (char)strtoul((char[]){in[1], in[2], '\0'}, NULL, 16);
        at += 2;
    }
    *out = '\0';
    match->storage_length += (size_t)(out - start) + 1;
    return is_text(start, (size_t)(out - start)) ? start : NULL;
}

static bool add_field(struct route_match *match, struct span name, struct span value,
                      bool plus_is_space, struct problem *problem)
{
    if (match->field_count == ROUTE_MAX_FIELDS) {
        return problem_set(problem, PROBLEM_BAD_REQUEST, "the URL has more than %d fields",
                           ROUTE_MAX_FIELDS);
    }
    struct route_field field = {.name = decode(match, name, false)};
    field.value = decode(match, value, plus_is_space);
    if (!field.name || !field.value) {
        return problem_set(problem, PROBLEM_BAD_REQUEST,
                           "the URL is not percent-encoded UTF-8 text; write a %% as %%25");
    }
    match->fields[match->field_count++] = field;
    return true;
}

/* Returns the character that follows the name in the route's list, or 0 if it is not there. */
static char query_mark(const struct route *route, const char *name)
{
    for (const char *entry = route->query; entry && *entry; entry = strchr(entry, ' ') + 1) {
        size_t length = strcspn(entry, "* ");
        if (length == strlen(name) && memcmp(entry, name, length) == 0) {
            return entry[length];
        }
    }
    return '\0';
}

static bool check_last_field(const struct route_match *match, struct problem *problem)
{
    const struct route *route = match->route;
    const struct route_field *field = &match->fields[match->field_count - 1];
    char mark = query_mark(route, field->name);

    if (mark != '*' && route_field(match, field->name) != field->value) {
        return problem_set(problem, PROBLEM_BAD_REQUEST, "\"%.40s\" is given twice; keep one",
                           field->name);
    }
    if (!mark && route->action != ACTION_COMMAND) {
        const char *known = route->query ? route->query : "none ";
        return problem_set(problem, PROBLEM_BAD_REQUEST,
                           "unknown query field \"%.40s\"; this route takes: %.*s", field->name,
                           (int)strlen(known) - 1, known);
    }
    return true;
}

static bool add_query(struct route_match *match, const char *query, struct problem *problem)
{
    for (query += strspn(query, "&"); *query; query += strspn(query, "&")) {
        struct span name = {query, strcspn(query, "=&")};
        query += name.length + (query[name.length] == '=');
        struct span value = {query, strcspn(query, "&")};
        query += value.length;
        if (!add_field(match, name, value, true, problem) || !check_last_field(match, problem)) {
            return false;
        }
    }
    return true;
}

static bool add_fields(struct route_match *match, const struct captures *captures,
                       const char *target, struct problem *problem)
{
    for (size_t i = 0; i < captures->count; i++) {
        if (!add_field(match, captures->names[i], captures->values[i], false, problem)) {
            return false;
        }
    }
    /* Browsers and probes add queries of their own to pages and health checks. */
    const char *query = match->route->is_public ? NULL : strchr(target, '?');
    return !query || add_query(match, query + 1, problem);
}

bool route_find(const char *method, const char *target, struct route_match *match,
                struct problem *problem)
{
    match->route = NULL;
    match->field_count = 0;
    match->storage_length = 0;
    match->allow[0] = '\0';
    if (strlen(target) > ROUTE_MAX_TARGET_LENGTH) {
        return problem_set(problem, PROBLEM_BAD_REQUEST, "the URL is longer than %d bytes",
                           ROUTE_MAX_TARGET_LENGTH);
    }
    for (const struct route *route = routes; route < routes + route_count; route++) {
        struct captures captures;
        if (!path_matches(route->pattern, target, &captures)) {
            continue;
        }
        if (strcmp(route->method, strcmp(method, "HEAD") == 0 ? "GET" : method) == 0) {
            match->route = route;
            return add_fields(match, &captures, target, problem);
        }
        allow(match, route->method);
    }
    if (match->allow[0]) {
        return problem_set(problem, PROBLEM_METHOD_NOT_ALLOWED, "this route takes %s, not %.20s",
                           match->allow, method);
    }
    size_t path_length = strcspn(target, "?");
    return problem_set(problem, PROBLEM_NOT_FOUND,
                       "there is no route %.*s; " API_PREFIX "/openapi.json lists them",
                       path_length < 200 ? (int)path_length : 200, target);
}

const char *route_field(const struct route_match *match, const char *name)
{
    for (size_t i = 0; i < match->field_count; i++) {
        if (strcmp(match->fields[i].name, name) == 0) {
            return match->fields[i].value;
        }
    }
    return NULL;
}

bool route_count_field(const struct route_match *match, const char *name, uint32_t max,
                       uint32_t *value, struct problem *problem)
{
    const char *text = route_field(match, name);
    problem->code = PROBLEM_BAD_REQUEST;
    return !text || notation_parse_count(text, name, 0, max, value, &problem->detail);
}
