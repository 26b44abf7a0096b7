#include "gateway/service.h"
#include "gateway/source_flags.h"
#include "gateway/subcommand.h"

static int run(int argc, char **argv)
{
    struct config_source source;
    int status = source_flags_parse(argc, argv, &source);

    if (status == 0) {
        status = service_run(&source);
        source_flags_free(&source);
    }
    return status;
}

const struct subcommand subcommand_run = {
    .name = "run",
    .summary = "run the gateway",
    .usage = "Usage: ttgate run [-c FILE] [--bus [NAME=]PORT]... [OPTION]...\n"
             "Runs the gateway until SIGTERM or SIGINT. SIGHUP reloads the configuration.\n"
             "\n" SOURCE_FLAGS_HELP,
    .run = run,
};
