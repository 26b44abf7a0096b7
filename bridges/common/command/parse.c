/* Checks a command's form. Whether it is allowed is for access.c to say. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "bridges/common/command/fields.h"
#include "bridges/common/command/private.h"
#include "bridges/common/command/value.h"
#include "bridges/common/memory.h"

enum {
    MAX_CALL_TIMEOUT_MS = 60000
};

/* The problem's code starts as PROBLEM_BAD_REQUEST. */
typedef bool parse_fn(struct command *command, const cJSON *fields, struct problem *problem);

static bool parse_address(const cJSON *field, uint16_t *address, struct reason *why)
{
    uint32_t value = 0;
    bool valid = field_as_hex(field, field->string, UINT16_MAX, &value, why);
    *address = (uint16_t)value;
    return valid;
}

static bool parse_form(struct command *command, const cJSON *type, const cJSON *byte_order,
                       struct ttc_tag *form, struct reason *why)
{
    const char *text = NULL;

    *form = (struct ttc_tag){.scale = 1,
                             .min = -INFINITY,
                             .max = INFINITY,
                             .bit = TTC_TAG_WHOLE_BYTE,
                             .byte_order = command->bus->config->host.byte_order};
    if (!field_as_text(type, &text, why) ||
        (type && !notation_parse_type(text, &form->type, why))) {
        return false;
    }
    return field_as_text(byte_order, &text, why) &&
           (!byte_order || notation_parse_byte_order(text, &form->byte_order, why));
}

/* A length, a type, or both if they agree. Gives 0 for neither. */
static bool parse_extent(struct command *command, const cJSON *length_field, const cJSON *type,
                         const cJSON *fields, uint32_t *length, struct reason *why)
{
    if (!field_as_count(length_field, 1, COMMAND_MAX_LENGTH, length, why) ||
        !parse_form(command, type, field_find(fields, "byte_order"), &command->form, why)) {
        return false;
    }
    command->view = type ? VIEW_VALUE : VIEW_BYTES;
    if (type && length_field && *length != command->form.type.size) {
        return reason_set(why, "%s is %u, but that %s takes %u bytes; give only one of them",
                          length_field->string, *length, type->string, command->form.type.size);
    }
    *length = type ? command->form.type.size : *length;
    return true;
}

static bool parse_read(struct command *command, const cJSON *fields, struct problem *problem)
{
    struct reason *why = &problem->detail;
    uint32_t length = 0;
    bool fresh = false;

    if (!parse_address(field_find(fields, "address"), &command->address, why) ||
        !field_as_bool(field_find(fields, "fresh"), &fresh, why) ||
        !parse_extent(command, field_find(fields, "length"), field_find(fields, "type"), fields,
                      &length, why)) {
        return false;
    }
    command->length = (uint16_t)length;
    command->from_mirror = !command->has_device && !fresh;
    return length > 0 || reason_set(why, "give a length (1 to %d bytes), or a type such as u16",
                                    COMMAND_MAX_LENGTH);
}

static bool parse_data(struct command *command, const cJSON *field, struct problem *problem)
{
    const char *text = NULL;
    size_t length = 0;

    if (!field_as_text(field, &text, &problem->detail)) {
        return false;
    }
    command->data = must_allocate(strlen(text) + 1, 1);
    if (!notation_parse_bytes(text, command->data, strlen(text) + 1, &length, &problem->detail)) {
        return false;
    }
    command->length = (uint16_t)length;
    return length <= COMMAND_MAX_LENGTH ||
           problem_set(problem, PROBLEM_TOO_LARGE, "data has %zu bytes; write at most %d at a time",
                       length, COMMAND_MAX_LENGTH);
}

static bool parse_value(struct command *command, const struct ttc_tag *tag, const cJSON *value,
                        struct reason *why)
{
    command->view = VIEW_VALUE;
    command->length = tag->type.size;
    command->data = must_allocate(command->length, 1);
    return value_encode(tag, value, command->data, why);
}

