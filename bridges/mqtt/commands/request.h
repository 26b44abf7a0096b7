/* Reads the payload of a command topic. It needs no bus and no broker. */
#pragma once

#include "bridges/common/command.h"

enum {
    REQUEST_MAX_SIZE = 64 * 1024,
    REQUEST_MAX_ID_LENGTH = 128,
};

struct mqtt_request {
    char *id;             /* as JSON, or NULL. Also set if the rest is bad */
    uint64_t fingerprint; /* equal for equal JSON, whatever its spacing and order of keys */
    bool expires;
    double expires_ms;
    bool is_bare; /* a tag's value, with no object around it */
    enum command_op op;
    cJSON *fields; /* for command_parse */
};

/* `tag` is the name in .../tag/<name>/set, or NULL for .../command.
 * Call mqtt_request_free either way. */
bool mqtt_request_parse(const char *tag, const char *payload, size_t length,
                        struct mqtt_request *request, struct problem *problem);
void mqtt_request_free(struct mqtt_request *request);

/* A bare 1234 or true is JSON, but also text without quotes: the tag tells which. False if it
 * could be either. */
bool mqtt_request_fit_to_tag(struct mqtt_request *request, const struct ttc_tag *tag,
                             struct problem *problem);
