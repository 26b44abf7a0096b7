/* A scan asks everyone for their product bytes, and then for their state (§11.5). */
#include "bridges/common/command/private.h"
#include "bridges/common/device_json.h"
#include "bridges/common/memory.h"

struct scan {
    struct ttc_gathering product_replies;
    struct ttc_gathering state_replies;
    uint8_t products[TTC_DEVICE_COUNT][TTC_PRODUCT_LENGTH];
    uint8_t states[TTC_DEVICE_COUNT];
};

static void write_device(const struct scan *scan, uint8_t device, struct json_writer *json)
{
    json_begin_object(json, NULL);
    json_code(json, "device", device);
    if (scan->product_replies.members[device].length > 0) {
        json_hex(json, "product", scan->products[device], TTC_PRODUCT_LENGTH);
    } else {
        json_null(json, "product");
    }
    device_write_state_members(scan->state_replies.members[device].length > 0 ? scan->states[device]
                                                                              : TTC_NOT_KNOWN,
                               json);
    json_end_object(json);
}

static void report(struct command *command)
{
    const struct scan *scan = command->scan;
    struct ttc_device_set duplicates = {{0}};
    struct ttc_device_set missing = scan->product_replies.expected;

    json_begin_array(&command->reply, "devices");
    for (unsigned i = 0; i < TTC_DEVICE_COUNT; i++) {
        uint8_t device = (uint8_t)i;
        const struct ttc_member_reply *product = &scan->product_replies.members[device];
        const struct ttc_member_reply *state = &scan->state_replies.members[device];
        /* Not from the states: a device also uploads 0xF008 unasked. */
        bool duplicate = product->answers > 1;

        ttc_device_set_put(&duplicates, device, duplicate);
        ttc_host_note_duplicate(command->bus->host, device, duplicate);
        if (product->length > 0 || product->refused || state->length > 0 || state->refused) {
            write_device(scan, device, &command->reply);
            ttc_device_set_put(&missing, device, false);
        }
    }
    json_end_array(&command->reply);
    device_write_set(&duplicates, "duplicates", &command->reply);
    device_write_set(&missing, "missing", &command->reply);
    command_finish(command, 200);
}

static void on_done(struct ttc_request *request);

static void ask_everyone(struct command *command, uint16_t address, uint16_t length,
                         struct ttc_gathering *replies, void *result)
{
    command_send(command, (struct ttc_request){
                              .header = {.address = address, .function = TTC_CONFIG_READ},
                              .length = length,
                              .result = result,
                              .gathering = replies,
                              .done = on_done,
                          });
}

static void on_done(struct ttc_request *request)
{
    struct command *command = request->context;
    struct scan *scan = command->scan;

    if (request->outcome > TTC_OUTCOME_TIMEOUT) {
        command_fail_request(command);
    } else if (request->gathering == &scan->product_replies) {
        ask_everyone(command, TTC_REGISTER_STATE, 1, &scan->state_replies, scan->states);
    } else {
        report(command);
    }
}

void command_run_scan(struct command *command)
{
    struct scan *scan = command->scan = must_allocate(1, sizeof *scan);
    ask_everyone(command, TTC_REGISTER_PRODUCT, TTC_PRODUCT_LENGTH, &scan->product_replies,
                 scan->products);
}
