/* The record of who changed what. */
#include <stdio.h>

#include "bridges/common/command/private.h"
#include "bridges/common/log.h"

enum {
    MAX_BYTES_SHOWN = 64
};

static void describe_write(const struct command *command, struct reason *text)
{
    char data[2 * MAX_BYTES_SHOWN + 1];
    char device[sizeof "0x35 "] = "";
    size_t shown = command->length < MAX_BYTES_SHOWN ? command->length : MAX_BYTES_SHOWN;

    *ttc_format_hex(data, command->data, shown) = '\0';
    if (command->has_device) {
        snprintf(device, sizeof device, "0x%02X ", command->device);
    }
    if (command->reads_first) {
        /* Once the byte has been read, the data is all of it. */
        int shift = command->request.follows ? command->form.bit : 0;
        reason_set(text, "write %s0x%04X.%d = %d", device, command->address, command->form.bit,
                   command->data[0] >> shift & 1);
    } else if (shown < command->length) {
        reason_set(text, "write %s0x%04X = %s... (%u bytes)", device, command->address, data,
                   command->length);
    } else {
        reason_set(text, "%s %s0x%04X = %s", command->op == COMMAND_SET_ANSWER ? "answer" : "write",
                   device, command->address, data);
    }
}

static void describe(const struct command *command, struct reason *text)
{
    if (command->op == COMMAND_FORGET_DEVICE) {
        reason_set(text, "forget 0x%02X", command->device);
    } else if (command->op == COMMAND_CLEAR_ANSWER) {
        reason_set(text, "clear answer 0x%02X 0x%04X", command->device, command->address);
    } else if (command->op == COMMAND_SET_SAFE) {
        bool safe = command->data[0] == 1 || ttc_state_code_is_safe(command->data[0]);
        reason_set(text, "write 0x%02X safe = %s", command->device, safe ? "true" : "false");
    } else if (command->view == VIEW_STATE) {
        reason_set(text, "write 0x%02X %s = %s%s", command->device,
                   command->op == COMMAND_SET_STATE ? "state" : "state after reset",
                   ttc_state_name(ttc_state_of_code(command->data[0])),
                   ttc_state_code_is_safe(command->data[0]) ? ", safe" : "");
    } else {
        describe_write(command, text);
    }
}

static void log_command(const struct command *command, const struct problem *problem)
{
    struct reason what;
    struct reason tag = {""};

    if (!command_changes_something(command)) {
        return;
    }
    describe(command, &what);
    if (command->tag_name) {
        reason_set(&tag, " (tag %s)", command->tag_name);
    }
    if (problem) {
        log_warning("%s: %s%s by %s failed with %u: %s", bus_name(command->bus), what.text,
                    tag.text, command->source, problem_status(problem->code), problem->detail.text);
    } else {
        log_info("%s: %s%s by %s", bus_name(command->bus), what.text, tag.text, command->source);
    }
}

void command_log_start(const struct command *command)
{
    log_command(command, NULL);
}

void command_log_failure(const struct command *command, const struct problem *problem)
{
    log_command(command, problem);
}
