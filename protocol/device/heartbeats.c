/* The node's clock, the system heartbeat (§18.3) and the device heartbeat (§11.6). */
#include "protocol/device/internal.h"
#include "protocol/wire/device_address.h"
#include "protocol/wire/heartbeat.h"

enum {
    US_PER_TICK = 1000 / TTC_TICKS_PER_MS,
    PERIODS_UNTIL_LOST = 3,
};

static bool is_heartbeater(const struct ttc_node *node)
{
    return ttc_device_is_heartbeater(node->settings->address);
}

uint32_t ttc_node_time_of_day(const struct ttc_node *node, uint64_t now_us)
{
    uint64_t elapsed = (now_us - node->clock_set_us) / US_PER_TICK;
    return (uint32_t)((node->clock_ticks + elapsed) % TTC_TICKS_PER_DAY);
}

void ttc_node_set_time_of_day(struct ttc_node *node, uint32_t ticks, uint64_t now_us)
{
    node->clock_ticks = ticks;
    node->clock_set_us = now_us;
    if (is_heartbeater(node)) {
        ttc_node_schedule_heartbeat(node, now_us);
    }
}

/* A heartbeater that stands by, silent, follows the active one too. */
void ttc_node_hear_heartbeat(struct ttc_node *node, const uint8_t *bytes, uint64_t now_us)
{
    struct ttc_heartbeat heartbeat;

    if ((!is_heartbeater(node) || ttc_node_is_in(node, TTC_STATE_SILENT)) &&
        ttc_heartbeat_decode(bytes, node->settings->byte_order, &heartbeat)) {
        ttc_node_set_time_of_day(node, heartbeat.ticks, now_us);
        node->synchronised_until_us =
            now_us + (uint64_t)heartbeat.period_ms * 1000 * PERIODS_UNTIL_LOST;
    }
}

void ttc_node_schedule_heartbeat(struct ttc_node *node, uint64_t now_us)
{
    uint64_t period_us = (uint64_t)node->settings->heartbeat_ms * 1000;

    node->heartbeat_due_us = now_us + period_us;
    if (period_us > 0 && is_heartbeater(node)) {
        uint64_t day_us = (uint64_t)node->clock_ticks * US_PER_TICK + (now_us - node->clock_set_us);
        node->heartbeat_due_us -= day_us % period_us;
    }
}

static void send_system_heartbeat(const struct ttc_node *node, uint64_t now_us)
{
    const struct ttc_node_settings *settings = node->settings;
    uint32_t ticks = ttc_node_time_of_day(node, now_us);
    uint8_t bytes[TTC_HEARTBEAT_LENGTH];
    struct ttc_heartbeat heartbeat = {
        .ticks = ticks - ticks % (settings->heartbeat_ms * TTC_TICKS_PER_MS),
        .rx_errors = node->rx_errors,
        .tx_errors = node->tx_errors,
        .period_ms = (uint16_t)settings->heartbeat_ms,
    };
    struct ttc_header header = {
        .urgent = true,
        .address = ttc_heartbeat_address(settings->root_protocol),
        .function = TTC_UPLOAD,
    };
    ttc_heartbeat_encode(&heartbeat, settings->byte_order, bytes);
    ttc_node_send(node, header, bytes, sizeof bytes);
}

static void send_device_heartbeat(const struct ttc_node *node, uint64_t now_us)
{
    const uint8_t bytes[TTC_NODE_HEARTBEAT_LENGTH] = {
        [TTC_NODE_HEARTBEAT_STATE] = node->state,
        [TTC_NODE_HEARTBEAT_CLOCK] = now_us < node->synchronised_until_us,
        [TTC_NODE_HEARTBEAT_RX_ERRORS] = node->rx_errors,
        [TTC_NODE_HEARTBEAT_TX_ERRORS] = node->tx_errors,
    };
    struct ttc_header header = {.address = node->settings->heartbeat_address,
                                .function = TTC_CONFIG_UPLOAD};
    ttc_node_send(node, header, bytes, sizeof bytes);
}

uint64_t ttc_node_step_heartbeat(struct ttc_node *node, uint64_t now_us)
{
    if (node->settings->heartbeat_ms == 0 || ttc_node_is_in(node, TTC_STATE_SILENT) ||
        (is_heartbeater(node) && ttc_node_is_in(node, TTC_STATE_CONFIGURATION))) {
        return TTC_NODE_NO_DEADLINE;
    }
    if (node->heartbeat_due_us <= now_us) {
        if (is_heartbeater(node)) {
            send_system_heartbeat(node, now_us);
        } else {
            send_device_heartbeat(node, now_us);
        }
        ttc_node_schedule_heartbeat(node, now_us);
    }
    return node->heartbeat_due_us;
}
