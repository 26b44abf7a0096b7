#include "gateway/tags/options.h"

#include <getopt.h>
#include <stddef.h>

#include "config/tag_encoding.h"
#include "gateway/client/flags.h"
#include "gateway/root_flag.h"
#include "gateway/subcommand.h"

enum {
    DEFAULT_SECONDS = 10,
    MAX_SECONDS = 86400,
};

static const struct option suggest_flags[] = {
    CLIENT_FLAGS,
    {"bus", required_argument, NULL, 'b'},
    {"seconds", required_argument, NULL, 's'},
    {"channel", required_argument, NULL, 'n'},
    {"root-protocol", required_argument, NULL, 'r'},
    {"byte-order", required_argument, NULL, 'o'},
    {0},
};

static const struct option export_flags[] = {
    {"dbc", no_argument, NULL, 'd'},
    {"config", required_argument, NULL, 'c'},
    {"bus", required_argument, NULL, 'b'},
    {"log", required_argument, NULL, 'l'},
    {"channel", required_argument, NULL, 'n'},
    {"producer", required_argument, NULL, 'p'},
    {"root-protocol", required_argument, NULL, 'r'},
    {"byte-order", required_argument, NULL, 'o'},
    {"fd", no_argument, NULL, 'f'},
    {"encoding", required_argument, NULL, 'e'},
    {0},
};

static bool take_producer(struct tags_options *options, struct reason *why)
{
    uint8_t device;

    if (!notation_parse_device(optarg, &device, why)) {
        return false;
    }
    ttc_device_set_put(&options->producers, device, true);
    options->has_producers = true;
    return true;
}

static bool take_flag(int flag, struct tags_options *options, struct reason *why)
{
    switch (flag) {
    case 'd':
        options->dbc = true;
        return true;
    case 'c':
        options->config_path = optarg;
        return true;
    case 'b':
        options->bus = optarg;
        return true;
    case 'l':
        if (options->log) {
            return reason_set(why, "--log is given twice; join the logs with cat");
        }
        options->log = optarg;
        return true;
    case 'n':
        options->channel = optarg;
        return true;
    case 'p':
        return take_producer(options, why);
    case 'r':
        options->host_flag = "--root-protocol";
        return root_flag_parse(optarg, &options->host.root_protocol, why);
    case 'o':
        options->host_flag = "--byte-order";
        return notation_parse_byte_order(optarg, &options->host.byte_order, why);
    case 'f':
        options->host_flag = "--fd";
        options->host.fd = true;
        return true;
    case 's':
        return notation_parse_count(optarg, "--seconds", 0, MAX_SECONDS, &options->seconds, why);
    case 'e':
        options->host_flag = "--encoding";
        options->encoding = tag_encoding_name(optarg);
        return options->encoding ||
               reason_set(why, "the encoding \"%.40s\" is unknown; \"iconv -l\" lists them",
                          optarg);
    default:
        return client_flag_take(flag, optarg, &options->client, why);
    }
}

int tags_options_parse(enum tags_action action, int argc, char **argv, struct tags_options *options)
{
    const struct option *flags = action == TAGS_EXPORT ? export_flags : suggest_flags;
    const char *letters = action == TAGS_EXPORT ? "c:" : "";
    struct reason why;

    *options = (struct tags_options){
        .program = argv[0], .host = ttc_host_default_settings(), .seconds = DEFAULT_SECONDS};
    for (int flag; (flag = getopt_long(argc, argv, letters, flags, NULL)) != -1;) {
        if (flag == '?') {
            return usage_error(argv[0], NULL);
        }
        if (!take_flag(flag, options, &why)) {
            return usage_error(argv[0], "%s", why.text);
        }
        options->asks_gateway |= flag >= CLIENT_FLAG_URL || flag == 'b' || flag == 's';
    }
    options->file = argv[optind];
    return argc - optind > 1 ? usage_error(argv[0], "give one file") : 0;
}
