/* The reply to a request for a broadcast or a group: who answered, who refused, who is missing. */
#include <string.h>

#include "bridges/common/command/private.h"
#include "bridges/common/device_json.h"
#include "bridges/common/frame_json.h"

struct tally {
    unsigned answered;
    unsigned refused;
    unsigned missing_count;
    struct ttc_device_set missing;
};

static void write_member(struct command *command, uint8_t device)
{
    const struct ttc_member_reply *member = &command->gathering->members[device];
    const uint8_t *bytes = command->result + (size_t)device * command->length;
    struct json_writer *json = &command->reply;

    json_begin_object(json, NULL);
    json_code(json, "device", device);
    if (member->refused) {
        error_number_write_members(member->error, json);
    } else {
        command_write_bytes(command, bytes, command->length);
    }
    if (command->data && !member->refused) {
        json_bool(json, "clamped", memcmp(bytes, command->data, command->length) != 0);
    } else if (command->data && member->length > 0) {
        json_uint(json, "written", member->length);
    }
    json_end_object(json);
}

static struct tally write_lists(struct command *command)
{
    const struct ttc_gathering *gathering = command->gathering;
    /* Anyone may upload a process variable during the window, so that proves no membership. */
    bool may_be_events = command->request.header.function == TTC_READ;
    struct tally tally = {0};

    json_begin_array(&command->reply, "replies");
    for (unsigned i = 0; i < TTC_DEVICE_COUNT; i++) {
        uint8_t device = (uint8_t)i;
        const struct ttc_member_reply *member = &gathering->members[device];
        bool heard = member->refused || member->length > 0;

        if (heard && command->device != TTC_BROADCAST && (member->refused || !may_be_events)) {
            ttc_host_note_member(command->bus->host, device, command->device);
        }
        if (member->refused || member->length == command->length) {
            write_member(command, device);
            tally.refused += member->refused;
            tally.answered += !member->refused;
        } else if (!command->unconfirmed &&
                   (heard || ttc_device_set_has(&gathering->expected, device))) {
            ttc_device_set_put(&tally.missing, device, true);
            tally.missing_count++;
        }
    }
    json_end_array(&command->reply);
    device_write_set(&tally.missing, "missing", &command->reply);
    return tally;
}

static void report_confirmed_write(struct command *command, const struct tally *tally)
{
    bool complete = tally->answered > 0 && tally->refused == 0 && tally->missing_count == 0;
    struct problem problem;

    json_bool(&command->reply, "confirmed", complete);
    for (unsigned device = 0; device < TTC_DEVICE_COUNT; device++) {
        if (ttc_device_set_has(&tally->missing, (uint8_t)device)) {
            command_doubt_write(command, (uint8_t)device);
        }
    }
    if (complete || (command_silences(command) && tally->refused == 0)) {
        command_finish(command, complete ? 200 : 202);
        return;
    }
    problem_set(&problem, tally->refused > 0 ? PROBLEM_DEVICE_ERROR : PROBLEM_TIMEOUT,
                "of the members of 0x%02X, %u confirmed, %u refused and %u did not answer; "
                "\"replies\" and \"missing\" name them",
                command->device, tally->answered, tally->refused, tally->missing_count);
    command_fail(command, &problem);
}

void command_report_gathering(struct command *command)
{
    const struct ttc_request *request = &command->request;
    bool ran_to_its_end = command->unconfirmed ? request->outcome == TTC_OUTCOME_DONE
                                               : request->outcome <= TTC_OUTCOME_TIMEOUT;
    struct tally tally = write_lists(command);

    if (!ran_to_its_end) {
        command_fail_request(command);
    } else if (command->unconfirmed) {
        json_bool(&command->reply, "confirmed", false);
        command_finish(command, 202);
    } else if (command->data) {
        report_confirmed_write(command, &tally);
    } else {
        command_finish(command, 200);
    }
}
