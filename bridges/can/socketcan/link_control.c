#include "bridges/can/socketcan/link_control.h"

#include <errno.h>
#include <libsocketcan.h>
#include <linux/capability.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

/* Asked beforehand, because libsocketcan prints each refusal on standard error. */
static bool may_administer(void)
{
    struct __user_cap_header_struct header = {.version = _LINUX_CAPABILITY_VERSION_3};
    struct __user_cap_data_struct sets[_LINUX_CAPABILITY_U32S_3] = {0};

    return syscall(SYS_capget, &header, sets) == 0 &&
           (sets[CAP_TO_INDEX(CAP_NET_ADMIN)].effective & CAP_TO_MASK(CAP_NET_ADMIN));
}

static struct link_outcome outcome_of(int result, const char *step)
{
    return (struct link_outcome){result == 0 ? 0 : errno != 0 ? errno : EIO, step};
}

static uint32_t data_bitrate_of(const struct link_settings *settings)
{
    return settings->data_bitrate != 0 ? settings->data_bitrate : settings->bitrate;
}

void link_fd_request(const struct link_settings *settings, int index,
                     struct netlink_request *request)
{
    const struct ifinfomsg info = {.ifi_index = index};
    const struct can_bittiming timing = {.bitrate = settings->bitrate};
    const struct can_bittiming data_timing = {.bitrate = data_bitrate_of(settings)};
    const struct can_ctrlmode mode = {.mask = CAN_CTRLMODE_FD, .flags = CAN_CTRLMODE_FD};

    netlink_begin(request, RTM_NEWLINK, 0, &info, sizeof info);
    struct rtattr *details = netlink_add(request, IFLA_LINKINFO, NULL, 0);
    netlink_add(request, IFLA_INFO_KIND, "can", strlen("can"));
    struct rtattr *data = netlink_add(request, IFLA_INFO_DATA, NULL, 0);
    netlink_add(request, IFLA_CAN_BITTIMING, &timing, sizeof timing);
    netlink_add(request, IFLA_CAN_DATA_BITTIMING, &data_timing, sizeof data_timing);
    netlink_add(request, IFLA_CAN_CTRLMODE, &mode, sizeof mode);
    netlink_end_nest(request, data);
    netlink_end_nest(request, details);
}

static struct link_outcome set_timing(const struct link_settings *settings, int index)
{
    struct netlink_request request;

    if (!settings->fd) {
        return outcome_of(can_set_bitrate(settings->name, settings->bitrate), "set the bit rate");
    }
    link_fd_request(settings, index, &request);
    return (struct link_outcome){netlink_ask(&request, NULL, NULL), "set CAN FD and its bit rates"};
}

static struct link_outcome set_controller(const struct link_settings *settings,
                                          const struct link_state *link)
{
    struct can_ctrlmode mode = {.mask = CAN_CTRLMODE_LISTENONLY,
                                .flags = settings->listen_only ? CAN_CTRLMODE_LISTENONLY : 0};
    struct link_outcome outcome = set_timing(settings, link->index);

    if (!outcome.error && link->listen_only != settings->listen_only) {
        outcome = outcome_of(can_set_ctrlmode(settings->name, &mode), "set listen-only mode");
    }
    if (!outcome.error && link->restart_ms != settings->restart_ms) {
        /* Some drivers refuse this. The port then restarts the link itself. */
        can_set_restart_ms(settings->name, settings->restart_ms);
    }
    return outcome;
}

struct link_outcome link_configure(const struct link_settings *settings,
                                   const struct link_state *link)
{
    struct link_outcome outcome = {may_administer() ? 0 : EPERM, "set it up"};

    if (!outcome.error && link->is_controller) {
        outcome = set_controller(settings, link);
    }
    return outcome.error ? outcome : outcome_of(can_do_start(settings->name), "raise it");
}

struct link_outcome link_restart(const char *name)
{
    struct link_outcome outcome = {may_administer() ? 0 : EPERM, "restart it"};

    if (!outcome.error) {
        outcome = outcome_of(can_do_stop(name), "restart it");
    }
    return outcome.error ? outcome : outcome_of(can_do_start(name), "raise it again");
}

__attribute__((format(printf, 2, 3))) static void append(struct link_text *text, const char *format,
                                                         ...)
{
    size_t length = strlen(text->text);
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(text->text + length, sizeof text->text - length, format, arguments);
    va_end(arguments);
}

struct link_text link_command(const struct link_settings *settings, const struct link_state *link)
{
    struct link_text command = {""};
    uint32_t bitrate = settings->bitrate != 0 ? settings->bitrate : link->bitrate;

    if (link->raised) {
        append(&command, "ip link set %s down; ", settings->name);
    }
    append(&command, "ip link set %s up", settings->name);
    if (!link->is_controller) {
        append(&command, "%s", settings->fd && !link->fd ? " mtu 72" : "");
        return command;
    }
    append(&command, bitrate != 0 ? " type can bitrate %u" : " type can bitrate RATE", bitrate);
    if (settings->fd) {
        uint32_t data_bitrate = settings->bitrate != 0 || settings->data_bitrate != 0
                                    ? data_bitrate_of(settings)
                                    : link->data_bitrate;
        append(&command, data_bitrate != 0 ? " fd on dbitrate %u" : " fd on dbitrate RATE",
               data_bitrate);
    }
    append(&command, " restart-ms %u", settings->restart_ms);
    if (settings->listen_only || link->listen_only) {
        append(&command, " listen-only %s", settings->listen_only ? "on" : "off");
    }
    return command;
}

/* The kernel reports the rate that the clock gives: 83333 for 83300. */
static bool rates_differ(uint32_t actual, uint32_t wanted)
{
    uint32_t difference = actual > wanted ? actual - wanted : wanted - actual;
    return actual != 0 && wanted != 0 && difference > wanted / 200;
}

struct link_text link_mismatch(const struct link_settings *settings, const struct link_state *link)
{
    struct link_text mismatch = {""};

    if (rates_differ(link->bitrate, settings->bitrate)) {
        append(&mismatch, "runs at %u bit/s, not %u", link->bitrate, settings->bitrate);
    } else if (settings->fd && !link->fd) {
        append(&mismatch, "is not in FD mode");
    } else if (rates_differ(link->data_bitrate, settings->data_bitrate)) {
        append(&mismatch, "has a data rate of %u bit/s, not %u", link->data_bitrate,
               settings->data_bitrate);
    } else if (link->listen_only && !settings->listen_only) {
        append(&mismatch, "is in listen-only mode");
    } else if (link->is_controller && settings->bitrate != 0 && settings->listen_only &&
               !link->listen_only) {
        append(&mismatch, "is not in listen-only mode, so its controller acknowledges frames");
    }
    return mismatch;
}
