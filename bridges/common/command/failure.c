/* Says why a request failed, and above all whether anything was written. */
#include "bridges/common/clock.h"
#include "bridges/common/command/private.h"
#include "bridges/common/frame_json.h"

static void explain_silence(const struct command *command, struct problem *problem)
{
    const struct ttc_request *request = &command->request;
    uint32_t timeout_ms = command->bus->config->host.timeout_ms;
    unsigned address = request->header.address + (unsigned)request->done_length;

    if (request->call.timeout_ms > 0 && request->done_length == request->length) {
        problem_set(problem, PROBLEM_TIMEOUT,
                    "0x%02X sent no result at 0x%04X within %u ms; the call may have run",
                    command->device, request->call.address, request->call.timeout_ms);
    } else if (request->data && command->unconfirmed) {
        problem_set(problem, PROBLEM_TIMEOUT,
                    "the frame for 0x%04X was not seen on the wire within %u ms, and may or may "
                    "not have gone out; check that the bus has another node",
                    address, timeout_ms);
    } else if (request->data) {
        problem_set(problem, PROBLEM_TIMEOUT,
                    "0x%02X did not confirm the write at 0x%04X within %u ms; it may have stored "
                    "it, so read it back before writing again",
                    command->device, address, timeout_ms);
    } else if (command->has_device) {
        problem_set(problem, PROBLEM_TIMEOUT,
                    "0x%02X did not answer the read of 0x%04X within %u ms%s", command->device,
                    address, timeout_ms,
                    !command->data                    ? "; check its address and its state"
                    : command->op == COMMAND_SET_SAFE ? ", so nothing was written; give a state too"
                    : command->view == VIEW_STATE ? ", so nothing was written; give \"safe\" to "
                                                    "change the state without that read"
                                                  : ", so nothing was written");
    } else {
        problem_set(problem, PROBLEM_TIMEOUT, "no producer of 0x%04X answered within %u ms%s",
                    address, timeout_ms,
                    command->data ? ", so its other bits are unknown and nothing was written; "
                                    "produce the whole byte once"
                                  : "");
    }
}

static void explain(const struct command *command, struct problem *problem)
{
    const struct ttc_request *request = &command->request;
    const char *name = bus_name(command->bus);
    const char *meaning = ttc_error_meaning(request->error);
    bool link_down = !ttc_host_link(command->bus->host)->can_send;

    if (request->outcome == TTC_OUTCOME_REFUSED) {
        problem_set(problem, PROBLEM_DEVICE_ERROR,
                    "0x%02X refused the %s at 0x%04X with error 0x%02X%s%s", request->responder,
                    request->data ? "write" : "read",
                    request->header.address + (command->unconfirmed ? 0U : request->done_length),
                    request->error, meaning ? ": " : "", meaning ? meaning : "");
    } else if (request->outcome == TTC_OUTCOME_TIMEOUT) {
        explain_silence(command, problem);
    } else if (request->outcome == TTC_OUTCOME_INTERRUPTED && request->data) {
        problem_set(problem, PROBLEM_TIMEOUT,
                    "%s %s after the write was sent; it may have taken effect, so read it back",
                    name, link_down ? "went down" : "was reconfigured");
    } else if (request->outcome == TTC_OUTCOME_OVERTAKEN) {
        problem_set(problem, PROBLEM_BUSY,
                    "other writes kept changing 0x%04X between its read and this write, so "
                    "nothing was written; try again",
                    command->address);
    } else if (link_down) {
        problem_set(problem, PROBLEM_BUS_DOWN, "%s went down; the log says more", name);
    } else if (request->outcome == TTC_OUTCOME_EXPIRED && request->done_length == 0 &&
               request->deadline_us > 0 && request->deadline_us <= clock_monotonic_us()) {
        problem_set(problem, PROBLEM_BUSY,
                    "the command expired while it waited for its turn on %s, and was not sent",
                    name);
    } else if (request->outcome == TTC_OUTCOME_EXPIRED) {
        problem_set(problem, PROBLEM_BUSY,
                    "the request did not get its turn on %s in time; try again later", name);
    } else {
        problem_set(problem, PROBLEM_BUSY,
                    "the request was withdrawn, since %s was reconfigured or the client left",
                    name);
    }
}

void command_fail_request(struct command *command)
{
    const struct ttc_request *request = &command->request;
    struct problem problem;

    explain(command, &problem);
    if (request->outcome == TTC_OUTCOME_REFUSED) {
        json_code(&command->reply, "device", request->responder);
        error_number_write_members(request->error, &command->reply);
    }
    if (request->data && request->done_length > 0) {
        json_uint(&command->reply, command->unconfirmed ? "sent" : "written", request->done_length);
    }
    command_fail(command, &problem);
}
