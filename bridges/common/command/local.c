/* Commands that put nothing on the bus. Each writes its reply, or returns false and says why. */
#include "bridges/common/command/private.h"
#include "bridges/common/memory.h"

static bool read_mirror(struct command *command, struct problem *problem)
{
    const struct ttc_mirror *mirror = ttc_host_mirror(command->bus->host);
    struct ttc_mirror_summary summary =
        ttc_mirror_summarize(mirror, command->address, command->length);

    for (size_t at = command->address; summary.quality == TTC_QUALITY_UNKNOWN; at++) {
        if (!ttc_mirror_has_any(mirror, at, 1)) {
            return problem_set(problem, PROBLEM_NOT_FOUND,
                               "0x%04zX has not been seen on %s; fresh=true asks the bus for it",
                               at, bus_name(command->bus));
        }
    }
    command_write_bytes(command, mirror->data + command->address, command->length);
    json_int(&command->reply, "ts", summary.oldest_ms);
    json_string(&command->reply, "quality", ttc_quality_name(summary.quality));
    return true;
}

static bool forget_device(struct command *command, struct problem *problem)
{
    struct ttc_host *host = command->bus->host;

    if (ttc_host_roster(host)->entries[command->device].presence == TTC_PRESENCE_ABSENT) {
        return problem_set(problem, PROBLEM_NOT_FOUND, "0x%02X is not on the roster of %s",
                           command->device, bus_name(command->bus));
    }
    ttc_host_forget(host, command->device);
    json_code(&command->reply, "forgotten", command->device);
    return true;
}

static bool set_answer(struct command *command, struct problem *problem)
{
    if (!ttc_responder_set(ttc_host_responder(command->bus->host), command->device,
                           command->address, command->data, command->length)) {
        return problem_set(problem, PROBLEM_TOO_LARGE,
                           "a bus holds at most %d bytes of answers; delete some",
                           TTC_MAX_ANSWER_BYTES);
    }
    command_write_bytes(command, command->data, command->length);
    return true;
}

static bool get_answer(struct command *command, struct problem *problem)
{
    command->result = must_allocate(command->length, 1);
    if (!ttc_responder_get(ttc_host_responder(command->bus->host), command->device,
                           command->address, command->result, command->length)) {
        return problem_set(problem, PROBLEM_NOT_FOUND,
                           "not all of these bytes are set, so 0x%02X would get error 0x06",
                           command->device);
    }
    command_write_bytes(command, command->result, command->length);
    return true;
}

static bool run(struct command *command, struct problem *problem)
{
    switch (command->op) {
    case COMMAND_FORGET_DEVICE:
        return forget_device(command, problem);
    case COMMAND_SET_ANSWER:
        return set_answer(command, problem);
    case COMMAND_GET_ANSWER:
        return get_answer(command, problem);
    case COMMAND_CLEAR_ANSWER:
        ttc_responder_clear(ttc_host_responder(command->bus->host), command->device,
                            command->address, command->length);
        json_bool(&command->reply, "cleared", true);
        return true;
    default:
        return read_mirror(command, problem);
    }
}

void command_run_local(struct command *command)
{
    struct problem problem;

    if (run(command, &problem)) {
        command_finish(command, 200);
    } else {
        command_fail(command, &problem);
    }
}
