/* Commands, from their JSON to the wire. The input is a script, one step a line:
 *
 *     write {"device":"0x35",...}   any name of `ops`, with the fields that REST would give
 *     mqtt PAYLOAD                  on the command topic
 *     set TAG PAYLOAD               on a tag's topic
 *     guest, hurry                  toggle: clients may only read; commands expire in 2 ms
 *     cancel                        the last command
 *     frame 10035CF1#11, wait MS, link, mute, port N, reload N: see rig/played_plant.h
 *
 * `listen` never transmits and `read` never writes. Each byte written was asked for by a client
 * that may write, lies in `writable`, and is sent once. Each command reports once, in JSON, and
 * one that says that nothing was written has written nothing. */
#include <stdlib.h>
#include <string.h>

#include "bridges/can/logs/can_log.h"
#include "bridges/common/clock.h"
#include "bridges/common/command/private.h"
#include "bridges/common/json_reader.h"
#include "bridges/common/memory.h"
#include "bridges/mqtt/commands/request.h"
#include "tests/fuzz/rig/fuzz.h"
#include "tests/fuzz/rig/json_grammar.h"
#include "tests/fuzz/rig/played_plant.h"

enum {
    MAX_LINES = 40,
    MAX_WAIT_MS = 12000,
    SETTLING_STEP_MS = 100,
    MAX_SETTLING_MS = MAX_LINES * 200000, /* 4096 bytes from a group take 128 s */
};

static const char *const ops[COMMAND_OP_COUNT] = {
    [COMMAND_READ] = "read",
    [COMMAND_WRITE] = "write",
    [COMMAND_SET_STATE] = "state",
    [COMMAND_SET_SAFE] = "safe",
    [COMMAND_GET_STATE] = "get_state",
    [COMMAND_SET_STATE_AFTER_RESET] = "state_after_reset",
    [COMMAND_GET_STATE_AFTER_RESET] = "get_state_after_reset",
    [COMMAND_SET_GROUPS] = "groups",
    [COMMAND_GET_GROUPS] = "get_groups",
    [COMMAND_SCAN] = "scan",
    [COMMAND_FORGET_DEVICE] = "forget",
    [COMMAND_CALL] = "call",
    [COMMAND_SET_ANSWER] = "answer",
    [COMMAND_GET_ANSWER] = "get_answer",
    [COMMAND_CLEAR_ANSWER] = "clear_answer",
    [COMMAND_WRITE_TAG] = "tag",
};

/* What a command was asked to do, and what it has done. */
struct ticket {
    struct command *command; /* NULL once it has reported, or is cancelled */
    bool may_send;           /* a write that can still reach the wire */
    bool sets_state;
    uint8_t device;
    uint16_t address;
    size_t length;
    size_t sent;
    uint8_t *data;       /* NULL: it depends on a read */
    uint64_t expires_us; /* 0: never */
};

static struct {
    struct ticket tickets[MAX_LINES];
    size_t count;
    bool guest;
    bool hurry;
    bool submitting;
    bool device_asks; /* meanwhile, no command is open */
} rig;

static bool is_writable(const struct bus_config *config, size_t address)
{
    bool listed = false;
    for (size_t i = 0; i < config->writable_count; i++) {
        listed |= config->writable[i].first <= address && address <= config->writable[i].last;
    }
    return listed && address != TTC_REGISTER_STATE;
}

static struct ticket *ticket_at(uint8_t device, uint16_t address, size_t length)
{
    for (struct ticket *ticket = rig.tickets; ticket < rig.tickets + rig.count; ticket++) {
        if (ticket->may_send && (address < TTC_DEVICE_SPACE_START || ticket->device == device) &&
            ttc_ranges_overlap(ticket->address, ticket->length, address, length)) {
            return ticket;
        }
    }
    return NULL;
}

