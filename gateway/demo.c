#include <string.h>

#include "config/arena.h"
#include "config/examples/demo/files.h"
#include "gateway/service.h"
#include "gateway/source_flags.h"
#include "gateway/subcommand.h"

static int run_plant(struct config_source source)
{
    struct arena arena = {0};
    /* The section is not in the file, where it would ask for a broker that may not be there. */
    const char *text = arena_format(&arena, "%s%s", (const char *)demo_ttgate_yaml,
                                    source.mqtt_url ? "mqtt: {commands: true}\n" : "");
    const struct builtin_file files[] = {
        {"ttgate.yaml", (const unsigned char *)text, strlen(text)},
        {"process.csv", demo_process_csv, demo_process_csv_size},
        {"lift.csv", demo_lift_csv, demo_lift_csv_size},
    };

    source.path = files[0].name;
    source.builtin_files = files;
    source.builtin_file_count = sizeof files / sizeof *files;
    int status = service_run(&source);
    arena_free(&arena);
    return status;
}

static int run(int argc, char **argv)
{
    struct config_source source;
    int status = source_flags_parse(argc, argv, &source);

    if (status != 0) {
        return status;
    }
    if (source.path || source.bus_count > 0 || source.access) {
        status = usage_error(argv[0], "the demo has its own plant; for -c, --bus and --access, "
                                      "use 'ttgate run'");
    } else {
        status = run_plant(source);
    }
    source_flags_free(&source);
    return status;
}

const struct subcommand subcommand_demo = {
    .name = "demo",
    .summary = "run the gateway on a built-in simulated plant",
    .usage =
        "Usage: ttgate demo [OPTION]...\n"
        "Runs the gateway on two simulated buses that take writes: \"process\" (a tank, a pump\n"
        "and valves) and \"lift\" (four jacks in groups). It opens no CAN port.\n"
        "\n"
        "      --mqtt URL         the broker, such as mqtt://127.0.0.1:1883; commands are on\n"
        "      --http HOST:PORT   where REST and the console listen (default 127.0.0.1:8080)\n"
        "      --allow-anonymous  listen off loopback\n"
        "      --id ID            the gateway's name in topics (default demo)\n",
    .run = run,
};