static bool parse_write(struct command *command, const cJSON *fields, struct problem *problem)
{
    struct reason *why = &problem->detail;
    const cJSON *data = field_find(fields, "data");
    const cJSON *type = field_find(fields, "type");
    const cJSON *value = field_find(fields, "value");
    bool confirm = command->has_device;

    if (!parse_address(field_find(fields, "address"), &command->address, why) ||
        !field_as_bool(field_find(fields, "confirm"), &confirm, why) ||
        !parse_form(command, type, field_find(fields, "byte_order"), &command->form, why)) {
        return false;
    }
    if (data ? type || value : !type || !value) {
        return reason_set(why, "give either \"data\", as in {\"data\":\"1122\"}, or \"type\" and "
                               "\"value\", as in {\"type\":\"u16\",\"value\":5}");
    }
    if (confirm && !command->has_device) {
        return reason_set(why, "nobody confirms a value in system space; leave \"confirm\" out");
    }
    command->unconfirmed = !confirm;
    return data ? parse_data(command, data, problem)
                : parse_value(command, &command->form, value, why);
}

static bool parse_call(struct command *command, const cJSON *fields, struct problem *problem)
{
    struct reason *why = &problem->detail;
    struct ttc_call *call = &command->call;
    uint32_t length = 0;

    call->timeout_ms = command->bus->config->host.timeout_ms;
    if (!parse_write(command, fields, problem) ||
        !parse_address(field_find(fields, "result_address"), &call->address, why) ||
        !field_as_count(field_find(fields, "timeout_ms"), 1, MAX_CALL_TIMEOUT_MS, &call->timeout_ms,
                        why) ||
        !parse_extent(command, field_find(fields, "result_length"),
                      field_find(fields, "result_type"), fields, &length, why)) {
        return false;
    }
    command->unconfirmed = true;
    call->length = (uint8_t)length;
    if (length > 0 && !ttc_range_fits_space(call->address, length)) {
        return reason_set(why, "a result of %u bytes at 0x%04X would run past the end of its space",
                          length, call->address);
    }
    return ttc_length_is_legal(length, command->bus->config->host.fd) ||
           reason_set(why, "a result is one frame, and no frame on this bus has %u bytes", length);
}

static bool parse_get_state(struct command *command, const cJSON *fields, struct problem *problem)
{
    bool present = command->op != COMMAND_GET_STATE_AFTER_RESET &&
                   command->op != COMMAND_SET_STATE_AFTER_RESET;

    (void)fields;
    (void)problem;
    command->address = present ? TTC_REGISTER_STATE : TTC_REGISTER_STATE_AFTER_RESET;
    command->length = 1;
    command->view = VIEW_STATE;
    return true;
}

static bool parse_set_state(struct command *command, const cJSON *fields, struct problem *problem)
{
    struct reason *why = &problem->detail;
    enum ttc_state state = TTC_STATE_UNKNOWN;
    const char *name = NULL;
    bool safe = false;

    parse_get_state(command, fields, problem);
    if (!field_as_text(field_find(fields, "state"), &name, why) ||
        !notation_parse_state(name, &state, why) ||
        !field_as_bool(field_find(fields, "safe"), &safe, why)) {
        return false;
    }
    if (state == TTC_STATE_RESET) {
        return reason_set(why, "how a reset is asked for is not known; choose configuration, "
                               "running, stopped or silent");
    }
    command->data = must_allocate(1, 1);
    command->data[0] = ttc_state_code(state, safe);
    command->reads_first = !field_find(fields, "safe");
    return !command->reads_first || !command_is_multicast(command) ||
           reason_set(why, "members may differ in their safe state, so a group or 0x00 needs "
                           "\"safe\": true or false");
}

