/* Device states, and their codes in 0xF008 and 0xF009 (chapter 11). */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Each is the high nibble of its code. */
enum ttc_state {
    TTC_STATE_UNKNOWN,
    TTC_STATE_RESET,
    TTC_STATE_CONFIGURATION,
    TTC_STATE_RUNNING,
    TTC_STATE_STOPPED,
    TTC_STATE_SILENT,
};

/* Running is 0x33, and 0x3E with the safe state. Reset has no safe form (§11.4). */
uint8_t ttc_state_code(enum ttc_state state, bool safe);
enum ttc_state ttc_state_of_code(uint8_t code);
bool ttc_state_code_is_safe(uint8_t code);

/* reset, configuration, running, stopped, silent; NULL for TTC_STATE_UNKNOWN. */
const char *ttc_state_name(enum ttc_state state);
