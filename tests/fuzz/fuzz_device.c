/* A node in simulated time. The input chooses frames, waits, and what the application does.
 *
 * It sends only well-formed frames under its own address, and nothing while silent. It answers each
 * request once and others' never. The bus cannot change what is read-only, pass a limit, lift a
 * safe value, or store part of a write that is refused. */
#include <string.h>

#include "protocol/device/node.h"
#include "protocol/wire/device_address.h"
#include "protocol/wire/state.h"
#include "tests/fuzz/rig/frames.h"

enum {
    MAX_ACTIONS = 200,
    SAFE_BYTE = 20,
};

static struct memory {
    uint8_t level[4], valves[1], speed[2], serial[6], gain[4], mode[1], text[20], last[4];
} memory;
static struct ttc_trigger triggers[4];

static const struct ttc_limits clamped = {.min = {.u = 10}, .max = {.u = 0x3000}};
static const struct ttc_limits refusing = {.min = {.f = -1}, .max = {.f = 2}, .refuse = true};
static const uint8_t safe[] = {SAFE_BYTE, SAFE_BYTE};

static const struct ttc_register registers[] = {
    {0x1400, {TTC_FLOAT, 4}, .value = memory.level, .trigger = &triggers[0]},
    {0x2000,
     {TTC_UNSIGNED, 1},
     true,
     .value = memory.valves,
     .safe = safe,
     .trigger = &triggers[1]},
    {0x7100,
     {TTC_UNSIGNED, 2},
     true,
     .value = memory.speed,
     .initial = safe,
     .safe = safe,
     .limits = &clamped,
     .trigger = &triggers[2]},
    {0x7102, {TTC_BYTES, 6}, .value = memory.serial},
    {0x7600, {TTC_FLOAT, 4}, true, .value = memory.gain, .limits = &refusing},
    {0x8100, {TTC_BOOL, 1}, true, true, .value = memory.mode},
    {0x8101, {TTC_STRING, 20}, true, .value = memory.text, .trigger = &triggers[3]},
    {0xFFFC, {TTC_SIGNED, 4}, true, .value = memory.last},
};

static struct {
    struct ttc_node_settings settings;
    struct ttc_node node;
    uint64_t now_us;
    size_t sent;
    struct ttc_frame first_sent;
} rig;

static bool is_silent(void)
{
    return ttc_state_of_code(rig.node.state) == TTC_STATE_SILENT;
}

static void transmit(void *context, const struct ttc_frame *frame)
{
    struct ttc_message message;
    enum ttc_frame_kind kind = ttc_message_decode(frame, rig.settings.root_protocol, &message);

    (void)context;
    REQUIRE(kind == TTC_FRAME_MESSAGE || kind == TTC_FRAME_HEARTBEAT || kind == TTC_FRAME_SYNC);
    REQUIRE(message.header.device == rig.settings.address && (rig.settings.fd || !frame->fd));
    REQUIRE(ttc_message_is_from_device(&message) && !is_silent());
    if (rig.sent++ == 0) {
        rig.first_sent = *frame;
    }
}

static bool is_addressed(const struct ttc_node *node, uint8_t device)
{
    return device == TTC_BROADCAST || device == rig.settings.address ||
           memchr(node->groups, device, sizeof node->groups);
}

static void check_reply(const struct ttc_message *request, const struct ttc_node *node_before,
                        const struct memory *before)
{
    struct ttc_message reply;
    bool reads = ttc_function_job(request->header.function) == TTC_READ;

    REQUIRE(rig.sent > 0);
    ttc_message_decode(&rig.first_sent, rig.settings.root_protocol, &reply);
    REQUIRE(reply.header.address == request->header.address);
    REQUIRE(reply.header.urgent == request->header.urgent);
    bool refused = ttc_function_job(reply.header.function) == TTC_ERROR;
    if (refused) {
        REQUIRE(reply.length == 2 && reply.data[0] == request->header.function);
    } else {
        REQUIRE(reply.header.function == ttc_function_reply(request->header.function));
        REQUIRE(reply.length == (reads ? request->data[0] : request->length));
    }
    if (refused || reads) {
        REQUIRE(rig.sent == 1 && memcmp(before, &memory, sizeof memory) == 0);
        REQUIRE(rig.node.state == node_before->state);
        REQUIRE(rig.node.state_after_reset == node_before->state_after_reset);
    }
}

