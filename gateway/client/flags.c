#include "gateway/client/flags.h"

enum {
    MAX_TIMEOUT_S = 86400
};

bool client_flag_take(int flag, const char *argument, struct client_options *options,
                      struct reason *why)
{
    switch (flag) {
    case CLIENT_FLAG_URL:
        if (options->url) {
            return reason_set(why, "--url is given twice; keep one");
        }
        options->url = argument;
        return true;
    case CLIENT_FLAG_TOKEN_FILE:
        options->token_file = argument;
        return true;
    case CLIENT_FLAG_CA_FILE:
        options->ca_file = argument;
        return true;
    case CLIENT_FLAG_TIMEOUT:
        return notation_parse_count(argument, "--timeout", 1, MAX_TIMEOUT_S, &options->timeout_s,
                                    why);
    default:
        return reason_set(why, "a token on the command line shows in the process list; use "
                               "--token-file FILE, or set TTGATE_TOKEN");
    }
}
