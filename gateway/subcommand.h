/* The subcommands. Each is defined in the file of its name, and listed in main.c. */
#pragma once

enum {
    EXIT_USAGE = 2
}; /* bad usage or configuration; EXIT_FAILURE is a failure at run time */

struct subcommand {
    const char *name;
    const char *summary; /* its line in `ttgate --help` */
    const char *usage;   /* all of `ttgate NAME --help`, which main.c handles */
    /* argv[0] is "ttgate NAME", ready for getopt_long. Returns the exit status. */
    int (*run)(int argc, char **argv);
};

/* Prints the message and where to find help. Returns EXIT_USAGE. With a NULL format it prints
 * only the latter, for when getopt_long has named the mistake. */
int usage_error(const char *program, const char *format, ...) __attribute__((format(printf, 2, 3)));

extern const struct subcommand subcommand_run;
extern const struct subcommand subcommand_check;
extern const struct subcommand subcommand_demo;
extern const struct subcommand subcommand_sim;
extern const struct subcommand subcommand_decode;
extern const struct subcommand subcommand_encode;
extern const struct subcommand subcommand_devices;
extern const struct subcommand subcommand_scan;
extern const struct subcommand subcommand_read;
extern const struct subcommand subcommand_write;
extern const struct subcommand subcommand_state;
extern const struct subcommand subcommand_groups;
extern const struct subcommand subcommand_watch;
extern const struct subcommand subcommand_backup;
extern const struct subcommand subcommand_compare;
extern const struct subcommand subcommand_restore;
extern const struct subcommand subcommand_tags;
extern const struct subcommand subcommand_health;
