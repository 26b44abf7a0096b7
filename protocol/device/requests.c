/* The bus's side of a node: reads and writes (chapter 4), and system space. */
#include "protocol/device/internal.h"
#include "protocol/wire/device_address.h"

enum {
    ACCEPTED = 0
};

static struct ttc_walk walk_over(const struct ttc_message *message)
{
    bool counted = ttc_function_payload(message->header.function) == TTC_PAYLOAD_COUNT;
    return (struct ttc_walk){.address = message->header.address,
                             .length = counted ? message->data[0] : message->length};
}

static bool is_addressed(const struct ttc_node *node, uint8_t device)
{
    for (size_t i = 0; i < TTC_GROUP_SLOTS; i++) {
        if (node->groups[i] == device) {
            return true;
        }
    }
    return device == TTC_BROADCAST || device == node->settings->address;
}

static void refuse(const struct ttc_node *node, struct ttc_header header, uint8_t error)
{
    const uint8_t data[] = {header.function, error};

    header.function =
        ttc_function_job(header.function) == header.function ? TTC_ERROR : TTC_CONFIG_ERROR;
    ttc_node_send(node, header, data, sizeof data);
}

static void send_range(struct ttc_node *node, struct ttc_header header, uint8_t job, size_t length)
{
    uint8_t data[TTC_FD_MAX_LENGTH];

    ttc_node_load(node, header.address, length, data);
    header.function = ttc_function_at(job, header.address);
    ttc_node_send(node, header, data, length);
}

static uint8_t check_request(struct ttc_node *node, const struct ttc_message *request)
{
    const struct ttc_header header = request->header;
    struct ttc_walk walk = walk_over(request);
    size_t found = 0;

    while (ttc_walk_next(node, &walk)) {
        found += walk.size;
    }
    if (found < walk.length ||
        header.function != ttc_function_at(ttc_function_job(header.function), header.address)) {
        return TTC_ERROR_NO_SUCH_REGISTER;
    }
    bool available =
        header.address >= TTC_CONFIGURATION_SPACE_START || ttc_node_is_in(node, TTC_STATE_RUNNING);
    return available && ttc_length_is_legal(walk.length, node->settings->fd)
               ? ACCEPTED
               : TTC_ERROR_NOT_ACCEPTED;
}

static bool takes(const struct ttc_node *node, const struct ttc_register *reg, uint8_t first_byte)
{
    if (reg->address == TTC_REGISTER_STATE) {
        return ttc_state_of_code(first_byte) != TTC_STATE_UNKNOWN;
    }
    if (reg->address == TTC_REGISTER_STATE_AFTER_RESET &&
        ttc_state_of_code(first_byte) <= TTC_STATE_RESET) {
        return false;
    }
    return reg->writable && (reg->address < TTC_CONFIGURATION_SPACE_START ||
                             ttc_node_is_in(node, TTC_STATE_CONFIGURATION) ||
                             (reg->live && ttc_node_is_in(node, TTC_STATE_RUNNING)));
}

static uint8_t check_write(struct ttc_node *node, const struct ttc_message *request)
{
    for (struct ttc_walk walk = walk_over(request); ttc_walk_next(node, &walk);) {
        const uint8_t *bytes = request->data + walk.start;

        if (!takes(node, &walk.reg, bytes[0])) {
            return TTC_ERROR_NOT_ACCEPTED;
        }
        if (ttc_register_is_held(node, &walk.reg)) {
            return TTC_ERROR_SAFE_STATE;
        }
        if (ttc_register_would_clamp(node, &walk.reg, walk.offset, bytes, walk.size) &&
            walk.reg.limits->refuse) {
            return TTC_ERROR_OUT_OF_RANGE;
        }
    }
    return ACCEPTED;
}

static void tell_of_write(const struct ttc_node *node, uint16_t address, size_t length)
{
    if (node->settings->on_write) {
        node->settings->on_write(node->settings->context, address, length);
    }
}

/* The reply goes first, then what the write sets off. */
static void write_registers(struct ttc_node *node, const struct ttc_message *request)
{
    bool confirmed = ttc_function_expects_reply(request->header.function);
    bool changed[TTC_FD_MAX_LENGTH] = {false};
    bool clamped = false;

    for (struct ttc_walk walk = walk_over(request); ttc_walk_next(node, &walk);) {
        const uint8_t *bytes = request->data + walk.start;
        clamped |= ttc_register_would_clamp(node, &walk.reg, walk.offset, bytes, walk.size);
        changed[walk.start] = ttc_register_store(node, &walk.reg, walk.offset, bytes, walk.size);
    }
    if (confirmed || clamped) {
        send_range(node, request->header, confirmed ? TTC_WRITE_REPLY : TTC_UPLOAD,
                   request->length);
    }
    for (struct ttc_walk walk = walk_over(request); ttc_walk_next(node, &walk);) {
        if (clamped && !confirmed && walk.size == walk.reg.type.size) {
            ttc_trigger_rearm(node, &walk.reg);
        } else if (changed[walk.start]) {
            ttc_trigger_on_change(node, &walk.reg);
        }
    }
    tell_of_write(node, request->header.address, request->length);
}

