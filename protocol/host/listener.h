/* What a host hands back to its owner, and the time that it is handed. */
#pragma once

#include "protocol/wire/message.h"

#define TTC_NEVER UINT64_MAX

struct ttc_time {
    uint64_t monotonic_us; /* decides every timeout */
    int64_t unix_ms;       /* only labels things, so it may jump */
};

enum ttc_transmit_result {
    TTC_TRANSMIT_SENT,
    TTC_TRANSMIT_QUEUED, /* it will be received as our own once it has been on the wire */
    TTC_TRANSMIT_BUSY,   /* not taken; the next step tries again */
};

enum ttc_change {
    TTC_CHANGE_HEARTBEAT,
    TTC_CHANGE_LAYER,  /* index: the layer's base address / 256 */
    TTC_CHANGE_DEVICE, /* index: the device's address */
    TTC_CHANGE_TAG,    /* index: into the tags */
};

/* Things that a person should hear of. Each concerns one device. */
enum ttc_notice {
    TTC_NOTICE_DEVICE_OFFLINE,
    TTC_NOTICE_DEVICE_BACK,
    TTC_NOTICE_ADDRESS_CLASH, /* another node sends under the host's own address */
    TTC_NOTICE_HEARTBEAT_FOUND,
    TTC_NOTICE_HEARTBEAT_LOST,
    TTC_NOTICE_HEARTBEATER_CHANGED,
    TTC_NOTICE_HEARTBEAT_CONFLICT,
    TTC_NOTICE_HEARTBEAT_JUMPED,
    TTC_NOTICE_HEARTBEAT_BYTE_ORDER,
    TTC_NOTICE_HEARTBEAT_INVALID,
    TTC_NOTICE_POLL_REFUSED,
    TTC_NOTICE_COUNT,
};

/* All are required. From inside one, the owner may read the host but not change it. */
struct ttc_listener {
    void *context;
    /* The frame must not reach the wire after the deadline. */
    enum ttc_transmit_result (*transmit)(void *context, const struct ttc_frame *frame,
                                         uint64_t deadline_us);
    /* A 0x19, 0x1E, 0x06 or 0x0B frame. `reply`: it answered a read of ours. */
    void (*on_upload)(void *context, const struct ttc_message *message, int64_t unix_ms,
                      bool reply);
    /* A 0x1A or 0x1F frame, or a device's report at 0xF118. */
    void (*on_error)(void *context, const struct ttc_message *message, int64_t unix_ms);
    void (*on_change)(void *context, enum ttc_change change, uint32_t index);
    void (*on_notice)(void *context, enum ttc_notice notice, uint8_t device);
};

static inline uint64_t ttc_after_ms(uint64_t time_us, uint32_t delay_ms)
{
    return time_us + UINT64_C(1000) * delay_ms;
}

static inline uint64_t ttc_earlier(uint64_t first_us, uint64_t second_us)
{
    return first_us < second_us ? first_us : second_us;
}
