#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "bridges/common/memory.h"
#include "gateway/backup/ranges.h"
#include "gateway/remote/outcome.h"
#include "gateway/subcommand.h"

enum {
    FLAG_LIKE = 'l',
    FLAG_SKIP_MISSING = 'm',
    FLAG_NOTE = 'n',
    FLAG_OUTPUT = 'o',
    FLAG_RANGES_ONLY = 'r',
    FLAG_OVERWRITE = 'w',
};

static const struct range common_ranges[] = {
    {TTC_REGISTER_STATE_AFTER_RESET, 1, "state after reset", true},
    {TTC_REGISTER_GROUPS, TTC_GROUP_SLOTS, "groups", true},
};

enum {
    COMMON_RANGE_COUNT = sizeof common_ranges / sizeof *common_ranges
};

struct plan {
    uint8_t device;
    struct range *ranges;
    size_t range_count;
    const char *path; /* NULL: standard output */
    mode_t mode;
};

static int plan_ranges(struct invocation *invocation, struct plan *plan)
{
    const char *like_path = invocation->flags[FLAG_LIKE];
    struct backup like = {0};
    struct reason why;
    int status = like_path ? target_load_backup(invocation, like_path, &like) : 0;

    if (status != 0) {
        return status;
    }
    plan->ranges = arena_allocate(&invocation->arena,
                                  like.entry_count + COMMON_RANGE_COUNT + invocation->word_count,
                                  sizeof *plan->ranges);
    for (size_t i = 0; i < like.entry_count; i++) {
        const struct backup_entry *entry = &like.entries[i];
        plan->ranges[plan->range_count++] =
            (struct range){.first = entry->address, .length = entry->length, .note = entry->note};
    }
    for (size_t i = 0; !invocation->flags[FLAG_RANGES_ONLY] && i < COMMON_RANGE_COUNT; i++) {
        plan->ranges[plan->range_count++] = common_ranges[i];
    }
    for (const char *const *word = invocation->words + 1; *word; word++) {
        if (!range_parse(*word, &invocation->arena, &plan->ranges[plan->range_count++], &why)) {
            return usage_error(invocation->program, "range %.40s: %s", *word, why.text);
        }
    }
    return 0;
}

/* Before the reading, which may take long. */
static int plan_output(struct invocation *invocation, struct plan *plan)
{
    const char *path = invocation->flags[FLAG_OUTPUT];
    char resolved[PATH_MAX];
    struct stat file;
    mode_t mask = umask(0);

    umask(mask);
    if (!path || strcmp(path, "-") == 0) {
        return 0;
    }
    bool exists = stat(path, &file) == 0;
    if (exists && !S_ISREG(file.st_mode)) {
        return usage_error(invocation->program, "%s is no ordinary file; name one, or leave -o out",
                           path);
    }
    if (exists && !invocation->flags[FLAG_OVERWRITE]) {
        return usage_error(invocation->program,
                           "%s exists, and may be the only good backup; choose another name, or "
                           "give --overwrite",
                           path);
    }
    plan->mode = exists ? file.st_mode & ACCESSPERMS : DEFFILEMODE & ~mask;
    plan->path = arena_format(&invocation->arena, "%s",
                              exists && realpath(path, resolved) ? resolved : path);
    if (euidaccess(dirname(arena_format(&invocation->arena, "%s", plan->path)), W_OK) != 0) {
        return usage_error(invocation->program, "the folder of %s cannot be written: %s", path,
                           strerror(errno));
    }
    return 0;
}

/* The file is whole or as it was. On false, errno says why. */
static bool save(const struct backup *backup, const struct plan *plan, struct arena *arena)
{
    char *temporary = arena_format(arena, "%s.XXXXXX", plan->path);
    int descriptor = mkstemp(temporary);

    if (descriptor < 0) {
        return false;
    }
    fchmod(descriptor, plan->mode); /* a memory stick has no modes, and that is no failure */
    FILE *stream = must_exist(fdopen(descriptor, "w"));
    backup_file_print(backup, stream);
    bool saved = fflush(stream) == 0 && !ferror(stream) && fsync(descriptor) == 0 &&
                 rename(temporary, plan->path) == 0;
    int cause = errno;

    fclose(stream);
    if (!saved) {
        unlink(temporary);
    }
    errno = cause;
    return saved;
}

