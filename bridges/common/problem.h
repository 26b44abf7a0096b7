/* Why a request failed, in the form of RFC 9457 (application/problem+json). */
#pragma once

#include "bridges/common/json_writer.h"
#include "config/notation.h"

enum problem_code {
    PROBLEM_BAD_REQUEST,            /* 400 */
    PROBLEM_UNAUTHORIZED,           /* 401 */
    PROBLEM_FORBIDDEN,              /* 403 */
    PROBLEM_NOT_FOUND,              /* 404 */
    PROBLEM_METHOD_NOT_ALLOWED,     /* 405 */
    PROBLEM_TOO_LARGE,              /* 413 */
    PROBLEM_UNSUPPORTED_MEDIA_TYPE, /* 415 */
    PROBLEM_DEVICE_ERROR,           /* 502 */
    PROBLEM_BUS_DOWN,               /* 503 */
    PROBLEM_BUSY,                   /* 503 */
    PROBLEM_TIMEOUT,                /* 504: the outcome is unknown */
};

struct problem {
    enum problem_code code;
    struct reason detail;
};

/* Always returns false, so that a check can end with `return problem_set(...)`. */
bool problem_set(struct problem *problem, enum problem_code code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

unsigned problem_status(enum problem_code code);

/* Adds title, status, code and detail to an object that the caller has begun. */
void problem_write_members(const struct problem *problem, struct json_writer *json);
