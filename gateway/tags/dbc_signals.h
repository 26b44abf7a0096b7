/* A bus's tags as what a DBC file can hold: numbers of up to 64 bits, in two byte orders, with
 * short ASCII names, that do not overlap. */
#pragma once

#include "config/arena.h"
#include "config/config.h"

enum {
    DBC_MAX_NAME_LENGTH = 32
};

struct dbc_signal {
    const struct ttc_tag *tag;
    char name[DBC_MAX_NAME_LENGTH + 1]; /* unique on the bus */
    uint16_t address;
    uint8_t size; /* in bytes */
    bool big_endian;
    /* A raw byte of a string, or a raw word of a word-swapped number. */
    bool is_part;
    bool starts_frame; /* a transfer of the tag alone has a frame based here */
};

/* Sorted by device, address and bit. */
struct dbc_signals {
    struct dbc_signal *items;
    size_t count;
};

/* With the system heartbeat's fields. It borrows the tags, and notes on standard error what it
 * splits or leaves out. */
struct dbc_signals dbc_signals_of(const struct bus_config *bus, struct arena *arena);

/* Those that start within `length` bytes of `address`. System space ignores the device. */
struct dbc_signals dbc_signals_within(struct dbc_signals all, uint8_t device, uint16_t address,
                                      size_t length);
