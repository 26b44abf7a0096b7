/* Commands that are one read or one write, perhaps after the read of a byte to keep part of. */
#include <string.h>

#include "bridges/common/command/private.h"
#include "bridges/common/device_json.h"
#include "bridges/common/memory.h"
#include "bridges/common/tag_json.h"

enum {
    MAX_FIRST_READS = 4
};

static void read_first(struct command *command);

void command_write_bytes(struct command *command, const uint8_t *bytes, size_t length)
{
    json_hex(&command->reply, "data", bytes, length);
    if (command->view == VIEW_VALUE) {
        tag_write_value(&command->form, bytes, "value", &command->reply);
    } else if (command->view == VIEW_STATE) {
        device_write_state_members(bytes[0], &command->reply);
    } else if (command->view == VIEW_GROUPS) {
        device_write_groups_member(bytes, &command->reply);
    }
}

bool command_silences(const struct command *command)
{
    return command->op == COMMAND_SET_STATE &&
           ttc_state_of_code(command->data[0]) == TTC_STATE_SILENT;
}

static void report_unconfirmed(struct command *command)
{
    json_bool(&command->reply, "confirmed", false);
    command_write_bytes(command, command->data, command->length);
    command_finish(command, 202);
}

static void report_answer(struct command *command)
{
    const struct ttc_request *request = &command->request;
    struct json_writer *json = &command->reply;

    if (command->data && command->op != COMMAND_CALL) {
        json_bool(json, "confirmed", true);
        command_write_bytes(command, command->result, command->length);
        json_bool(json, "clamped", memcmp(command->result, command->data, command->length) != 0);
    } else {
        command_write_bytes(command, command->result,
                            command->data ? request->call.length : command->length);
        json_int(json, "ts", request->unix_ms);
    }
    if (!command->has_device) {
        json_string(json, "quality", ttc_quality_name(TTC_QUALITY_GOOD));
    }
    command_finish(command, 200);
}

void command_doubt_write(const struct command *command, uint8_t device)
{
    for (size_t at = 0; at < command->length;) {
        struct ttc_message part = {.header = {.address = (uint16_t)(command->address + at)},
                                   .length = (uint8_t)ttc_next_chunk(command->length - at, true),
                                   .data = command->data + at};
        ttc_host_doubt(command->bus->host, device, &part);
        at += part.length;
    }
}

static void report_missing_confirmation(struct command *command)
{
    command_doubt_write(command, command->device);
    if (command_silences(command)) {
        report_unconfirmed(command);
    } else {
        command_fail_request(command);
    }
}

static void on_done(struct ttc_request *request)
{
    struct command *command = request->context;

    if (request->gathering) {
        command_report_gathering(command);
    } else if (request->outcome == TTC_OUTCOME_OVERTAKEN) {
        read_first(command);
    } else if (request->outcome == TTC_OUTCOME_TIMEOUT && command->data && !command->unconfirmed) {
        report_missing_confirmation(command);
    } else if (request->outcome != TTC_OUTCOME_DONE) {
        command_fail_request(command);
    } else if (command->unconfirmed && command->op != COMMAND_CALL) {
        report_unconfirmed(command);
    } else {
        report_answer(command);
    }
}

static struct ttc_header header_for(const struct command *command, bool writing)
{
    const struct ttc_host_settings *settings = &command->bus->config->host;
    uint8_t job = !writing ? TTC_READ : command->unconfirmed ? TTC_UNCONFIRMED_WRITE : TTC_WRITE;
    struct ttc_header header = {.address = command->address,
                                .device = command->device,
                                .function = ttc_function_at(job, command->address)};

    if (writing && !command->has_device) {
        header.device = settings->address;
        header.function = settings->produce_function;
    }
    return header;
}

static void send_main_request(struct command *command)
{
    command_send(command, (struct ttc_request){.header = header_for(command, command->data != NULL),
                                               .length = command->length,
                                               .data = command->data,
                                               .result = command->result,
                                               .gathering = command->gathering,
                                               .call = command->call,
                                               .follows = command->reads_first,
                                               .done = on_done});
}

/* Only a listed, lasting state tells whether it is safe. False if it has failed the command. */
static bool can_keep_from(struct command *command, uint8_t present)
{
    enum ttc_state state = ttc_state_of_code(present);
    struct problem problem;

    if (state == TTC_STATE_UNKNOWN || state == TTC_STATE_RESET) {
        problem_set(&problem, PROBLEM_DEVICE_ERROR,
                    "0x%02X is in the state 0x%02X, which has no safe form, so nothing was "
                    "written; give both a state and \"safe\"",
                    command->device, present);
        command_fail(command, &problem);
        return false;
    }
    return true;
}

static void on_first_read_done(struct ttc_request *request)
{
    struct command *command = request->context;
    uint8_t present = command->result[0];
    uint8_t *wanted = command->data;

    if (request->outcome == TTC_OUTCOME_OVERTAKEN) {
        read_first(command);
        return;
    }
    if (request->outcome != TTC_OUTCOME_DONE) {
        command_fail_request(command);
        return;
    }
    *wanted = command->asked;
    if (command->address == TTC_REGISTER_STATE && !can_keep_from(command, present)) {
        return;
    }
    if (command->op == COMMAND_SET_SAFE) {
        *wanted = ttc_state_code(ttc_state_of_code(present), *wanted);
    } else if (command->view == VIEW_STATE) {
        *wanted = ttc_state_code(ttc_state_of_code(*wanted), ttc_state_code_is_safe(present));
    } else {
        unsigned mask = 1U << command->form.bit;
        *wanted = (uint8_t)(*wanted ? present | mask : present & ~mask);
    }
    send_main_request(command);
}

/* Reads the byte to keep part of, and again whenever another write of ours has come between. */
static void read_first(struct command *command)
{
    if (command->first_reads++ == MAX_FIRST_READS) {
        command_fail_request(command);
        return;
    }
    command_send(command, (struct ttc_request){.header = header_for(command, false),
                                               .length = 1,
                                               .result = command->result,
                                               .leads = true,
                                               .follows = command->first_reads > 1,
                                               .done = on_first_read_done});
}

void command_run_transfer(struct command *command)
{
    size_t result_size = command->op == COMMAND_CALL ? TTC_FD_MAX_LENGTH : command->length;

    if (!command->has_device && !command->data &&
        ttc_mirror_is_own(ttc_host_mirror(command->bus->host), command->address, command->length)) {
        command_run_local(command); /* nobody else would answer for these bytes */
        return;
    }
    if (command_is_multicast(command)) {
        command->gathering = must_allocate(1, sizeof *command->gathering);
    }
    command->result = must_allocate(command->gathering ? TTC_DEVICE_COUNT : 1, result_size);
    if (command->data && command->reads_first) {
        command->asked = command->data[0];
        read_first(command);
    } else {
        send_main_request(command);
    }
}
