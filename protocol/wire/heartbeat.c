#include "protocol/wire/heartbeat.h"

#include "protocol/wire/address_map.h"

enum {
    TICKS_AT = 0,
    RX_ERRORS_AT = 4,
    TX_ERRORS_AT = 5,
    PERIOD_AT = 6
};

uint16_t ttc_heartbeat_address(enum ttc_root_protocol root)
{
    return root == TTC_ROOT_A000 ? 0x0010 : 0x0A02;
}

bool ttc_range_touches_heartbeat(uint16_t address, size_t length, enum ttc_root_protocol root)
{
    return ttc_ranges_overlap(address, length, ttc_heartbeat_address(root), TTC_HEARTBEAT_LENGTH);
}

bool ttc_heartbeat_period_is_legal(uint32_t period_ms)
{
    return period_ms >= 1 && period_ms <= TTC_HEARTBEAT_MAX_PERIOD_MS &&
           TTC_MS_PER_DAY % period_ms == 0;
}

bool ttc_heartbeat_decode(const uint8_t bytes[TTC_HEARTBEAT_LENGTH], enum ttc_byte_order order,
                          struct ttc_heartbeat *heartbeat)
{
    *heartbeat = (struct ttc_heartbeat){
        .ticks = (uint32_t)ttc_load_unsigned(bytes + TICKS_AT, 4, order),
        .rx_errors = bytes[RX_ERRORS_AT],
        .tx_errors = bytes[TX_ERRORS_AT],
        .period_ms = (uint16_t)ttc_load_unsigned(bytes + PERIOD_AT, 2, order),
    };
    return heartbeat->ticks < TTC_TICKS_PER_DAY &&
           ttc_heartbeat_period_is_legal(heartbeat->period_ms);
}

void ttc_heartbeat_encode(const struct ttc_heartbeat *heartbeat, enum ttc_byte_order order,
                          uint8_t bytes[TTC_HEARTBEAT_LENGTH])
{
    ttc_store_unsigned(bytes + TICKS_AT, 4, order, heartbeat->ticks);
    bytes[RX_ERRORS_AT] = heartbeat->rx_errors;
    bytes[TX_ERRORS_AT] = heartbeat->tx_errors;
    ttc_store_unsigned(bytes + PERIOD_AT, 2, order, heartbeat->period_ms);
}

void ttc_format_time_of_day(uint32_t ticks, char text[TTC_TIME_OF_DAY_SIZE])
{
    /* Each digit stands for the highest value of its place. */
    static const char pattern[TTC_TIME_OF_DAY_SIZE] = "99:59:59.9999";

    for (size_t i = TTC_TIME_OF_DAY_SIZE; i-- > 0;) {
        text[i] = pattern[i];
        if (pattern[i] == '5' || pattern[i] == '9') {
            uint32_t radix = (uint32_t)(pattern[i] - '0') + 1;
            text[i] = (char)('0' + ticks % radix);
            ticks /= radix;
        }
    }
}
