#include "gateway/remote/members.h"
#include "gateway/remote/outcome.h"
#include "gateway/remote/table.h"
#include "gateway/subcommand.h"

static void print_devices(const cJSON *reply, struct arena *arena)
{
    struct table table = {.arena = arena, .headings = {"DEVICE", "PRODUCT", "STATE", "NOTE"}};

    for (const cJSON *each = member_first(reply, "devices"); each; each = each->next) {
        const char *device = member_text(each, "device");
        bool duplicate = device && member_lists(reply, "duplicates", device);
        table_add(&table, (struct table_row){.cells = {device, member_text(each, "product"),
                                                       member_show_state(each, arena),
                                                       duplicate ? "duplicate address" : ""}});
    }
    for (const cJSON *each = member_first(reply, "missing"); each; each = each->next) {
        table_add(&table, (struct table_row){
                              .cells = {cJSON_GetStringValue(each), NULL, NULL, "no answer"}});
    }
    table_print(&table);
}

static int scan(struct invocation *invocation)
{
    struct arena *arena = &invocation->arena;

    if (invocation->word_count > 0) {
        return usage_error(invocation->program, "unexpected argument; name a bus with --bus");
    }
    int status = invocation_find_bus(invocation, NULL);
    if (status != 0) {
        return status;
    }
    if (!invocation_request(invocation, "POST", "scan")) {
        return outcome_report_failure(invocation, false);
    }
    const cJSON *reply = invocation->reply.json;
    if (!invocation->json) {
        print_devices(reply, arena);
    }
    if (member_count(reply, "duplicates") > 0) {
        return outcome_report_reply(
            invocation, OUTCOME_DUPLICATES,
            arena_format(arena, "more than one device answers at %s; give each its own address",
                         member_show(reply, "duplicates", arena)));
    }
    if (member_count(reply, "devices") == 0) {
        return outcome_report_reply(invocation, OUTCOME_FAILED,
                                    "nobody answered; check the wiring, the bit rate and "
                                    "root_protocol");
    }
    if (member_count(reply, "missing") > 0) {
        return outcome_report_reply(invocation, OUTCOME_PARTIAL,
                                    arena_format(arena, "heard earlier, but no answer now: %s",
                                                 member_show(reply, "missing", arena)));
    }
    return outcome_report_reply(invocation, OUTCOME_DONE, NULL);
}

static int run(int argc, char **argv)
{
    static const struct option flags[] = {INVOCATION_FLAGS};
    return invocation_run(argc, argv, flags, scan);
}

const struct subcommand subcommand_scan = {
    .name = "scan",
    .summary = "ask a bus who is there, and find duplicate addresses",
    .usage = "Usage: ttgate scan [OPTION]...\n"
             "Asks every device for its product bytes and state. The status is 1 if two devices\n"
             "share an address, a known device is missing, or nobody answers.\n"
             "\n" INVOCATION_FLAGS_HELP,
    .run = run,
};
