/* A device's registers: a constant table, which may live in flash, that points at memory. */
#pragma once

#include "protocol/wire/value.h"

/* When a register is uploaded unasked (§4.5.2). Any of the three causes may be combined. */
struct ttc_trigger {
    uint32_t period_ms; /* 0: not periodic */
    bool on_change;
    bool on_threshold; /* on reaching `threshold`, and on falling below it less `hysteresis` */
    double min_change; /* of a number, since it was last uploaded; 0: any change */
    double threshold;
    double hysteresis;
    bool urgent;    /* at priority 0 */
    bool confirmed; /* with 0x06 or 0x0B; the host's reply is not waited for */

    /* The node's own. */
    bool above;
    double uploaded;
    uint64_t due_us;
};

/* The book checks only numbers with an upper and a lower limit (§4.5.1). */
struct ttc_limits {
    union ttc_number min;
    union ttc_number max;
    bool refuse; /* with error 0xFF, instead of clamping */
};

/* In system space, a node consumes its writable registers from whoever produces them, and
 * produces the others. One that is writable and has a trigger is both. */
struct ttc_register {
    uint16_t address;
    struct ttc_type type;
    bool writable;
    bool live; /* configuration that may be written while running (§11.2) */
    /* Each of these is type.size bytes, as on the wire. */
    uint8_t *value;         /* change it through the node only */
    const uint8_t *initial; /* a process variable's value after reset; NULL: zeros */
    const uint8_t *safe;    /* held in the safe state; NULL: not protected */

    const struct ttc_limits *limits; /* NULL: none; numbers only */
    struct ttc_trigger *trigger;     /* NULL: none */
};

/* True if the address is one of those that every node has by itself: the two states, the groups,
 * the error report and the product bytes. A table must stay clear of them. */
bool ttc_range_touches_common_registers(uint16_t address, size_t length);

/* False for a register in system space that the node only consumes. */
bool ttc_register_is_produced(const struct ttc_register *reg);
