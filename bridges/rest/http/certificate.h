/* The server's certificate chain and key, as PEM text. */
#pragma once

#include "config/config.h"
#include "config/notation.h"

/* Starts as {0}. */
struct certificate {
    char *chain;
    char *key;
};

/* Reads both files, and checks that they belong together. Blocks on the disk. */
bool certificate_load(const struct http_config *config, struct certificate *certificate,
                      struct reason *why);

/* Also after a failure. */
void certificate_free(struct certificate *certificate);
