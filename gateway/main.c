#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "gateway/subcommand.h"

static const struct {
    const char *heading; /* starts a part of the help */
    const struct subcommand *subcommand;
} listing[] = {
    {"The gateway", &subcommand_run}, {NULL, &subcommand_check},
    {NULL, &subcommand_demo},         {"Clients of a running gateway", &subcommand_devices},
    {NULL, &subcommand_scan},         {NULL, &subcommand_read},
    {NULL, &subcommand_write},        {NULL, &subcommand_state},
    {NULL, &subcommand_groups},       {NULL, &subcommand_watch},
    {NULL, &subcommand_backup},       {NULL, &subcommand_compare},
    {NULL, &subcommand_restore},      {NULL, &subcommand_health},
    {"Tools", &subcommand_sim},       {NULL, &subcommand_decode},
    {NULL, &subcommand_encode},       {NULL, &subcommand_tags},
};

enum {
    SUBCOMMAND_COUNT = sizeof listing / sizeof *listing
};

int usage_error(const char *program, const char *format, ...)
{
    if (format) {
        va_list arguments;
        va_start(arguments, format);
        fprintf(stderr, "%s: ", program);
        vfprintf(stderr, format, arguments);
        fputc('\n', stderr);
        va_end(arguments);
    }
    fprintf(stderr, "See '%s --help'.\n", program);
    return EXIT_USAGE;
}

static void print_help(FILE *stream)
{
    fputs("Usage: ttgate COMMAND [OPTION]...\n"
          "Puts TTCANopen CAN buses on MQTT and REST.\n",
          stream);
    for (size_t i = 0; i < SUBCOMMAND_COUNT; i++) {
        if (listing[i].heading) {
            fprintf(stream, "\n%s:\n", listing[i].heading);
        }
        fprintf(stream, "  %-9s %s\n", listing[i].subcommand->name, listing[i].subcommand->summary);
    }
    fputs("\nOptions:\n"
          "  -h, --help     this text; after a command, that command's\n"
          "      --version  the version\n"
          "\nExit status: 0, 1 for a failure at run time, 2 for bad usage or configuration.\n",
          stream);
}

static int is_help(const char *argument)
{
    return strcmp(argument, "--help") == 0 || strcmp(argument, "-h") == 0;
}

static int run_subcommand(const struct subcommand *subcommand, int argc, char **argv)
{
    static char program[32];

    for (int i = 1; i < argc && strcmp(argv[i], "--") != 0; i++) {
        if (is_help(argv[i])) {
            fputs(subcommand->usage, stdout);
            return EXIT_SUCCESS;
        }
    }
    snprintf(program, sizeof program, "ttgate %s", subcommand->name);
    argv[0] = program;
    return subcommand->run(argc, argv);
}

int main(int argc, char **argv)
{
    /* A peer that goes away is an error from write(), not the end of the process. */
    signal(SIGPIPE, SIG_IGN);

    if (argc < 2) {
        print_help(stderr);
        return EXIT_USAGE;
    }
    if (is_help(argv[1]) || strcmp(argv[1], "help") == 0) {
        print_help(stdout);
        return EXIT_SUCCESS;
    }
    if (strcmp(argv[1], "--version") == 0) {
        puts("ttgate " TTGATE_VERSION);
        return EXIT_SUCCESS;
    }
    for (size_t i = 0; i < SUBCOMMAND_COUNT; i++) {
        if (strcmp(argv[1], listing[i].subcommand->name) == 0) {
            return run_subcommand(listing[i].subcommand, argc - 1, argv + 1);
        }
    }
    return usage_error("ttgate", "\"%s\" is not a command", argv[1]);
}