static int report(const struct target *target, const struct plan *plan, const struct backup *backup,
                  size_t missing)
{
    struct invocation *invocation = target->invocation;
    struct json_writer json = {0};
    size_t size = 0;

    for (size_t i = 0; i < backup->entry_count; i++) {
        size += backup->entries[i].length;
    }
    if (!plan->path || !invocation->json) {
        FILE *stream = plan->path ? stdout : stderr;
        fprintf(stream, "Read %zu bytes of 0x%02X into %s.\n", size, target->device,
                plan->path ? plan->path : "the output");
        if (missing > 0) {
            fprintf(stream, "Left out %zu bytes that it does not have.\n", missing);
        }
        return EXIT_SUCCESS;
    }
    target_write_members(target, &json);
    json_string(&json, "file", plan->path);
    json_uint(&json, "bytes", size);
    json_uint(&json, "left_out", missing);
    int status = outcome_report(invocation, OUTCOME_DONE, NULL, &json);
    json_free(&json);
    return status;
}

static int read_and_save(const struct target *target, const struct plan *plan)
{
    struct invocation *invocation = target->invocation;
    struct arena *arena = &invocation->arena;
    char created[sizeof "10000-01-01T00:00:00Z"];
    time_t now = time(NULL);
    size_t missing = 0;
    struct backup backup = {.created = created,
                            .bus = invocation->bus_name,
                            .note = invocation->flags[FLAG_NOTE],
                            .device = target->device,
                            .has_product = target->has_product};

    strftime(created, sizeof created, "%FT%TZ", gmtime(&now));
    memcpy(backup.product, target->product, TTC_PRODUCT_LENGTH);
    if (!ranges_read(target, plan->ranges, plan->range_count,
                     invocation->flags[FLAG_SKIP_MISSING] != NULL, &backup, &missing)) {
        return outcome_report_reply(invocation, OUTCOME_FAILED,
                                    arena_format(arena, "%s%s", invocation->reply.why.text,
                                                 target_lacked_register(target)
                                                     ? "; mend the range, or give --skip-missing"
                                                     : ""));
    }
    if (backup.entry_count == 0) {
        return outcome_report(invocation, OUTCOME_FAILED,
                              "the device has no setting in these ranges; see its manual", NULL);
    }
    if (!plan->path) {
        backup_file_print(&backup, stdout);
        if (fflush(stdout) != 0) {
            return EXIT_FAILURE;
        }
    } else if (!save(&backup, plan, arena)) {
        return outcome_report(
            invocation, OUTCOME_FAILED,
            arena_format(arena, "%s cannot be written: %s", plan->path, strerror(errno)), NULL);
    }
    return report(target, plan, &backup, missing);
}

static int back_up(struct invocation *invocation)
{
    struct plan plan = {0};
    struct target target;
    struct reason why;

    if (invocation->word_count < (invocation->flags[FLAG_LIKE] ? 1 : 2)) {
        return usage_error(invocation->program,
                           "give a device and the ranges of its settings, as in "
                           "'0x35 0x8100-0x811F'; --skip-missing finds them in a wide range");
    }
    if (!invocation_parse_device(invocation->words[0], &plan.device, &why)) {
        return usage_error(invocation->program, "%s", why.text);
    }
    int status = plan_ranges(invocation, &plan);
    if (status == 0) {
        status = plan_output(invocation, &plan);
    }
    if (status == 0) {
        status = target_open(&target, invocation, NULL, plan.device);
    }
    return status == 0 ? read_and_save(&target, &plan) : status;
}

static int run(int argc, char **argv)
{
    static const struct option flags[] = {
        {"like", required_argument, NULL, FLAG_LIKE},
        {"skip-missing", no_argument, NULL, FLAG_SKIP_MISSING},
        {"note", required_argument, NULL, FLAG_NOTE},
        {"output", required_argument, NULL, FLAG_OUTPUT},
        {"ranges-only", no_argument, NULL, FLAG_RANGES_ONLY},
        {"overwrite", no_argument, NULL, FLAG_OVERWRITE},
        INVOCATION_FLAGS,
    };
    return invocation_run(argc, argv, flags, back_up);
}

const struct subcommand subcommand_backup = {
    .name = "backup",
    .summary = "save a device's configuration in a file",
    .usage = "Usage: ttgate backup DEVICE RANGE... [-o FILE] [OPTION]...\n"
             "Reads configuration registers, the groups and the state after reset into a JSON\n"
             "file. A range is FIRST-LAST, FIRST+LENGTH or one address, from 0x8000 on.\n"
             "\n"
             "  ttgate backup 0x35 0x8100+2 0x8110-0x811B -o pump.json\n"
             "\n"
             "  -o, --output FILE      default: standard output\n"
             "      --overwrite        replace a file that exists\n"
             "      --like FILE        add the ranges of an earlier backup\n"
             "      --skip-missing     leave out the bytes that the device does not have\n"
             "      --ranges-only      without the groups and the state after reset\n"
             "      --note TEXT        is stored in the file\n" INVOCATION_FLAGS_HELP,
    .run = run,
};
