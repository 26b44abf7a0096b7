/* A command's life: it waits for the bus's next step, is let in or refused, and reports once. */
#include <stdlib.h>

#include "bridges/common/clock.h"
#include "bridges/common/command/private.h"
#include "bridges/common/memory.h"

void command_free(struct command *command)
{
    json_free(&command->reply);
    free(command->scan);
    free(command->gathering);
    free(command->result);
    free(command->source);
    free(command->tag_name);
    free(command->data);
    free(command);
}

static struct command *following(const struct command *command)
{
    return command->next == command->bus->commands ? NULL : command->next;
}

void command_submit(struct command *command, const struct command_origin *origin)
{
    struct bus *bus = command->bus;

    command->origin = *origin;
    command->source = must_copy_string(origin->source);
    json_begin_object(&command->reply, NULL);

    command->next = bus->commands ? bus->commands : command;
    command->previous = bus->commands ? bus->commands->previous : command;
    command->next->previous = command->previous->next = command;
    bus->commands = command->next;
    if (!bus->unstarted) {
        bus->unstarted = command;
    }
    bus_wake(bus);
}

static void withdraw(struct command *command)
{
    command->cancelled = true;
    ttc_request_cancel(&command->request);
    bus_wake(command->bus);
}

void command_cancel(struct command *command)
{
    command->origin.done = NULL;
    withdraw(command);
}

void commands_withdraw_tag_writes(struct bus *bus)
{
    for (struct command *command = bus->commands; command; command = following(command)) {
        if (command->op == COMMAND_WRITE_TAG) {
            withdraw(command);
        }
    }
}

void command_finish(struct command *command, unsigned status)
{
    struct bus *bus = command->bus;

    if (bus->commands == command) {
        bus->commands = following(command);
    }
    command->previous->next = command->next;
    command->next->previous = command->previous;
    if (command->counted) {
        bus->command_count--;
        bus->device_command_counts[command->device]--;
    }
    json_end_object(&command->reply);
    if (command->origin.done) {
        command->origin.done(
            command->origin.context,
            &(struct command_result){status, command->reply.text, command->reply.length});
    }
    command_free(command);
}

void command_fail(struct command *command, const struct problem *problem)
{
    command_log_failure(command, problem);
    problem_write_members(problem, &command->reply);
    command_finish(command, problem_status(problem->code));
}

static bool bus_can_take(const struct command *command, struct problem *problem)
{
    const struct bus *bus = command->bus;
    const struct port_status *status = bus_port_status(bus);

    if (!ttc_host_link(bus->host)->can_send) {
        return problem_set(problem, PROBLEM_BUS_DOWN, "%s cannot send (%s); the log says more",
                           bus_name(bus), status->fault ? status->fault : "its port is closed");
    }
    if (bus->command_count >= COMMAND_MAX_PER_BUS ||
        bus->device_command_counts[command->device] >= COMMAND_MAX_PER_DEVICE) {
        /* An urgent write may be what stops a machine, so it has room of its own. */
        bool has_reserve = command->urgent && command->data &&
                           bus->command_count < COMMAND_MAX_PER_BUS + COMMAND_URGENT_RESERVE;
        return has_reserve ||
               problem_set(problem, PROBLEM_BUSY,
                           "too many requests wait on %s (at most %d, and %d for one device); "
                           "try again later",
                           bus_name(bus), COMMAND_MAX_PER_BUS, COMMAND_MAX_PER_DEVICE);
    }
    return true;
}

static void start(struct command *command)
{
    struct problem problem;

    if (command->cancelled) {
        command->request.outcome = TTC_OUTCOME_CANCELLED;
        command_fail_request(command);
        return;
    }
    if (!command_is_allowed(command, &problem) ||
        (command_needs_bus(command) && !bus_can_take(command, &problem))) {
        command_fail(command, &problem);
        return;
    }
    command_log_start(command);
    if (!command_needs_bus(command)) {
        command_run_local(command);
        return;
    }
    command->counted = true;
    command->bus->command_count++;
    command->bus->device_command_counts[command->device]++;
    if (command->op == COMMAND_SCAN) {
        command_run_scan(command);
    } else {
        command_run_transfer(command);
    }
}

void commands_start(struct bus *bus)
{
    while (bus->unstarted) {
        struct command *command = bus->unstarted;
        bus->unstarted = following(command);
        start(command);
    }
}

void command_send(struct command *command, struct ttc_request request)
{
    command->request = request;
    command->request.header.urgent = command->urgent;
    command->request.rank = command->urgent ? TTC_RANK_URGENT : TTC_RANK_USER;
    command->request.deadline_us = command->origin.deadline_us;
    command->request.context = command;
    ttc_host_submit(command->bus->host, &command->request, clock_monotonic_us());
    if (command->cancelled) {
        ttc_request_cancel(&command->request);
    }
}
