#include "gateway/backup/differences.h"
#include "gateway/remote/outcome.h"
#include "gateway/subcommand.h"

static int compare(struct invocation *invocation)
{
    struct target target;
    struct backup backup;
    struct differences differences;
    struct json_writer json = {0};
    int status = target_open_for_file(&target, invocation, &backup);

    if (status != 0) {
        return status;
    }
    const char *mismatch = target_product_mismatch(&target, &backup);
    const char *detail = mismatch;
    if (!differences_find(&target, &backup, "reading", &differences)) {
        /* Another product is the likely reason for a missing register. */
        return mismatch && target_lacked_register(&target)
                   ? outcome_report_reply(invocation, OUTCOME_DIFFERS,
                                          arena_format(&invocation->arena, "%s; %s", mismatch,
                                                       invocation->reply.why.text))
                   : outcome_report_failure(invocation, false);
    }
    if (differences.count > 0) {
        detail =
            arena_format(&invocation->arena, "0x%02X differs from the backup in %zu place%s%s%s",
                         target.device, differences.count, differences.count > 1 ? "s" : "",
                         mismatch ? "; " : "", mismatch ? mismatch : "");
    }
    target_write_members(&target, &json);
    json_bool(&json, "same_product", !mismatch);
    json_uint(&json, "compared", differences.compared);
    differences_report(&target, &differences, &json);
    if (!detail && !invocation->json) {
        printf("0x%02X matches the backup in all %zu bytes.\n", target.device,
               differences.compared);
    }
    status = outcome_report(invocation, detail ? OUTCOME_DIFFERS : OUTCOME_DONE, detail, &json);
    json_free(&json);
    return status;
}

static int run(int argc, char **argv)
{
    static const struct option flags[] = {INVOCATION_FLAGS};
    return invocation_run(argc, argv, flags, compare);
}

const struct subcommand subcommand_compare = {
    .name = "compare",
    .summary = "list where a device differs from a backup",
    .usage = "Usage: ttgate compare FILE [DEVICE] [OPTION]...\n"
             "Reads the device and writes nothing. The status is 0 if it has the backup's product\n"
             "bytes and registers. The device and the bus default to the file's.\n"
             "\n" INVOCATION_FLAGS_HELP,
    .run = run,
};