static void account_for_write(const struct bus_config *config, const struct ttc_message *message)
{
    uint16_t address = message->header.address;
    struct ticket *ticket = ticket_at(message->header.device, address, message->length);

    REQUIRE(ticket && address == ticket->address + ticket->sent);
    REQUIRE(ticket->sent + message->length <= ticket->length);
    REQUIRE(ticket->sent > 0 || !ticket->expires_us || clock_monotonic_us() < ticket->expires_us);
    REQUIRE(!ticket->data || !memcmp(message->data, ticket->data + ticket->sent, message->length));
    ticket->sent += message->length;
    if (ticket->sets_state) {
        REQUIRE(address == TTC_REGISTER_STATE && message->length == 1);
        REQUIRE(ttc_state_of_code(message->data[0]) > TTC_STATE_RESET);
        return;
    }
    for (size_t i = 0; i < message->length; i++) {
        REQUIRE(is_writable(config, address + i));
    }
}

static void on_sent(const struct ttc_frame *frame)
{
    const struct bus_config *config = bus_config(played.bus);
    struct ttc_message message;

    REQUIRE(config->host.access != TTC_ACCESS_LISTEN);
    REQUIRE(ttc_message_decode(frame, TTC_ROOT_A002, &message) == TTC_FRAME_MESSAGE);
    bool reads = ttc_function_job(message.header.function) == TTC_READ;
    REQUIRE(reads || config->host.access == TTC_ACCESS_WRITE);
    if (!reads && rig.device_asks) {
        REQUIRE(config->host.role == TTC_ROLE_HOST);
        rig.device_asks = false;
        return;
    }
    REQUIRE(config->host.fd || !frame->fd);
    REQUIRE(!ttc_range_touches_heartbeat(message.header.address,
                                         reads ? message.data[0] : message.length, TTC_ROOT_A002));
    if (!reads) {
        account_for_write(config, &message);
    }
}

static void on_done(void *context, const struct command_result *result)
{
    struct ticket *ticket = context;

    REQUIRE(ticket->command && !rig.submitting);
    REQUIRE(is_json(result->body, result->body_length) && result->body[0] == '{');
    cJSON *body = cJSON_ParseWithLength(result->body, result->body_length);
    const cJSON *part = cJSON_GetObjectItem(body, "written");
    part = part ? part : cJSON_GetObjectItem(body, "sent");

    REQUIRE(cJSON_HasObjectItem(body, "code") == (result->status >= 400));
    REQUIRE(!part || (size_t)part->valueint <= ticket->sent);
    if (result->status < 400) {
        REQUIRE(!ticket->may_send || ticket->sent == ticket->length);
    } else if (result->status != 502 && result->status != 504) {
        REQUIRE(ticket->sent == (part ? (size_t)part->valueint : 0));
    }
    cJSON_Delete(body);
    ticket->command = NULL;
    ticket->may_send = false;
}

/* Lets every command end, also one that was cancelled and so does not report. */
static void settle(void)
{
    for (int waited_ms = 0; played.bus->commands; waited_ms += SETTLING_STEP_MS) {
        REQUIRE(waited_ms < MAX_SETTLING_MS);
        played_wait(SETTLING_STEP_MS);
    }
    for (size_t i = 0; i < rig.count; i++) {
        REQUIRE(!rig.tickets[i].command);
        rig.tickets[i].may_send = false;
    }
}

static void submit(struct command *command)
{
    bool writes = command->data && command->op != COMMAND_SET_ANSWER && !rig.guest;
    struct ticket ticket = {.command = command,
                            .may_send = writes && !command->read_only_tag,
                            .sets_state =
                                command->op == COMMAND_SET_STATE || command->op == COMMAND_SET_SAFE,
                            .device = command->device,
                            .address = command->address,
                            .length = command->length};

    /* Frames of two writes to one place could not be told apart; fuzz_host.c has those. */
    if (writes && ticket_at(ticket.device, ticket.address, ticket.length)) {
        settle();
    }
    if (writes && !command->reads_first) {
        ticket.data = memcpy(must_allocate(ticket.length, 1), command->data, ticket.length);
    }
    ticket.expires_us = rig.hurry ? clock_monotonic_us() + 2000 : 0;
    rig.tickets[rig.count] = ticket;
    rig.submitting = true;
    command_submit(command, &(struct command_origin){"a\nclient", !rig.guest, ticket.expires_us,
                                                     on_done, &rig.tickets[rig.count++]});
    rig.submitting = false;
}

