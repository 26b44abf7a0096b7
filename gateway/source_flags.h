/* The flags that say where the configuration comes from, shared by `run` and `check`. */
#pragma once

#include "config/load.h"

/* For a subcommand's usage. */
#define SOURCE_FLAGS_HELP                                                                          \
    "  -c, --config FILE      the configuration, in YAML\n"                                        \
    "      --bus [NAME=]PORT  adds a bus, and may be repeated. PORT is one of\n"                   \
    "                           can0\n"                                                            \
    "                           cannelloni://HOST:PORT?listen=HOST:PORT\n"                         \
    "                           slcan:///dev/ttyACM0[?baud=N]\n"                                   \
    "                           replay:FILE[?speed=N|max]\n"                                       \
    "                           sim: or sim:SCENARIO\n"                                            \
    "      --access ACCESS    for those buses: listen, read (the default) or write\n"              \
    "      --mqtt URL         the broker: mqtt://HOST:PORT or mqtts://HOST:PORT\n"                 \
    "      --http HOST:PORT   where REST listens (default 127.0.0.1:8080)\n"                       \
    "      --allow-anonymous  listen off loopback without tokens\n"                                \
    "      --id ID            the gateway's name in topics (default: the host name)\n"             \
    "\nWithout a file, these variables apply where no flag does: TTGATE_CONFIG, TTGATE_ID,\n"      \
    "TTGATE_BUS, TTGATE_ACCESS, TTGATE_BITRATE, TTGATE_TAGS, TTGATE_TAGS_ENCODING, TTGATE_MQTT,\n" \
    "TTGATE_MQTT_USERNAME, TTGATE_MQTT_PASSWORD[_FILE], TTGATE_HTTP, TTGATE_TOKEN[_FILE],\n"       \
    "TTGATE_ALLOW_ANONYMOUS, TTGATE_STATE_DIR.\n"

/* Fills in all of `source`, which borrows from argv. Returns 0, or EXIT_USAGE after saying why;
 * then there is nothing to free. */
int source_flags_parse(int argc, char **argv, struct config_source *source);
void source_flags_free(struct config_source *source);
