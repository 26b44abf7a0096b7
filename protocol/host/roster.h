/* Who is on the bus, and what each has said of itself. A device is learned from its own frames
 * alone: a request addressed to it says nothing about it. */
#pragma once

#include "protocol/host/listener.h"
#include "protocol/host/settings.h"
#include "protocol/wire/address_map.h"
#include "protocol/wire/state.h"

enum {
    TTC_NOT_KNOWN = -1
};

enum ttc_presence {
    TTC_PRESENCE_ABSENT, /* never heard */
    TTC_PRESENCE_ONLINE,
    TTC_PRESENCE_OFFLINE,
    TTC_PRESENCE_UNSURE, /* quiet, in a state in which it need not answer */
};

struct ttc_roster_entry {
    enum ttc_presence presence;
    uint64_t heard_us;
    int64_t heard_unix_ms;
    uint64_t shown_us; /* when a change was last reported */

    /* Each is one byte, or TTC_NOT_KNOWN. The last three come from the device heartbeat. */
    int state_code;
    int clock;
    int rx_errors;
    int tx_errors;

    bool has_product;
    uint8_t product[TTC_PRODUCT_LENGTH];
    bool duplicate; /* two nodes answered the last scan under this address */

    uint8_t group_slots[TTC_GROUP_SLOTS];
    uint16_t group_slots_seen;             /* one bit each */
    struct ttc_device_set answered_groups; /* since its slots were last seen */

    /* The last refusal (0x1A, 0x1F) or report (0xF118) that it sent; length 0: none. */
    struct {
        int64_t unix_ms;
        struct ttc_header header;
        uint8_t length;
        uint8_t data[TTC_ERROR_REPORT_LENGTH];
    } error;
};

/* Starts as zeros. */
struct ttc_roster {
    struct ttc_roster_entry entries[TTC_DEVICE_COUNT];
};

/* What a step means for the rest of the host. */
struct ttc_roster_news {
    bool changed;       /* there is something new to show */
    bool state_changed; /* its code in 0xF008 */
    bool lost;          /* it is no longer online, or no longer running: its values are stale */
    bool returned;      /* it is online anew, or in a state in which more can be read */
};

/* Takes a message that the device sent, or with NULL just the fact that it sent something. */
struct ttc_roster_news ttc_roster_hear(struct ttc_roster_entry *entry,
                                       const struct ttc_message *message,
                                       const struct ttc_host_settings *settings,
                                       struct ttc_time now);

/* The device has stayed quiet, or the link is down. */
struct ttc_roster_news ttc_roster_miss(struct ttc_roster_entry *entry, bool link_up);

enum ttc_state ttc_roster_state(const struct ttc_roster_entry *entry);

/* False if it is known to be in a state without process variables. */
bool ttc_roster_may_be_running(const struct ttc_roster_entry *entry);

/* Those known to be in a group; for the broadcast address, all. */
struct ttc_device_set ttc_roster_members(const struct ttc_roster *roster, uint8_t group);

/* Those whose groups are known, and do not include this one. */
struct ttc_device_set ttc_roster_outsiders(const struct ttc_roster *roster, uint8_t group);

/* True for a device's upload of 0xF118. */
bool ttc_message_is_error_report(const struct ttc_message *message);
