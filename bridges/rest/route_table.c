#include "bridges/rest/route.h"

#define BUS API_PREFIX "/buses/{bus}"
#define DEVICE BUS "/devices/{device}"

const struct route routes[] = {
    {"GET", API_PREFIX "/status", .action = ACTION_STATUS},
    {"GET", API_PREFIX "/access", .action = ACTION_ACCESS},
    {"POST", API_PREFIX "/reload", .action = ACTION_RELOAD},
    {"GET", API_PREFIX "/openapi.json", .action = ACTION_OPENAPI},

    {"GET", API_PREFIX "/buses", .action = ACTION_BUS_LIST},
    {"GET", BUS, .action = ACTION_BUS},
    {"GET", BUS "/heartbeat", .action = ACTION_HEARTBEAT},
    {"POST", BUS "/scan", .op = COMMAND_SCAN},

    {"GET", BUS "/system", .action = ACTION_LAYER_LIST},
    {"GET", BUS "/system/{segment}/{layer}", .action = ACTION_LAYER},
    {"GET", BUS "/registers/{address}", .op = COMMAND_READ},
    {"PUT", BUS "/registers/{address}", .op = COMMAND_WRITE},

    {"GET", BUS "/devices", .action = ACTION_DEVICE_LIST},
    {"GET", DEVICE, .action = ACTION_DEVICE},
    {"DELETE", DEVICE, .op = COMMAND_FORGET_DEVICE},
    {"GET", DEVICE "/registers/{address}", .op = COMMAND_READ},
    {"PUT", DEVICE "/registers/{address}", .op = COMMAND_WRITE},
    {"GET", DEVICE "/state", .op = COMMAND_GET_STATE},
    {"PUT", DEVICE "/state", .op = COMMAND_SET_STATE},
    {"GET", DEVICE "/state_after_reset", .op = COMMAND_GET_STATE_AFTER_RESET},
    {"PUT", DEVICE "/state_after_reset", .op = COMMAND_SET_STATE_AFTER_RESET},
    {"GET", DEVICE "/groups", .op = COMMAND_GET_GROUPS},
    {"PUT", DEVICE "/groups", .op = COMMAND_SET_GROUPS},
    {"POST", DEVICE "/call", .op = COMMAND_CALL},
    {"GET", DEVICE "/answers/{address}", .op = COMMAND_GET_ANSWER},
    {"PUT", DEVICE "/answers/{address}", .op = COMMAND_SET_ANSWER},
    {"DELETE", DEVICE "/answers/{address}", .op = COMMAND_CLEAR_ANSWER},

    {"GET", BUS "/tags", .action = ACTION_TAG_LIST, .query = "search offset limit "},
    {"GET", BUS "/tags/{tag}", .action = ACTION_TAG},
    {"PUT", BUS "/tags/{tag}", .op = COMMAND_WRITE_TAG},

    {"GET", API_PREFIX "/stream", .action = ACTION_STREAM, .query = "topic* interval_ms "},
    {"GET", BUS "/frames", .action = ACTION_FRAMES, .query = "format "},

    {"GET", "/metrics", .action = ACTION_METRICS},
    {"GET", "/", .action = ACTION_CONSOLE, .is_public = true},
    {"GET", "/console/{file*}", .action = ACTION_CONSOLE, .is_public = true},
    {"GET", "/healthz", .action = ACTION_HEALTH, .is_public = true},
    {"GET", "/readyz", .action = ACTION_READINESS, .is_public = true},
};

const size_t route_count = sizeof routes / sizeof *routes;
