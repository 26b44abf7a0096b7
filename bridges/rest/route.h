/* The routes, and the router: a pure function from a method and a target to a route. */
#pragma once

#include "bridges/common/command.h"

#define API_PREFIX "/api/v1"

enum {
    ROUTE_MAX_TARGET_LENGTH = 8192,
    ROUTE_MAX_FIELDS = 64,
    ROUTE_ALLOW_SIZE = sizeof "GET, HEAD, PUT, POST, DELETE",
};

enum route_action {
    ACTION_COMMAND,
    ACTION_STATUS,
    ACTION_BUS_LIST,
    ACTION_BUS,
    ACTION_HEARTBEAT,
    ACTION_LAYER_LIST,
    ACTION_LAYER,
    ACTION_DEVICE_LIST,
    ACTION_DEVICE,
    ACTION_TAG_LIST,
    ACTION_TAG,
    ACTION_STREAM,
    ACTION_FRAMES,
    ACTION_ACCESS,
    ACTION_RELOAD,
    ACTION_HEALTH,
    ACTION_READINESS,
    ACTION_METRICS,
    ACTION_OPENAPI,
    ACTION_CONSOLE,
    ACTION_COUNT,
};

struct route {
    const char *method;
    const char *pattern; /* {name} takes one segment of the path, and {name*} all the rest */
    enum route_action action;
    enum command_op op; /* of ACTION_COMMAND, which checks its own fields */
    /* The query fields of any other action, each followed by a space. One marked * may repeat. */
    const char *query;
    bool is_public; /* needs no token */
};

extern const struct route routes[];
extern const size_t route_count;

/* Both are decoded, and valid UTF-8 without a NUL. */
struct route_field {
    const char *name;
    const char *value;
};

/* Its fields point into it, so it cannot be copied. */
struct route_match {
    const struct route *route;
    struct route_field fields[ROUTE_MAX_FIELDS]; /* the path's, then the query's */
    size_t field_count;
    char allow[ROUTE_ALLOW_SIZE]; /* after a 405: the methods that the path takes */
    char storage[ROUTE_MAX_TARGET_LENGTH + 4 * ROUTE_MAX_FIELDS];
    size_t storage_length;
};

/* `target` is the path and query as the client sent them, not yet decoded. HEAD finds GET's
 * route. On failure `route` is still set if only the fields were at fault. */
bool route_find(const char *method, const char *target, struct route_match *match,
                struct problem *problem);

/* The first field of that name, or NULL. */
const char *route_field(const struct route_match *match, const char *name);

/* Reads an optional whole number. `value` is left alone if the field is absent. */
bool route_count_field(const struct route_match *match, const char *name, uint32_t max,
                       uint32_t *value, struct problem *problem);