/* Until the state has been read, the data is only the flag. */
static bool parse_set_safe(struct command *command, const cJSON *fields, struct problem *problem)
{
    bool safe = false;

    parse_get_state(command, fields, problem);
    if (!field_as_bool(field_find(fields, "safe"), &safe, &problem->detail)) {
        return false;
    }
    command->data = must_allocate(1, 1);
    command->data[0] = safe;
    command->reads_first = true;
    return true;
}

static bool parse_get_groups(struct command *command, const cJSON *fields, struct problem *problem)
{
    (void)fields;
    (void)problem;
    command->address = TTC_REGISTER_GROUPS;
    command->length = TTC_GROUP_SLOTS;
    command->view = VIEW_GROUPS;
    return true;
}

static bool parse_set_groups(struct command *command, const cJSON *fields, struct problem *problem)
{
    struct reason *why = &problem->detail;
    const cJSON *groups = field_find(fields, "groups");
    size_t count = 0;

    parse_get_groups(command, fields, problem);
    if (!cJSON_IsArray(groups) || cJSON_GetArraySize(groups) > TTC_GROUP_SLOTS) {
        return reason_set(why, "groups must be a list of up to %d addresses, such as [\"0x60\"]",
                          TTC_GROUP_SLOTS);
    }
    command->data = must_allocate(TTC_GROUP_SLOTS, 1);
    for (const cJSON *item = groups->child; item; item = item->next) {
        uint32_t group = 0;
        if (!field_as_hex(item, "group", TTC_DEVICE_COUNT - 1, &group, why)) {
            return false;
        }
        if (!ttc_device_set_has(&command->bus->config->host.groups, (uint8_t)group)) {
            return reason_set(why,
                              "0x%02X is no group here; the bus's setting \"groups\" says "
                              "which addresses are",
                              group);
        }
        if (memchr(command->data, (int)group, count)) {
            return reason_set(why, "group 0x%02X is given twice; keep one", group);
        }
        command->data[count++] = (uint8_t)group;
    }
    return true;
}

static bool parse_tag_write(struct command *command, const cJSON *fields, struct problem *problem)
{
    const struct ttc_tag_index *index = &ttc_host_tags(command->bus->host)->index;
    const char *name = NULL;
    uint32_t position = 0;

    if (!field_as_text(field_find(fields, "tag"), &name, &problem->detail)) {
        return false;
    }
    if (!ttc_tag_index_find(index, name, &position)) {
        return problem_set(problem, PROBLEM_NOT_FOUND,
                           "%s has no tag \"%.200s\"; check its tag file", bus_name(command->bus),
                           name);
    }
    const struct ttc_tag *tag = &index->tags[position];
    command->tag_name = must_copy_string(name);
    command->read_only_tag = !tag->writable;
    command->has_device = ttc_space_of(tag->address) != TTC_SPACE_SYSTEM;
    command->unconfirmed = !command->has_device;
    command->device = tag->device;
    command->address = tag->address;
    command->reads_first = tag->bit != TTC_TAG_WHOLE_BYTE;
    command->form = *tag;
    command->form.name = command->form.unit = command->form.description = NULL;
    command->form.labels = NULL;
    command->form.label_count = 0;
    /* That the tag is read-only matters more than what is wrong with the value. */
    return parse_value(command, tag, field_find(fields, "value"), &problem->detail) ||
           command->read_only_tag;
}

#define WRITE_FIELDS "data type value byte_order "
#define READ_FIELDS "length type byte_order "

