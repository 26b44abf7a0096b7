/* States, and the application's side of a node. */
#include "protocol/device/internal.h"

static void send_configuration(const struct ttc_node *node, uint16_t address, const uint8_t *data,
                               size_t length)
{
    struct ttc_header header = {.address = address, .function = TTC_CONFIG_UPLOAD};
    ttc_node_send(node, header, data, length);
}

static void hold_safe_values(const struct ttc_node *node, bool upload)
{
    for (size_t i = 0; i < node->settings->register_count; i++) {
        const struct ttc_register *reg = &node->settings->registers[i];
        if (ttc_register_is_held(node, reg) &&
            ttc_register_store(node, reg, 0, reg->safe, reg->type.size) && upload) {
            ttc_register_upload(node, reg);
        }
    }
}

static void tell_application(const struct ttc_node *node, uint8_t from)
{
    if (node->settings->on_state) {
        node->settings->on_state(node->settings->context, from, node->state);
    }
}

void ttc_node_settle_in_state(struct ttc_node *node, uint8_t from, uint64_t now_us)
{
    bool moved = !ttc_node_is_in(node, ttc_state_of_code(from));

    if (node->state == from) {
        return;
    }
    hold_safe_values(node, !moved);
    tell_application(node, from);
    if (moved) {
        ttc_node_schedule_heartbeat(node, now_us);
    }
    if (moved && ttc_node_is_in(node, TTC_STATE_RUNNING)) {
        ttc_node_upload_initial_values(node, now_us);
    }
}

/* A node that is about to fall silent still says so first. */
static void announce_and_enter(struct ttc_node *node, uint8_t code, uint64_t now_us)
{
    const uint8_t from = node->state;
    const uint8_t states[] = {code, node->state_after_reset};

    if (ttc_state_of_code(code) != TTC_STATE_SILENT || ttc_node_is_in(node, TTC_STATE_RESET)) {
        node->state = code;
    }
    send_configuration(node, TTC_REGISTER_STATE, states, sizeof states);
    node->state = code;
    ttc_node_settle_in_state(node, from, now_us);
}

void ttc_node_reset(struct ttc_node *node, uint64_t now_us)
{
    const uint8_t from = node->state;

    node->state = ttc_state_code(TTC_STATE_RESET, false);
    if (from != 0 && from != node->state) {
        tell_application(node, from);
    }
    for (size_t i = 0; i < node->settings->register_count; i++) {
        const struct ttc_register *reg = &node->settings->registers[i];
        if (reg->address < TTC_CONFIGURATION_SPACE_START) {
            ttc_register_store(node, reg, 0, reg->initial, reg->type.size);
        }
        if (reg->trigger) {
            reg->trigger->above = false;
            reg->trigger->due_us = now_us + (uint64_t)reg->trigger->period_ms * 1000;
            ttc_trigger_rearm(node, reg);
        }
    }
    if (ttc_state_of_code(node->state_after_reset) <= TTC_STATE_RESET) {
        node->state_after_reset = ttc_state_code(TTC_STATE_CONFIGURATION, false);
    }
    node->synchronised_until_us = 0;
    announce_and_enter(node, node->state_after_reset, now_us);
}

bool ttc_node_enter(struct ttc_node *node, uint8_t code, uint64_t now_us)
{
    enum ttc_state state = ttc_state_of_code(code);

    if (state == TTC_STATE_RESET) {
        ttc_node_reset(node, now_us);
    } else if (state != TTC_STATE_UNKNOWN && code != node->state) {
        announce_and_enter(node, code, now_us);
    }
    return state != TTC_STATE_UNKNOWN;
}

uint64_t ttc_node_step(struct ttc_node *node, uint64_t now_us)
{
    uint64_t heartbeat_us = ttc_node_step_heartbeat(node, now_us);
    uint64_t trigger_us = ttc_node_step_triggers(node, now_us);
    return heartbeat_us < trigger_us ? heartbeat_us : trigger_us;
}

static bool find_in_table(struct ttc_node *node, uint16_t address, struct ttc_register *reg)
{
    return !ttc_range_touches_common_registers(address, 1) && ttc_node_find(node, address, reg) &&
           reg->address == address;
}

bool ttc_node_set(struct ttc_node *node, uint16_t address, const uint8_t *bytes)
{
    struct ttc_register reg;

    if (!find_in_table(node, address, &reg) || ttc_register_is_held(node, &reg)) {
        return false;
    }
    if (ttc_register_store(node, &reg, 0, bytes, reg.type.size)) {
        ttc_trigger_on_change(node, &reg);
    }
    return true;
}

bool ttc_node_set_number(struct ttc_node *node, uint16_t address, double value)
{
    struct ttc_register reg;
    union ttc_number number;
    uint8_t bytes[sizeof number];

    if (!find_in_table(node, address, &reg) || !(value <= 0 || value > 0) ||
        !(ttc_type_is_number(reg.type) || reg.type.kind == TTC_BOOL)) {
        return false;
    }
    if (!ttc_number_from_double(reg.type, value, &number)) {
        number = value < 0 ? ttc_number_min(reg.type) : ttc_number_max(reg.type);
    }
    ttc_number_store(reg.type, node->settings->byte_order, number, bytes);
    return ttc_node_set(node, address, bytes);
}

void ttc_node_upload(struct ttc_node *node, uint16_t address)
{
    struct ttc_register reg;

    if (ttc_node_find(node, address, &reg) && reg.address == address) {
        ttc_register_upload(node, &reg);
    }
}

void ttc_node_report_error(struct ttc_node *node, const uint8_t report[TTC_ERROR_REPORT_LENGTH])
{
    for (size_t i = 0; i < TTC_ERROR_REPORT_LENGTH; i++) {
        node->error_report[i] = report[i];
    }
    send_configuration(node, TTC_REGISTER_ERROR_REPORT, report, TTC_ERROR_REPORT_LENGTH);
}
