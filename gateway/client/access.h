/* Where the gateway is and how to get in: a client's options and variables, checked. */
#pragma once

#include "config/arena.h"
#include "gateway/client/client.h"

struct client_access {
    const char *url; /* with a scheme, and no slash at the end */
    bool is_loopback;
    const char *token;   /* or NULL */
    const char *ca_file; /* NULL: the system's authorities */
};

/* The strings belong to the arena or to the environment. No reason quotes a secret. */
bool client_access_resolve(const struct client_options *options, struct arena *arena,
                           struct client_access *access, struct reason *why);