static void serve(struct ttc_node *node, const struct ttc_message *request, uint64_t now_us)
{
    const uint8_t from = node->state;
    bool reading = ttc_function_job(request->header.function) == TTC_READ;
    uint8_t error = check_request(node, request);

    if (error == ACCEPTED && !reading) {
        error = check_write(node, request);
    }
    if (error != ACCEPTED) {
        refuse(node, request->header, error);
    } else if (reading) {
        send_range(node, request->header, TTC_UPLOAD, request->data[0]);
    } else {
        write_registers(node, request);
    }
    if (ttc_node_is_in(node, TTC_STATE_RESET)) {
        node->state = from;
        ttc_node_reset(node, now_us);
    } else {
        ttc_node_settle_in_state(node, from, now_us);
    }
}

static void consume(struct ttc_node *node, const struct ttc_message *message)
{
    for (struct ttc_walk walk = walk_over(message); ttc_walk_next(node, &walk);) {
        const struct ttc_register *reg = &walk.reg;
        const uint8_t *bytes = message->data + walk.start;

        if (!reg->writable || ttc_register_is_held(node, reg) ||
            (ttc_register_would_clamp(node, reg, walk.offset, bytes, walk.size) &&
             reg->limits->refuse)) {
            continue;
        }
        /* Never produced again from here: two nodes with different limits would not stop. */
        ttc_register_store(node, reg, walk.offset, bytes, walk.size);
        ttc_trigger_rearm(node, reg);
        tell_of_write(node, (uint16_t)(walk.address + walk.start), walk.size);
    }
}

/* Sends each longest run that the node produces. False if there is none. */
static bool produce(struct ttc_node *node, const struct ttc_message *request)
{
    struct ttc_header run = request->header;
    size_t run_length = 0;

    for (struct ttc_walk walk = walk_over(request); ttc_walk_next(node, &walk);) {
        uint16_t address = (uint16_t)(walk.address + walk.start);
        if (!ttc_register_is_produced(&walk.reg)) {
            continue;
        }
        if (address != run.address + run_length) {
            send_range(node, run, TTC_UPLOAD, run_length);
            run.address = address;
            run_length = 0;
        }
        run_length += walk.size;
    }
    send_range(node, run, TTC_UPLOAD, run_length);
    return run_length > 0;
}

static void hear_system_space(struct ttc_node *node, const struct ttc_message *message)
{
    const struct ttc_header header = message->header;
    bool running = ttc_node_is_in(node, TTC_STATE_RUNNING);

    if (header.function == TTC_READ && is_addressed(node, header.device)) {
        /* A question to all is for the producer alone: the others keep quiet. */
        if (!(running && produce(node, message)) && header.device == node->settings->address) {
            refuse(node, header, running ? TTC_ERROR_NO_SUCH_REGISTER : TTC_ERROR_NOT_ACCEPTED);
        }
    } else if (running &&
               (header.function == TTC_UPLOAD || header.function == TTC_UNCONFIRMED_WRITE ||
                header.function == TTC_WRITE_REPLY || header.function == TTC_CONFIRMED_UPLOAD)) {
        consume(node, message);
    }
}

void ttc_node_receive(struct ttc_node *node, const struct ttc_frame *frame, uint64_t now_us)
{
    struct ttc_message message;

    if (frame->fd && !node->settings->fd) {
        return;
    }
    enum ttc_frame_kind kind = ttc_message_decode(frame, node->settings->root_protocol, &message);
    if (kind == TTC_FRAME_HEARTBEAT) {
        ttc_node_hear_heartbeat(node, message.data, now_us);
    }
    if (kind != TTC_FRAME_MESSAGE) {
        return;
    }
    uint8_t job = ttc_function_job(message.header.function);
    if (ttc_space_of(message.header.address) == TTC_SPACE_SYSTEM) {
        hear_system_space(node, &message);
    } else if ((job == TTC_READ || job == TTC_WRITE || job == TTC_UNCONFIRMED_WRITE) &&
               is_addressed(node, message.header.device)) {
        serve(node, &message, now_us);
    }
}
