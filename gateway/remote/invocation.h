/* One run of a client subcommand: its words and flags, its client, and the bus that it is about. */
#pragma once

#include "bridges/common/json_writer.h"
#include "config/arena.h"
#include "gateway/client/flags.h"
#include "gateway/remote/progress.h"

enum invocation_flag {
    INVOCATION_FLAG_BUS = 'b',
    INVOCATION_FLAG_JSON = 'j',
    INVOCATION_FLAG_PROGRESS = 'P',
    INVOCATION_FLAG_COUNT = 128, /* a subcommand's own flags are other ASCII letters */
};

/* Ends a table of getopt_long. */
#define INVOCATION_FLAGS                                                                           \
    {"bus", required_argument, NULL, INVOCATION_FLAG_BUS},                                         \
        {"json", no_argument, NULL, INVOCATION_FLAG_JSON},                                         \
        {"progress", no_argument, NULL, INVOCATION_FLAG_PROGRESS}, CLIENT_FLAGS,                   \
    {                                                                                              \
        0                                                                                          \
    }

#define INVOCATION_FLAGS_HELP                                                                      \
    "  -b, --bus NAME         the bus, where the gateway has several\n"                            \
    "      --json             print JSON, for scripts\n"                                           \
    "      --progress         show progress also when standard error is no "                       \
    "terminal\n" CLIENT_FLAGS_HELP

struct invocation {
    const char *program;
    const char **words; /* the arguments that are no flags, and then NULL */
    size_t word_count;
    /* By letter: the argument, "" for a flag without one, NULL if it was not given. */
    const char *flags[INVOCATION_FLAG_COUNT];
    bool json;

    struct client *client;
    struct client_reply reply; /* the latest */
    const cJSON *bus;          /* its status, once invocation_find_bus has succeeded */
    const char *bus_name;
    struct json_writer body; /* an open object, to which the next request's members are added */
    struct progress progress;
    struct arena arena;
    struct client_reply bus_reply;
};

/* Parses the command line, runs the action and returns the exit status. A word such as -5 is a
 * number, not a flag. The short flags are -b, and -o where `flags` has an 'o'. */
int invocation_run(int argc, char **argv, const struct option *flags,
                   int (*action)(struct invocation *invocation));

/* The bus of --bus, else `fallback`, else the only one. Returns 0, or the exit status after
 * saying why. */
int invocation_find_bus(struct invocation *invocation, const char *fallback);

/* A request to a path below the bus. A PUT takes the members of `body`. True for a 2xx. */
bool invocation_request(struct invocation *invocation, const char *method, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* A device, a group, or "all" for 0x00. */
bool invocation_parse_device(const char *word, uint8_t *device, struct reason *why);

/* True for 0x00 and for the bus's groups. */
bool invocation_is_multicast(const struct invocation *invocation, uint8_t device);

/* client_escape, into the arena. */
const char *invocation_escape(struct invocation *invocation, const char *text);