static void run_command(enum command_op op, const cJSON *fields)
{
    struct problem problem = {0};
    struct command *command = command_parse(played.bus, op, fields, &problem);

    if (command) {
        submit(command);
    } else {
        require_problem(&problem);
    }
}

static void run_fields(const char *name, struct input line)
{
    struct reason why;
    cJSON *fields = json_parse((const char *)line.next, line.size, &why);

    for (size_t op = 0; cJSON_IsObject(fields) && op < COMMAND_OP_COUNT; op++) {
        REQUIRE(ops[op]); /* a new op needs a name there */
        if (strcmp(name, ops[op]) == 0) {
            run_command((enum command_op)op, fields);
        }
    }
    cJSON_Delete(fields);
}

static void run_mqtt(bool for_tag, struct input line)
{
    char *tag = for_tag ? text_of(take_until(&line, ' ')) : NULL;
    struct mqtt_request request;
    struct problem problem;

    if (mqtt_request_parse(tag, (const char *)line.next, line.size, &request, &problem)) {
        run_command(request.op, request.fields);
    }
    mqtt_request_free(&request);
    free(tag);
}

static void cancel_last(void)
{
    struct ticket *ticket = &rig.tickets[rig.count > 0 ? rig.count - 1 : 0];

    if (ticket->command) {
        command_cancel(ticket->command);
        ticket->command = NULL;
        ticket->may_send &= ticket->sent > 0;
    }
}

static void hear(const struct ttc_frame *frame)
{
    uint8_t job = ttc_function_job(ttc_identifier_unpack(frame->id, TTC_ROOT_A002).function);

    if (job != TTC_ASK_HOST && job != TTC_CONFIRMED_UPLOAD) {
        played_hear(frame);
        return;
    }
    settle(); /* the answer could pass for a command's write */
    rig.device_asks = true;
    played_hear(frame);
    played_wait(bus_config(played.bus)->host.timeout_ms + 2);
    rig.device_asks = false;
}

static void hear_line(struct input line)
{
    struct can_log_parser parser = {0};
    struct can_log_entry entry;

    can_log_feed(&parser, line.next, line.size);
    while (can_log_next(&parser, &entry)) {
    }
    can_log_feed(&parser, "", 0);
    if (can_log_next(&parser, &entry) && entry.kind == CAN_LOG_FRAME) {
        hear(&entry.frame);
    }
}

static void run_line(struct input line)
{
    char *word = text_of(take_until(&line, ' '));
    char *rest = text_of(line);
    unsigned number = (unsigned)strtoul(rest, NULL, 10);

    if (strcmp(word, "mqtt") == 0 || strcmp(word, "set") == 0) {
        run_mqtt(*word == 's', line);
    } else if (strcmp(word, "frame") == 0) {
        hear_line(line);
    } else if (strcmp(word, "wait") == 0) {
        played_wait(number % MAX_WAIT_MS);
    } else if (strcmp(word, "reload") == 0) {
        played_reload(number);
    } else if (strcmp(word, "port") == 0) {
        played_set_port((enum port_send_result)(number % 3));
    } else if (strcmp(word, "link") == 0) {
        played_toggle_link();
    } else if (strcmp(word, "cancel") == 0) {
        cancel_last();
    } else {
        played.mute ^= strcmp(word, "mute") == 0;
        rig.guest ^= strcmp(word, "guest") == 0;
        rig.hurry ^= strcmp(word, "hurry") == 0;
        run_fields(word, line);
    }
    free(rest);
    free(word);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct input input = {data, size};

    memset(&rig, 0, sizeof rig);
    played_start(on_sent);
    for (int i = 0; i < MAX_LINES && input.size > 0; i++) {
        run_line(take_until(&input, '\n'));
    }
    /* Half of the inputs leave their open commands to the stop. */
    if (size % 2 == 0) {
        settle();
    }
    played_stop();
    for (size_t i = 0; i < rig.count; i++) {
        REQUIRE(!rig.tickets[i].command);
        free(rig.tickets[i].data);
    }
    return 0;
}
