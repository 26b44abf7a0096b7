/* The flags of `ttgate tags`, and its two actions. */
#pragma once

#include "gateway/client/client.h"
#include "protocol/host/settings.h"

enum tags_action {
    TAGS_SUGGEST,
    TAGS_EXPORT,
};

/* Borrows from argv. A string that was not given is NULL. */
struct tags_options {
    const char *program;
    const char *file; /* the argument: a log for suggest, a tag file for export */
    const char *config_path;
    const char *bus;
    const char *log;
    const char *channel;
    const char *encoding;
    const char *host_flag; /* the last flag that changed `host` */
    struct ttc_host_settings host;
    struct ttc_device_set producers;
    bool has_producers;
    bool dbc;
    struct client_options client;
    uint32_t seconds;
    bool asks_gateway; /* a flag was given that only a running gateway takes */
};

/* argv[0] names the program. Returns 0, or EXIT_USAGE after saying why. */
int tags_options_parse(enum tags_action action, int argc, char **argv,
                       struct tags_options *options);

/* Each writes to standard output, and returns the exit status. */
int tags_suggest(const struct tags_options *options);
int tags_export(const struct tags_options *options);
