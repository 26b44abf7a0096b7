#include "protocol/host/settings.h"

#include <string.h>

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

static bool layouts_are_equal(const struct ttc_device_heartbeat_layout *first,
                              const struct ttc_device_heartbeat_layout *second)
{
    return first->address == second->address && first->state_at == second->state_at &&
           first->clock_at == second->clock_at && first->rx_errors_at == second->rx_errors_at &&
           first->tx_errors_at == second->tx_errors_at;
}

bool ttc_host_settings_are_equal(const struct ttc_host_settings *first,
                                 const struct ttc_host_settings *second)
{
    return first->root_protocol == second->root_protocol &&
           first->byte_order == second->byte_order && first->access == second->access &&
           first->role == second->role && first->fd == second->fd &&
           first->address == second->address &&
           memcmp(first->groups.bits, second->groups.bits, sizeof first->groups.bits) == 0 &&
           first->mirror_functions == second->mirror_functions &&
           first->produce_function == second->produce_function &&
           first->timeout_ms == second->timeout_ms &&
           first->queue_timeout_ms == second->queue_timeout_ms &&
           first->device_timeout_ms == second->device_timeout_ms &&
           first->tx_share == second->tx_share &&
           layouts_are_equal(&first->device_heartbeat, &second->device_heartbeat);
}
