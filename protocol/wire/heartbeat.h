/* The system heartbeat's eight bytes (§18.3). */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "protocol/wire/identifier.h"
#include "protocol/wire/value.h"

enum {
    TTC_HEARTBEAT_LENGTH = 8,
    TTC_TICKS_PER_MS = 10,
    TTC_MS_PER_DAY = 86400000,
    TTC_TICKS_PER_DAY = TTC_MS_PER_DAY * TTC_TICKS_PER_MS,
    TTC_HEARTBEAT_MAX_PERIOD_MS = 60000,
    TTC_TIME_OF_DAY_SIZE = sizeof "13:05:09.1234",
};

struct ttc_heartbeat {
    uint32_t ticks; /* the time of day, in 0.1 ms */
    uint8_t rx_errors;
    uint8_t tx_errors;
    uint16_t period_ms; /* a divisor of the day */
};

uint16_t ttc_heartbeat_address(enum ttc_root_protocol root);

/* Nobody may read or write the heartbeat's registers. */
bool ttc_range_touches_heartbeat(uint16_t address, size_t length, enum ttc_root_protocol root);

bool ttc_heartbeat_period_is_legal(uint32_t period_ms);

/* Fills in the heartbeat either way. False if its time or period is out of range. */
bool ttc_heartbeat_decode(const uint8_t bytes[TTC_HEARTBEAT_LENGTH], enum ttc_byte_order order,
                          struct ttc_heartbeat *heartbeat);
void ttc_heartbeat_encode(const struct ttc_heartbeat *heartbeat, enum ttc_byte_order order,
                          uint8_t bytes[TTC_HEARTBEAT_LENGTH]);

void ttc_format_time_of_day(uint32_t ticks, char text[TTC_TIME_OF_DAY_SIZE]);
