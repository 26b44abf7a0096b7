#include "bridges/common/problem.h"

#include <stdarg.h>
#include <stdio.h>

static const struct {
    unsigned status;
    const char *code;
    const char *title;
} problems[] = {
    [PROBLEM_BAD_REQUEST] = {400, "bad_request", "Bad Request"},
    [PROBLEM_UNAUTHORIZED] = {401, "unauthorized", "Unauthorized"},
    [PROBLEM_FORBIDDEN] = {403, "forbidden", "Forbidden"},
    [PROBLEM_NOT_FOUND] = {404, "not_found", "Not Found"},
    [PROBLEM_METHOD_NOT_ALLOWED] = {405, "method_not_allowed", "Method Not Allowed"},
    [PROBLEM_TOO_LARGE] = {413, "too_large", "Content Too Large"},
    [PROBLEM_UNSUPPORTED_MEDIA_TYPE] = {415, "unsupported_media_type", "Unsupported Media Type"},
    [PROBLEM_DEVICE_ERROR] = {502, "device_error", "Bad Gateway"},
    [PROBLEM_BUS_DOWN] = {503, "bus_down", "Service Unavailable"},
    [PROBLEM_BUSY] = {503, "busy", "Service Unavailable"},
    [PROBLEM_TIMEOUT] = {504, "timeout", "Gateway Timeout"},
};

bool problem_set(struct problem *problem, enum problem_code code, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    problem->code = code;
    vsnprintf(problem->detail.text, sizeof problem->detail.text, format, arguments);
    va_end(arguments);
    return false;
}

unsigned problem_status(enum problem_code code)
{
    return problems[code].status;
}

void problem_write_members(const struct problem *problem, struct json_writer *json)
{
    json_string(json, "title", problems[problem->code].title);
    json_uint(json, "status", problems[problem->code].status);
    json_string(json, "code", problems[problem->code].code);
    json_string(json, "detail", problem->detail.text);
}
