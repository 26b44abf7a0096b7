/* A node: one conforming TTCANopen device (chapters 4 and 11), for firmware and the simulator.
 *
 * It is freestanding: no allocation, clock, I/O or globals. The caller owns all memory, hands in
 * frames and a monotonic time, and is handed frames. Nodes share nothing, and one node must be
 * used from one context at a time. A frame costs O(log registers) for each register that it
 * touches; a step and a change of state cost O(registers).
 *
 *     static uint8_t level[2];
 *     static struct ttc_trigger on_change = {.on_change = true, .min_change = 5};
 *     static const struct ttc_register registers[] = {
 *         {0x7200, {TTC_UNSIGNED, 2}, .value = level, .trigger = &on_change}};
 *     static const struct ttc_node_settings settings = {
 *         .address = 0x35, .registers = registers, .register_count = 1, .transmit = enqueue};
 *     static struct ttc_node node = {.settings = &settings, .state_after_reset = 0x33};
 *
 *     ttc_node_reset(&node, now_us());
 *     for (;;) {
 *         if (receive_until(ttc_node_step(&node, now_us()), &frame)) {
 *             ttc_node_receive(&node, &frame, now_us());
 *         }
 *         ttc_node_set_number(&node, 0x7200, measure());
 *     }
 *
 * What it answers, where it has the registers (else error 0x06):
 *
 *     state          process variables  configuration: read  write            0xF008
 *     configuration  0x07               yes                  yes              yes
 *     running        yes                yes                  live, else 0x07  yes
 *     stopped        0x07               yes                  0x07             yes
 *     silent         nothing is sent                                          yes
 *
 * A write is stored whole or not at all. Writing 0x11 to 0xF008 resets the node, after the reply.
 * In system space it consumes 0x19, 0x17, 0x18 and 0x06 without a word, and answers a 0x09 with
 * the parts that it produces. Malformed frames, and FD frames without `fd`, are ignored. */
#pragma once

#include "protocol/device/register.h"
#include "protocol/wire/address_map.h"
#include "protocol/wire/frame.h"
#include "protocol/wire/identifier.h"

#define TTC_NODE_NO_DEADLINE UINT64_MAX

/* The book gives the device heartbeat's fields (§11.6), but no layout. This is ours. */
enum ttc_node_heartbeat_byte {
    TTC_NODE_HEARTBEAT_STATE,
    TTC_NODE_HEARTBEAT_CLOCK, /* 1 if the system heartbeat came within three periods, else 0 */
    TTC_NODE_HEARTBEAT_RX_ERRORS,
    TTC_NODE_HEARTBEAT_TX_ERRORS,
    TTC_NODE_HEARTBEAT_LENGTH,
};

struct ttc_node_settings {
    uint8_t address;
    enum ttc_root_protocol root_protocol;
    enum ttc_byte_order byte_order;
    bool fd;
    /* In address order, without overlaps, and none across the end of its space. */
    const struct ttc_register *registers;
    size_t register_count;

    /* 0: none. At 0x01-0x03 the node is a heartbeater: this is the period of the system
     * heartbeat, which must divide the day. Elsewhere it is that of the device heartbeat. */
    uint32_t heartbeat_ms;
    uint16_t heartbeat_address; /* of the device heartbeat, in configuration space */

    /* None of these may call into the node, except to read it. */
    void *context;
    /* Copy the frame. Entering running sends every process variable at once: have room. */
    void (*transmit)(void *context, const struct ttc_frame *frame);
    /* Optional. The bus has written to this range. */
    void (*on_write)(void *context, uint16_t address, size_t length);
    /* Optional. Store the configuration here when `from` is the configuration state (§11.3). */
    void (*on_state)(void *context, uint8_t from, uint8_t to);
};

struct ttc_node {
    /* Fill these in before the first reset; the first is borrowed. The next two are part of the
     * stored configuration, as are the table's registers from 0x8000 on. */
    const struct ttc_node_settings *settings;
    uint8_t state_after_reset; /* a state's code; anything else counts as configuration */
    uint8_t groups[TTC_GROUP_SLOTS];
    uint8_t product[TTC_PRODUCT_LENGTH];

    /* The controller's counters, for heartbeats. Set them at any time. */
    uint8_t rx_errors;
    uint8_t tx_errors;

    /* The node's own: start them as zeros, and only read them. */
    uint8_t state; /* its code */
    uint8_t error_report[TTC_ERROR_REPORT_LENGTH];
    uint32_t clock_ticks; /* the time of day at clock_set_us */
    uint64_t clock_set_us;
    uint64_t synchronised_until_us;
    uint64_t heartbeat_due_us;
};

/* Power-on or reset: process variables take their initial values, the configuration is kept, and
 * the node enters the state in 0xF009 and says so. Call this first. */
void ttc_node_reset(struct ttc_node *node, uint64_t now_us);

/* Takes any frame from the bus but the node's own. */
void ttc_node_receive(struct ttc_node *node, const struct ttc_frame *frame, uint64_t now_us);

/* Sends the heartbeat and the periodic uploads that are due; missed ones are not made up for.
 * Returns when to call it next, which any call that takes the time may bring forward. */
uint64_t ttc_node_step(struct ttc_node *node, uint64_t now_us);

/* The application changes state, and the node says so on 0xF008. False for an unknown code. */
bool ttc_node_enter(struct ttc_node *node, uint8_t code, uint64_t now_us);

/* The application sets the whole register that starts at this address, in any state. The value
 * is clamped to the limits, and fires the trigger. False, with nothing changed, if there is no
 * such register or the safe state holds it. */
bool ttc_node_set(struct ttc_node *node, uint16_t address, const uint8_t *bytes);
/* The same for a number or a bool, which is rounded and kept within its type. False for NaN. */
bool ttc_node_set_number(struct ttc_node *node, uint16_t address, double value);

/* Uploads the register that starts at this address, if there is one and the state allows it. */
void ttc_node_upload(struct ttc_node *node, uint16_t address);

/* Sends an error report on 0xF118, unless silent. It can be read there afterwards. */
void ttc_node_report_error(struct ttc_node *node, const uint8_t report[TTC_ERROR_REPORT_LENGTH]);

/* The time of day in 0.1 ms. A heartbeater is told it, and beats on the multiples of its period,
 * with function 0x19 (the book gives none). Other nodes take it from the system heartbeat. */
void ttc_node_set_time_of_day(struct ttc_node *node, uint32_t ticks, uint64_t now_us);
uint32_t ttc_node_time_of_day(const struct ttc_node *node, uint64_t now_us);
