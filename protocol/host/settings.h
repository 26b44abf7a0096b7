/* How a host behaves on one bus. */
#pragma once

#include "protocol/wire/device_address.h"
#include "protocol/wire/identifier.h"
#include "protocol/wire/value.h"

enum ttc_access {
    TTC_ACCESS_LISTEN, /* never transmits */
    TTC_ACCESS_READ,   /* sends reads, probes and polls */
    TTC_ACCESS_WRITE,
};

enum ttc_role {
    TTC_ROLE_OBSERVER,
    TTC_ROLE_HOST, /* also answers 0x06, 0x07, 0x0B and 0x0C */
};

enum {
    TTC_FIELD_ABSENT = -1
};

/* The book gives the device heartbeat's fields (§11.6), but not its address or layout. */
struct ttc_device_heartbeat_layout {
    uint16_t address; /* in configuration space; 0: not set */
    /* Each is the offset of one byte in the frame, or TTC_FIELD_ABSENT. */
    int state_at;
    int clock_at;
    int rx_errors_at;
    int tx_errors_at;
};

struct ttc_host_settings {
    enum ttc_root_protocol root_protocol;
    enum ttc_byte_order byte_order;
    enum ttc_access access;
    enum ttc_role role;
    bool fd;
    uint8_t address; /* the host's own; 0: it has none */
    struct ttc_device_set groups;
    uint32_t mirror_functions; /* bit n set: code n carries current values in system space */
    uint8_t produce_function;
    uint32_t timeout_ms;        /* for one reply, and the window for replies to a broadcast */
    uint32_t queue_timeout_ms;  /* how long a frame may wait for its turn */
    uint32_t device_timeout_ms; /* quiet for this long: probed if access allows, then offline */
    double tx_share;            /* of the bus's time, for our requests and their replies: (0, 1] */
    struct ttc_device_heartbeat_layout device_heartbeat;
};

struct ttc_host_settings ttc_host_default_settings(void);
bool ttc_host_settings_are_equal(const struct ttc_host_settings *first,
                                 const struct ttc_host_settings *second);