static const struct {
    const char *required;
    const char *optional;
    parse_fn *parse; /* NULL: there is nothing more */
    bool one_device;
} ops[COMMAND_OP_COUNT] = {
    [COMMAND_READ] = {"address ", "device " READ_FIELDS "fresh urgent ", parse_read, false},
    [COMMAND_WRITE] = {"address ", "device " WRITE_FIELDS "confirm urgent ", parse_write, false},
    [COMMAND_SET_STATE] = {"device state ", "safe urgent ", parse_set_state, false},
    [COMMAND_SET_SAFE] = {"device safe ", "", parse_set_safe, true},
    [COMMAND_GET_STATE] = {"device ", "", parse_get_state, false},
    [COMMAND_SET_STATE_AFTER_RESET] = {"device state ", "safe ", parse_set_state, false},
    [COMMAND_GET_STATE_AFTER_RESET] = {"device ", "", parse_get_state, false},
    [COMMAND_SET_GROUPS] = {"device groups ", "", parse_set_groups, false},
    [COMMAND_GET_GROUPS] = {"device ", "", parse_get_groups, false},
    [COMMAND_SCAN] = {"", "", NULL, false},
    [COMMAND_FORGET_DEVICE] = {"device ", "", NULL, true},
    [COMMAND_CALL] = {"device address result_address ",
                      WRITE_FIELDS "urgent result_length result_type timeout_ms ", parse_call,
                      true},
    [COMMAND_SET_ANSWER] = {"device address ", WRITE_FIELDS, parse_write, true},
    [COMMAND_GET_ANSWER] = {"device address ", READ_FIELDS, parse_read, true},
    [COMMAND_CLEAR_ANSWER] = {"device address ", READ_FIELDS, parse_read, true},
    [COMMAND_WRITE_TAG] = {"tag value ", "", parse_tag_write, false},
};

static bool parse_common(struct command *command, const cJSON *fields, struct reason *why)
{
    const cJSON *field = field_find(fields, "device");
    uint32_t device = 0;

    if (!fields_check_names(fields, ops[command->op].required, ops[command->op].optional, why) ||
        !field_as_hex(field, "device", TTC_DEVICE_COUNT - 1, &device, why) ||
        !field_as_bool(field_find(fields, "urgent"), &command->urgent, why)) {
        return false;
    }
    command->has_device = field != NULL;
    command->device = (uint8_t)device;
    return !ops[command->op].one_device || !command_is_multicast(command) ||
           reason_set(why, "0x%02X addresses many devices, and this request is for one", device);
}

static bool check_range(const struct command *command, struct reason *why)
{
    uint16_t address = command->address;
    enum ttc_space space = ttc_space_of(address);

    if (command->has_device && space == TTC_SPACE_SYSTEM) {
        return reason_set(why,
                          "0x%04X is in system space, which is located by address alone; "
                          "leave the device out",
                          address);
    }
    if (!command->has_device && space != TTC_SPACE_SYSTEM) {
        return reason_set(why,
                          "from 0x7000 on, each device has registers of its own; name the "
                          "device that has 0x%04X",
                          address);
    }
    if (!ttc_range_fits_space(address, command->length)) {
        return reason_set(why, "%u bytes from 0x%04X run past 0x%04X, where %s space ends",
                          command->length, address, ttc_space_last(address), ttc_space_name(space));
    }
    for (size_t done = 0; command_needs_bus(command) && done < command->length;
         done += ttc_next_chunk(command->length - done, command->bus->config->host.fd)) {
        if (ttc_base_is_forbidden((uint16_t)(address + done), command->urgent)) {
            return reason_set(why,
                              "only an urgent frame may start at 0x%04zX, since 0xFC00-0xFFFF "
                              "would begin the identifier with seven 1s; set \"urgent\"",
                              address + done);
        }
    }
    return true;
}

struct command *command_parse(struct bus *bus, enum command_op op, const cJSON *fields,
                              struct problem *problem)
{
    struct command *command = must_allocate(1, sizeof *command);

    command->bus = bus;
    command->op = op;
    problem->code = PROBLEM_BAD_REQUEST;
    if (parse_common(command, fields, &problem->detail) &&
        (!ops[op].parse ||
         (ops[op].parse(command, fields, problem) && check_range(command, &problem->detail)))) {
        return command;
    }
    command_free(command);
    return NULL;
}
