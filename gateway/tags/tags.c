#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "gateway/client/flags.h"
#include "gateway/root_flag.h"
#include "gateway/subcommand.h"
#include "gateway/tags/options.h"

static int run(int argc, char **argv)
{
    struct tags_options options;

    if (argc < 2 || (strcmp(argv[1], "suggest") != 0 && strcmp(argv[1], "export") != 0)) {
        return usage_error(argv[0], "say what to do: suggest or export");
    }
    enum tags_action action = strcmp(argv[1], "export") == 0 ? TAGS_EXPORT : TAGS_SUGGEST;
    argv[1] = argv[0];
    int status = tags_options_parse(action, argc - 1, argv + 1, &options);
    if (status != 0) {
        return status;
    }
    status = action == TAGS_EXPORT ? tags_export(&options) : tags_suggest(&options);
    if ((fflush(stdout) != 0 || ferror(stdout)) && errno != EPIPE) {
        perror(argv[0]);
        return EXIT_FAILURE;
    }
    return status;
}

const struct subcommand subcommand_tags = {
    .name = "tags",
    .summary = "suggest a tag file from traffic, or export tags as DBC",
    .usage =
        "Usage: ttgate tags suggest [OPTION]... [LOG] > line1.csv\n"
        "       ttgate tags suggest --url URL [--bus NAME] [OPTION]... > line1.csv\n"
        "       ttgate tags export --dbc -c FILE [--bus NAME] [OPTION]... > line1.dbc\n"
        "       ttgate tags export --dbc [OPTION]... TAGFILE > line1.dbc\n"
        "\n"
        "suggest writes a first tag file, with types guessed from the layers' meanings and the\n"
        "values seen. It reads LOG or piped input; otherwise it asks a running gateway.\n"
        "      --bus NAME         needed if the gateway has several\n"
        "      --seconds N        how long to listen (default 10); 0 takes the mirror "
        "alone\n" CLIENT_FLAGS_HELP "\n"
        "export writes a DBC file, with which CAN analysers decode the bus by name.\n"
        "      --log LOG             also each identifier under which the log carries a tag\n"
        "      --producer DEVICE     who produces in system space; may be repeated. With neither\n"
        "                            this nor --log: every device\n"
        "      --fd                  the bus of TAGFILE is CAN FD\n"
        "      --encoding NAME       of TAGFILE, as tags_encoding\n"
        "\n"
        "For a log or a tag file:\n"
        "      --channel NAME        one interface (can0) or ASC channel (1) of the log\n"
        "      --byte-order ORDER    little (the default), big, little_swapped or "
        "big_swapped\n" ROOT_FLAG_HELP,
    .run = run,
};
