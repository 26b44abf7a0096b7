#include "gateway/remote/answers.h"
#include "gateway/subcommand.h"

enum {
    FLAG_AFTER_RESET = 'a',
    FLAG_NO_CONFIRM = 'n',
    FLAG_SAFE = 's',
    FLAG_NO_SAFE = 'S',
    FLAG_URGENT = 'u',
};

static bool parse(const struct invocation *invocation, uint8_t *device, enum ttc_state *state,
                  struct reason *why)
{
    const char *const *flags = invocation->flags;
    size_t count = invocation->word_count;

    if (count < 1 || count > 2) {
        return reason_set(why, "give a device, a group or \"all\", and to change it a state");
    }
    if (!invocation_parse_device(invocation->words[0], device, why) ||
        (count == 2 && !notation_parse_state(invocation->words[1], state, why))) {
        return false;
    }
    if (count == 1 && (flags[FLAG_SAFE] || flags[FLAG_NO_SAFE] || flags[FLAG_URGENT])) {
        return reason_set(why, "--safe, --no-safe and --urgent go with a change; name the state");
    }
    if (flags[FLAG_NO_CONFIRM] && (*state != TTC_STATE_SILENT || flags[FLAG_AFTER_RESET])) {
        return reason_set(why, "--no-confirm is only for a change to silent; leave it out");
    }
    if (flags[FLAG_URGENT] && flags[FLAG_AFTER_RESET]) {
        return reason_set(why, "--urgent is only for the present state; leave it out");
    }
    return !(flags[FLAG_SAFE] && flags[FLAG_NO_SAFE]) ||
           reason_set(why, "--safe and --no-safe contradict each other; keep one");
}

static int show_or_change(struct invocation *invocation)
{
    const char *const *flags = invocation->flags;
    bool names_safe = flags[FLAG_SAFE] || flags[FLAG_NO_SAFE];
    enum ttc_state state = TTC_STATE_UNKNOWN;
    uint8_t device = 0;
    struct reason why;

    if (!parse(invocation, &device, &state, &why)) {
        return usage_error(invocation->program, "%s", why.text);
    }
    int status = invocation_find_bus(invocation, NULL);
    if (status != 0) {
        return status;
    }
    const char *name = ttc_state_name(state);
    struct question question = {.view = ANSWER_STATE,
                                .subject = arena_format(&invocation->arena, "0x%02X", device),
                                .needs_confirmation = !flags[FLAG_NO_CONFIRM]};
    if (name && !names_safe && invocation_is_multicast(invocation, device)) {
        return usage_error(invocation->program, "members may differ in their safe state, so a "
                                                "group or \"all\" needs --safe or --no-safe");
    }
    if (name) {
        question.wanted =
            arena_format(&invocation->arena, "%s%s", name, flags[FLAG_SAFE] ? ", safe" : "");
        json_string(&invocation->body, "state", name);
    }
    if (names_safe) {
        json_bool(&invocation->body, "safe", flags[FLAG_SAFE] != NULL);
    }
    if (flags[FLAG_URGENT]) {
        json_bool(&invocation->body, "urgent", true);
    }
    invocation_request(invocation, name ? "PUT" : "GET", "devices/%s/state%s", question.subject,
                       flags[FLAG_AFTER_RESET] ? "_after_reset" : "");
    return answers_report(invocation, &question);
}

static int run(int argc, char **argv)
{
    static const struct option flags[] = {
        {"after-reset", no_argument, NULL, FLAG_AFTER_RESET},
        {"no-confirm", no_argument, NULL, FLAG_NO_CONFIRM},
        {"safe", no_argument, NULL, FLAG_SAFE},
        {"no-safe", no_argument, NULL, FLAG_NO_SAFE},
        {"urgent", no_argument, NULL, FLAG_URGENT},
        INVOCATION_FLAGS,
    };
    return invocation_run(argc, argv, flags, show_or_change);
}

const struct subcommand subcommand_state = {
    .name = "state",
    .summary = "show or change the state of a device, a group or all",
    .usage =
        "Usage: ttgate state DEVICE [configuration|running|stopped|silent] [OPTION]...\n"
        "Asks a device, a group or \"all\" for its state, or changes it. The status is 0 only\n"
        "if everyone confirmed that very state.\n"
        "\n"
        "      --safe, --no-safe  enter or leave the safe state. Without either, a device\n"
        "                         keeps what it has; a group or \"all\" needs one\n"
        "      --after-reset      the state to enter after a reset, not the present one\n"
        "      --no-confirm       for silent: no answer counts as success\n"
        "      --urgent           send at priority 0\n" INVOCATION_FLAGS_HELP,
    .run = run,
};
