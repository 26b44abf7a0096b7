#include "gateway/backup/restoration.h"
#include "gateway/remote/interruption.h"
#include "gateway/remote/table.h"
#include "gateway/subcommand.h"

enum {
    FLAG_ANY_PRODUCT = 'a',
    FLAG_DRY_RUN = 'd',
    FLAG_RESUME = 'r',
};

static const char *const result_names[] = {
    [WRITE_PENDING] = "pending", [WRITE_WRITTEN] = "written", [WRITE_CLAMPED] = "clamped",
    [WRITE_FAILED] = "failed",   [WRITE_UNKNOWN] = "unknown",
};

static void report_writes(const struct restoration *restoration, struct json_writer *json)
{
    const struct target *target = &restoration->target;
    struct arena *arena = &target->invocation->arena;
    struct table table = {.arena = arena,
                          .headings = {"ADDRESS", "FOUND", "BACKUP", "RESULT", "STORED", "NOTE"}};

    json_begin_array(json, "writes");
    for (size_t i = 0; i < restoration->write_count; i++) {
        const struct planned_write *write = &restoration->writes[i];
        const struct difference *each = &write->difference;
        const char *stored = write->result == WRITE_CLAMPED
                                 ? target_show_bytes(target, write->stored, each->length)
                                 : NULL;

        json_begin_object(json, NULL);
        difference_write_members(each, json);
        json_string(json, "result", result_names[write->result]);
        if (stored) {
            json_string(json, "stored", stored);
        }
        json_end_object(json);
        table_add(&table, (struct table_row){
                              .cells = {arena_format(arena, "0x%04X", each->address),
                                        target_show_bytes(target, each->found, each->length),
                                        target_show_bytes(target, each->wanted, each->length),
                                        result_names[write->result], stored ? stored : "",
                                        each->note ? each->note : ""}});
    }
    json_end_array(json);
    if (!target->invocation->json) {
        table_print(&table);
    }
}

static const char *state_name(uint8_t code)
{
    return ttc_state_name(ttc_state_of_code(code));
}

static void print_dry_run(const struct restoration *restoration)
{
    enum ttc_state end = restoration->resumes           ? restoration_resumed_state(restoration)
                         : restoration->write_count > 0 ? TTC_STATE_CONFIGURATION
                                                        : ttc_state_of_code(restoration->state);

    printf("Dry run: nothing was written. A restore would %s, and leave 0x%02X in the state %s.\n",
           restoration->write_count > 0 ? "make these writes in the configuration state"
                                        : "write nothing",
           restoration->target.device, ttc_state_name(end));
}

static void print_summary(const struct restoration *restoration)
{
    uint8_t device = restoration->target.device;
    const char *state = state_name(restoration->state);
    size_t written = 0;

    for (size_t i = 0; i < restoration->write_count; i++) {
        written += restoration->writes[i].result == WRITE_WRITTEN;
    }
    if (restoration->write_count > 0) {
        printf("%zu of %zu writes done%s.\n", written, restoration->write_count,
               restoration->verified ? ", and all registers verified" : "");
    } else {
        puts(restoration->verified ? "Nothing differs, so nothing was written."
                                   : "Nothing was written.");
    }
    if (state) {
        printf("0x%02X was last seen in the state %s%s.\n", device, state,
               ttc_state_code_is_safe(restoration->state) ? ", safe" : "");
    } else if (restoration->state_before != 0) {
        printf("The state of 0x%02X is not known; 'ttgate state 0x%02X' asks for it.\n", device,
               device);
    }
    if (!restoration->failure && ttc_state_of_code(restoration->state) == TTC_STATE_CONFIGURATION) {
        printf("It stores its settings on leaving that state: 'ttgate state 0x%02X running' "
               "starts it.\n",
               device);
    }
}

static int report(const struct restoration *restoration)
{
    const struct target *target = &restoration->target;
    struct invocation *invocation = target->invocation;
    struct json_writer json = {0};

    target_write_members(target, &json);
    json_bool(&json, "same_product", !target_product_mismatch(target, &restoration->backup));
    json_bool(&json, "dry_run", restoration->dry_run);
    json_string(&json, "state_before", state_name(restoration->state_before));
    json_string(&json, "state", state_name(restoration->state));
    report_writes(restoration, &json);
    json_bool(&json, "verified", restoration->verified);
    if (restoration->unverified.count > 0 && !invocation->json) {
        puts("Read back:");
    }
    differences_report(target, &restoration->unverified, &json);
    if (!invocation->json) {
        (restoration->dry_run && !restoration->failure ? print_dry_run
                                                       : print_summary)(restoration);
    }
    int status = outcome_report(invocation, restoration->outcome, restoration->failure, &json);
    json_free(&json);
    return status;
}

static int restore(struct invocation *invocation)
{
    struct restoration restoration = {
        .any_product = invocation->flags[FLAG_ANY_PRODUCT] != NULL,
        .dry_run = invocation->flags[FLAG_DRY_RUN] != NULL,
        .resumes = invocation->flags[FLAG_RESUME] != NULL,
    };
    int status = target_open_for_file(&restoration.target, invocation, &restoration.backup);

    if (status != 0) {
        return status;
    }
    restoration.target.stop = interruption_catch();
    restoration_run(&restoration);
    return report(&restoration);
}

static int run(int argc, char **argv)
{
    static const struct option flags[] = {
        {"any-product", no_argument, NULL, FLAG_ANY_PRODUCT},
        {"dry-run", no_argument, NULL, FLAG_DRY_RUN},
        {"resume", no_argument, NULL, FLAG_RESUME},
        INVOCATION_FLAGS,
    };
    return invocation_run(argc, argv, flags, restore);
}

const struct subcommand subcommand_restore = {
    .name = "restore",
    .summary = "write a backup to a device",
    .usage =
        "Usage: ttgate restore FILE [DEVICE] [OPTION]...\n"
        "Checks the product bytes, puts the device in the configuration state, writes what\n"
        "differs and verifies it. A running device stops its work, and stays in configuration.\n"
        "The device and the bus default to the file's.\n"
        "\n"
        "      --dry-run          check and list the writes, but change nothing\n"
        "      --resume           after success, return it to the state it was found in; if\n"
        "                         that was configuration, set it running\n"
        "      --any-product      go on although the product bytes differ\n" INVOCATION_FLAGS_HELP,
    .run = run,
};
