#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "config/access_text.h"
#include "config/print.h"
#include "gateway/source_flags.h"
#include "gateway/subcommand.h"

/* Removes the flag from the arguments, and says whether it was there. */
static bool take_flag(int *argc, char **argv, const char *flag)
{
    int kept = 1;
    for (int i = 1; i < *argc; i++) {
        if (strcmp(argv[i], flag) != 0) {
            argv[kept++] = argv[i];
        }
    }
    bool found = kept < *argc;
    argv[kept] = NULL;
    *argc = kept;
    return found;
}

static void print_summary(const struct config *config)
{
    printf("The configuration of gateway %s is valid.\n", config->id);
    for (size_t i = 0; i < config->bus_count; i++) {
        const struct bus_config *bus = &config->buses[i];
        struct reason access;
        access_text(bus, &access);
        printf("  bus %s on %s: %zu tag%s; %s\n", bus->name, bus->port.text, bus->tag_count,
               bus->tag_count == 1 ? "" : "s", access.text);
    }
    if (config->mqtt.enabled && config->mqtt.topics) {
        printf("  MQTT: under %s/%s/; commands %s\n", config->mqtt.prefix, config->id,
               config->mqtt.commands ? "on" : "off");
    }
    if (config->sparkplug.enabled) {
        printf("  Sparkplug: group %s; commands %s\n", config->sparkplug.group,
               config->sparkplug.commands ? "on" : "off");
    }
    printf("  HTTP: %s port %u; %s\n", config->http.listen.host, config->http.listen.port,
           config->http.token_count > 0 ? "needs a token" : "needs no token");
}

static int run(int argc, char **argv)
{
    bool print_all = take_flag(&argc, argv, "--print");
    struct config_source source;
    struct findings findings = {0};
    int status = source_flags_parse(argc, argv, &source);

    if (status != 0) {
        return status;
    }
    struct config *config = config_load(&source, &findings);
    findings_print(&findings, stderr);
    if (!config) {
        fprintf(stderr, "%s: %zu mistake%s\n", argv[0], findings.error_count,
                findings.error_count == 1 ? "" : "s");
        status = EXIT_USAGE;
    } else if (print_all) {
        config_print(config, stdout);
    } else {
        print_summary(config);
    }
    if (fflush(stdout) != 0 || ferror(stdout)) {
        perror(argv[0]);
        status = EXIT_FAILURE;
    }
    config_free(config);
    findings_free(&findings);
    source_flags_free(&source);
    return status;
}

const struct subcommand subcommand_check = {
    .name = "check",
    .summary = "validate the configuration and its tag files",
    .usage =
        "Usage: ttgate check -c FILE [OPTION]...\n"
        "Reports every mistake in the configuration, its tag files and its scenarios, or says\n"
        "what each bus may transmit. It takes the flags of 'ttgate run', and opens no port.\n"
        "\n"
        "      --print            show every setting and tag as understood, without "
        "secrets\n" SOURCE_FLAGS_HELP,
    .run = run,
};
