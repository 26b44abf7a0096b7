/* The one place that decides whether a command may run, whichever bridge it came from. */
#include "bridges/common/command/private.h"
#include "config/access_text.h"

static bool concerns_answers(const struct command *command)
{
    return command->op == COMMAND_SET_ANSWER || command->op == COMMAND_GET_ANSWER ||
           command->op == COMMAND_CLEAR_ANSWER;
}

bool command_changes_something(const struct command *command)
{
    return command->data || command->op == COMMAND_FORGET_DEVICE ||
           command->op == COMMAND_CLEAR_ANSWER;
}

bool command_is_multicast(const struct command *command)
{
    return command->has_device &&
           ttc_device_is_multicast(command->device, &command->bus->config->host.groups);
}

bool command_needs_bus(const struct command *command)
{
    return !command->from_mirror && !concerns_answers(command) &&
           command->op != COMMAND_FORGET_DEVICE;
}

/* Ranges may touch or overlap, in any order. */
static bool is_writable(const struct bus_config *config, size_t address, size_t length,
                        size_t *first_other)
{
    size_t end = address + length;

    for (bool advanced = true; advanced && address < end;) {
        advanced = false;
        for (size_t i = 0; i < config->writable_count; i++) {
            if (config->writable[i].first <= address && address <= config->writable[i].last) {
                address = config->writable[i].last + 1U;
                advanced = true;
            }
        }
    }
    *first_other = address;
    return address >= end;
}

static bool check_write(const struct command *command, struct reason *why)
{
    const struct bus_config *config = command->bus->config;
    struct reason ranges;
    size_t address;

    if (config->host.access != TTC_ACCESS_WRITE) {
        return reason_set(why, "%s has \"access: %s\"; writing needs \"access: write\"",
                          config->name, access_name(config->host.access));
    }
    if (command->read_only_tag) {
        return reason_set(why, "tag \"%s\" is read-only; give it access rw in the tag file",
                          command->tag_name);
    }
    if (command->op == COMMAND_SET_STATE || command->op == COMMAND_SET_SAFE) {
        return true;
    }
    if (ttc_ranges_overlap(command->address, command->length, TTC_REGISTER_STATE, 1)) {
        return reason_set(why, "0xF008 holds the device's state; change it with the state request");
    }
    if (!is_writable(config, command->address, command->length, &address)) {
        access_text_of_writable(config, &ranges);
        return reason_set(why, "0x%04zX is outside what %s may write; its \"writable\" is %s",
                          address, config->name, ranges.text);
    }
    return command->has_device || config->host.address != 0 ||
           reason_set(why,
                      "a value in system space goes out under the gateway's own address; give "
                      "%s one, such as \"address: 0x06\"",
                      config->name);
}

bool command_is_allowed(const struct command *command, struct problem *problem)
{
    const struct bus_config *config = command->bus->config;
    struct reason *why = &problem->detail;

    problem->code = PROBLEM_FORBIDDEN;
    if (command_changes_something(command) && !command->origin.may_write) {
        return reason_set(why, "this client may only read; it needs write access");
    }
    if (concerns_answers(command) && config->host.role != TTC_ROLE_HOST) {
        return reason_set(why, "%s is an observer, and never answers; set \"role: host\"",
                          config->name);
    }
    if (command->length > 0 && !command->from_mirror &&
        ttc_range_touches_heartbeat(command->address, command->length,
                                    config->host.root_protocol)) {
        return reason_set(why, "nobody may read or write the system heartbeat's 8 bytes at 0x%04X",
                          ttc_heartbeat_address(config->host.root_protocol));
    }
    if (command->data) {
        return check_write(command, why);
    }
    return !command_needs_bus(command) || config->host.access != TTC_ACCESS_LISTEN ||
           reason_set(why,
                      "%s has \"access: listen\" and never transmits; asking the bus needs "
                      "\"access: read\"",
                      config->name);
}
