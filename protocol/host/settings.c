#include "protocol/host/settings.h"

#include "protocol/wire/function.h"

struct ttc_host_settings ttc_host_default_settings(void)
{
    return (struct ttc_host_settings){
        .root_protocol = TTC_ROOT_A002,
        .byte_order = TTC_LITTLE_ENDIAN,
        .access = TTC_ACCESS_READ,
        .role = TTC_ROLE_OBSERVER,
        .groups = ttc_default_groups(),
        .mirror_functions = 1U << TTC_UPLOAD | 1U << TTC_UNCONFIRMED_WRITE | 1U << TTC_WRITE_REPLY |
                            1U << TTC_CONFIRMED_UPLOAD,
        .produce_function = TTC_UPLOAD,
        .timeout_ms = 250,
        .queue_timeout_ms = 5000,
        .device_timeout_ms = 5000,
        .tx_share = 0.3,
        .device_heartbeat = {0, TTC_FIELD_ABSENT, TTC_FIELD_ABSENT, TTC_FIELD_ABSENT,
                             TTC_FIELD_ABSENT},
    };
}
