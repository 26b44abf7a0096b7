#include "protocol/wire/state.h"

#include <stddef.h>

enum {
    SAFE_NIBBLE = 0xE
};

uint8_t ttc_state_code(enum ttc_state state, bool safe)
{
    unsigned nibble = (unsigned)state;
    return (uint8_t)(nibble << 4 | (safe && state != TTC_STATE_RESET ? SAFE_NIBBLE : nibble));
}

enum ttc_state ttc_state_of_code(uint8_t code)
{
    enum ttc_state state = (enum ttc_state)(code >> 4);
    bool listed = state >= TTC_STATE_RESET && state <= TTC_STATE_SILENT &&
                  (code == ttc_state_code(state, false) || code == ttc_state_code(state, true));
    return listed ? state : TTC_STATE_UNKNOWN;
}

bool ttc_state_code_is_safe(uint8_t code)
{
    return ttc_state_of_code(code) != TTC_STATE_UNKNOWN && (code & 0xF) == SAFE_NIBBLE;
}

const char *ttc_state_name(enum ttc_state state)
{
    static const char *const names[] = {NULL,      "reset",   "configuration",
                                        "running", "stopped", "silent"};
    return names[state];
}
