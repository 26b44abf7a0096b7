/* The flags that say how to reach a gateway, shared by all its clients. */
#pragma once

#include <getopt.h>

#include "gateway/client/client.h"

/* Above every character, so that they mix with a subcommand's own. */
enum client_flag {
    CLIENT_FLAG_URL = 0x1000,
    CLIENT_FLAG_TOKEN,
    CLIENT_FLAG_TOKEN_FILE,
    CLIENT_FLAG_CA_FILE,
    CLIENT_FLAG_TIMEOUT,
};

/* Entries for a table of getopt_long. --token is there to be refused: it would otherwise pass for
 * --token-file, and the secret would come back in an error message. */
#define CLIENT_FLAGS                                                                               \
    {"url", required_argument, NULL, CLIENT_FLAG_URL},                                             \
        {"token", required_argument, NULL, CLIENT_FLAG_TOKEN},                                     \
        {"token-file", required_argument, NULL, CLIENT_FLAG_TOKEN_FILE},                           \
        {"ca-file", required_argument, NULL, CLIENT_FLAG_CA_FILE},                                 \
    {                                                                                              \
        "timeout", required_argument, NULL, CLIENT_FLAG_TIMEOUT                                    \
    }

/* For a subcommand's usage. */
#define CLIENT_FLAGS_HELP                                                                          \
    "      --url URL          the gateway (TTGATE_URL; default " CLIENT_DEFAULT_URL ")\n"          \
    "      --token-file FILE  holds the token (or set TTGATE_TOKEN or TTGATE_TOKEN_FILE)\n"        \
    "      --ca-file FILE     the authority to trust for https (TTGATE_CA_FILE)\n"                 \
    "      --timeout SECONDS  the longest wait for one reply (default 120)\n"

/* For a flag from CLIENT_FLAG_URL on. The options borrow the argument. */
bool client_flag_take(int flag, const char *argument, struct client_options *options,
                      struct reason *why);