static void hear(struct input *input)
{
    struct ttc_frame frame = take_frame(input, rig.settings.root_protocol);
    struct ttc_message message = {0};
    bool valid =
        ttc_message_decode(&frame, rig.settings.root_protocol, &message) == TTC_FRAME_MESSAGE &&
        (rig.settings.fd || !frame.fd);
    uint8_t job = ttc_function_job(message.header.function);
    uint16_t address = message.header.address;
    struct ttc_node node_before = rig.node;
    struct memory before = memory;
    bool was_silent = is_silent();

    rig.sent = 0;
    ttc_node_receive(&rig.node, &frame, rig.now_us);
    if (!ttc_ranges_overlap(address, message.length, TTC_REGISTER_STATE, 1)) {
        REQUIRE(rig.node.state == node_before.state);
        REQUIRE(memcmp(before.level, memory.level, sizeof memory.level) == 0);
        REQUIRE(memcmp(before.serial, memory.serial, sizeof memory.serial) == 0);
    }
    if (!valid ||
        (address >= TTC_DEVICE_SPACE_START && !is_addressed(&node_before, message.header.device))) {
        REQUIRE(rig.sent == 0 && memcmp(&before, &memory, sizeof memory) == 0);
    } else if (address >= TTC_DEVICE_SPACE_START && (job == TTC_READ || job == TTC_WRITE) &&
               !was_silent && !is_silent()) {
        check_reply(&message, &node_before, &before);
    }
}

static void let_time_pass(struct input *input)
{
    rig.now_us += UINT64_C(1) << take_byte(input) % 38;
}

static void set_number(struct input *input)
{
    uint16_t address = TAKE_ONE_OF(input, registers).address;
    float value = 0;

    take_bytes(input, &value, sizeof value);
    ttc_node_set_number(&rig.node, address, value);
}

static void enter_state(struct input *input)
{
    static const uint8_t codes[] = {0x33, 0x22, 0x3E, 0x2E, 0x44, 0x55, 0x5E, 0x11, 0x1E, 0x00};
    uint8_t code = TAKE_ONE_OF(input, codes);

    REQUIRE(ttc_node_enter(&rig.node, code, rig.now_us) ==
            (ttc_state_of_code(code) != TTC_STATE_UNKNOWN));
}

static void speak_up(struct input *input)
{
    ttc_node_upload(&rig.node, take_address(input));
    if (take_bool(input)) {
        ttc_node_report_error(&rig.node, memory.text);
    }
}

static void check_registers(void)
{
    enum ttc_byte_order order = rig.settings.byte_order;
    uint64_t speed = ttc_load_unsigned(memory.speed, sizeof memory.speed, order);
    double gain = ttc_number_load((struct ttc_type){TTC_FLOAT, 4}, order, memory.gain).f;

    REQUIRE(ttc_state_of_code(rig.node.state) > TTC_STATE_RESET);
    REQUIRE(speed >= clamped.min.u && speed <= clamped.max.u);
    REQUIRE(gain >= refusing.min.f && gain <= refusing.max.f);
    REQUIRE(!ttc_state_code_is_safe(rig.node.state) ||
            (memory.valves[0] == SAFE_BYTE && memcmp(memory.speed, safe, sizeof safe) == 0));
}

static void power_on(uint8_t options)
{
    memset(&rig, 0, sizeof rig);
    memset(&memory, 0, sizeof memory);
    triggers[0] = (struct ttc_trigger){.on_threshold = true, .threshold = 1, .hysteresis = 0.5};
    triggers[1] = (struct ttc_trigger){.on_change = true, .urgent = true};
    triggers[2] = (struct ttc_trigger){.on_change = true, .min_change = 5, .period_ms = 300};
    triggers[3] = (struct ttc_trigger){.on_change = true, .confirmed = true};
    rig.settings = (struct ttc_node_settings){
        .address = options & 1 ? 0x01 : 0x35,
        .root_protocol = options & 2 ? TTC_ROOT_A000 : TTC_ROOT_A002,
        .fd = options & 4,
        .byte_order = (enum ttc_byte_order)(options >> 6),
        .registers = registers,
        .register_count = COUNT_OF(registers),
        .heartbeat_ms = options & 8 ? 1000 : 0,
        .heartbeat_address = 0xF100,
        .transmit = transmit,
    };
    rig.node =
        (struct ttc_node){&rig.settings, .state_after_reset = options & 16 ? 0 : 0x33, {0x60}};
    ttc_node_reset(&rig.node, rig.now_us);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static void (*const actions[])(struct input *) = {
        hear, hear, hear, hear, let_time_pass, set_number, enter_state, speak_up};
    struct input input = {data, size};

    power_on(take_byte(&input));
    for (int i = 0; i < MAX_ACTIONS && input.size > 0; i++) {
        TAKE_ONE_OF(&input, actions)(&input);
        REQUIRE(ttc_node_step(&rig.node, rig.now_us) > rig.now_us);
        REQUIRE(ttc_node_time_of_day(&rig.node, rig.now_us) < 864000000);
        check_registers();
    }
    return 0;
}
