/* What a node sends unasked: triggered uploads, and the initial values on entering running. */
#include "protocol/device/internal.h"

void ttc_node_send(const struct ttc_node *node, struct ttc_header header, const uint8_t *data,
                   size_t length)
{
    const struct ttc_node_settings *settings = node->settings;
    struct ttc_message message = {.header = header};

    message.header.device = settings->address;
    for (size_t sent = 0; sent < length && !ttc_node_is_in(node, TTC_STATE_SILENT);
         sent += message.length) {
        message.header.address = (uint16_t)(header.address + sent);
        message.header.urgent |= ttc_base_is_forbidden(message.header.address, false);
        message.length = (uint8_t)ttc_next_chunk(length - sent, settings->fd);
        message.data = data + sent;
        struct ttc_frame frame = ttc_message_encode(&message, settings->root_protocol);
        settings->transmit(settings->context, &frame);
    }
}

static double value_of(const struct ttc_node *node, const struct ttc_register *reg)
{
    if (reg->type.kind == TTC_STRING || reg->type.kind == TTC_BYTES) {
        return 0;
    }
    return ttc_number_to_double(reg->type,
                                ttc_number_load(reg->type, node->settings->byte_order, reg->value));
}

static bool is_above(const struct ttc_trigger *trigger, double value)
{
    return value >= trigger->threshold - (trigger->above ? trigger->hysteresis : 0);
}

void ttc_trigger_rearm(const struct ttc_node *node, const struct ttc_register *reg)
{
    if (reg->trigger) {
        reg->trigger->uploaded = value_of(node, reg);
        reg->trigger->above = is_above(reg->trigger, reg->trigger->uploaded);
    }
}

static bool may_upload(const struct ttc_node *node, const struct ttc_register *reg)
{
    if (reg->address >= TTC_CONFIGURATION_SPACE_START) {
        return !ttc_node_is_in(node, TTC_STATE_SILENT);
    }
    return ttc_node_is_in(node, TTC_STATE_RUNNING) && ttc_register_is_produced(reg);
}

void ttc_register_upload(const struct ttc_node *node, const struct ttc_register *reg)
{
    if (!may_upload(node, reg)) {
        return;
    }
    uint8_t job = reg->trigger && reg->trigger->confirmed ? TTC_CONFIRMED_UPLOAD : TTC_UPLOAD;
    struct ttc_header header = {
        .urgent = reg->trigger && reg->trigger->urgent,
        .address = reg->address,
        .function = ttc_function_at(job, reg->address),
    };
    ttc_node_send(node, header, reg->value, reg->type.size);
    ttc_trigger_rearm(node, reg);
}

void ttc_trigger_on_change(const struct ttc_node *node, const struct ttc_register *reg)
{
    const struct ttc_trigger *trigger = reg->trigger;
    if (!trigger) {
        return;
    }
    double value = value_of(node, reg);
    double change = value - trigger->uploaded;
    bool too_small = change < trigger->min_change && -change < trigger->min_change;

    if ((trigger->on_change && !too_small) ||
        (trigger->on_threshold && is_above(trigger, value) != trigger->above)) {
        ttc_register_upload(node, reg);
    }
}

static uint64_t period_us(const struct ttc_trigger *trigger)
{
    return trigger ? (uint64_t)trigger->period_ms * 1000 : 0;
}

void ttc_node_upload_initial_values(const struct ttc_node *node, uint64_t now_us)
{
    for (size_t i = 0; i < node->settings->register_count; i++) {
        const struct ttc_register *reg = &node->settings->registers[i];
        struct ttc_trigger *trigger = reg->trigger;

        if (reg->address >= TTC_CONFIGURATION_SPACE_START) {
            break;
        }
        if (period_us(trigger) > 0) {
            trigger->due_us = now_us + period_us(trigger);
        }
        /* What only its period sends stays out of the bus's busiest moment (§11.3). */
        if (period_us(trigger) == 0 || trigger->on_change || trigger->on_threshold) {
            ttc_register_upload(node, reg);
        }
    }
}

uint64_t ttc_node_step_triggers(const struct ttc_node *node, uint64_t now_us)
{
    uint64_t deadline_us = TTC_NODE_NO_DEADLINE;

    for (size_t i = 0; i < node->settings->register_count; i++) {
        const struct ttc_register *reg = &node->settings->registers[i];
        struct ttc_trigger *trigger = reg->trigger;
        uint64_t period = period_us(trigger);

        if (period == 0 || !may_upload(node, reg)) {
            continue;
        }
        if (trigger->due_us <= now_us) {
            ttc_register_upload(node, reg);
            trigger->due_us = now_us + period - (now_us - trigger->due_us) % period;
        }
        deadline_us = trigger->due_us < deadline_us ? trigger->due_us : deadline_us;
    }
    return deadline_us;
}
