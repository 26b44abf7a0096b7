/* Follows the STATE messages of the primary host application. */
#pragma once

#include "config/notation.h"

/* Starts as {0}. It outlives connections, so a broker that brings back an old message is not
 * believed. */
struct primary_host {
    bool online;
    double timestamp; /* of the last message that counted */
};

/* False, with nothing changed, for a message that is malformed or older than the last. */
bool primary_host_hear(struct primary_host *host, const char *payload, size_t length,
                       struct reason *why);
