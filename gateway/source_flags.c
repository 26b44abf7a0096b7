#include "gateway/source_flags.h"

#include <getopt.h>
#include <stdlib.h>

#include "bridges/common/memory.h"
#include "gateway/subcommand.h"

static const struct option options[] = {
    {"config", required_argument, NULL, 'c'},    {"bus", required_argument, NULL, 'b'},
    {"access", required_argument, NULL, 'a'},    {"mqtt", required_argument, NULL, 'm'},
    {"http", required_argument, NULL, 'l'},      {"id", required_argument, NULL, 'i'},
    {"allow-anonymous", no_argument, NULL, 'A'}, {NULL, 0, NULL, 0},
};

/* A second --access must not pass for that of a second --bus. */
static int set_once(const char *program, const char *flag, const char **field)
{
    if (*field) {
        return usage_error(program, "%s is given twice; keep one", flag);
    }
    *field = optarg;
    return 0;
}

static int take_flag(const char *program, int flag, struct config_source *source,
                     const char **buses)
{
    switch (flag) {
    case 'c':
        return set_once(program, "-c", &source->path);
    case 'a':
        return set_once(program, "--access", &source->access);
    case 'm':
        return set_once(program, "--mqtt", &source->mqtt_url);
    case 'l':
        return set_once(program, "--http", &source->http_listen);
    case 'i':
        return set_once(program, "--id", &source->id);
    case 'b':
        buses[source->bus_count++] = optarg;
        return 0;
    case 'A':
        source->allow_anonymous = true;
        return 0;
    default:
        return usage_error(program, NULL);
    }
}

int source_flags_parse(int argc, char **argv, struct config_source *source)
{
    const char **buses = must_allocate((size_t)argc, sizeof *buses);
    int status = 0;

    *source = (struct config_source){.buses = buses};
    for (int flag; status == 0 && (flag = getopt_long(argc, argv, "c:", options, NULL)) != -1;) {
        status = take_flag(argv[0], flag, source, buses);
    }
    if (status == 0 && optind < argc) {
        status = usage_error(argv[0], "unexpected argument; name a file with -c FILE, and a port "
                                      "with --bus PORT");
    }
    if (status != 0) {
        source_flags_free(source);
    }
    return status;
}

void source_flags_free(struct config_source *source)
{
    free((void *)source->buses);
    *source = (struct config_source){0};
}
