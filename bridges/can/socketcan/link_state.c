#include "bridges/can/socketcan/link_state.h"

#include <sys/socket.h>

#include <linux/can.h>
#include <linux/if.h>
#include <linux/if_arp.h>
#include <linux/pkt_sched.h>
#include <string.h>

#include "bridges/can/socketcan/netlink.h"

static void read_controller(struct netlink_span attributes, struct link_state *link)
{
    struct can_bittiming timing = {0};
    struct can_bittiming data_timing = {0};
    struct can_ctrlmode mode = {0};
    uint32_t state = CAN_STATE_MAX;

    netlink_get(attributes, IFLA_CAN_STATE, &state, sizeof state);
    netlink_get(attributes, IFLA_CAN_BITTIMING, &timing, sizeof timing);
    netlink_get(attributes, IFLA_CAN_DATA_BITTIMING, &data_timing, sizeof data_timing);
    netlink_get(attributes, IFLA_CAN_CTRLMODE, &mode, sizeof mode);
    netlink_get(attributes, IFLA_CAN_RESTART_MS, &link->restart_ms, sizeof link->restart_ms);
    link->has_counters =
        netlink_get(attributes, IFLA_CAN_BERR_COUNTER, &link->counters, sizeof link->counters);
    link->is_controller = true;
    link->state = state < CAN_STATE_MAX ? (enum can_state)state : CAN_STATE_MAX;
    link->bitrate = timing.bitrate == UINT32_MAX ? 0 : timing.bitrate; /* slcand's "unknown" */
    link->data_bitrate = link->fd ? data_timing.bitrate : 0;
    link->listen_only = (mode.flags & CAN_CTRLMODE_LISTENONLY) != 0;
    link->one_shot = (mode.flags & CAN_CTRLMODE_ONE_SHOT) != 0;
}

static void read_link(void *context, struct netlink_span message)
{
    struct link_state *link = context;
    struct ifinfomsg info;
    uint32_t mtu = 0;
    char kind[sizeof "can"];

    if (!netlink_take_body(&message, &info, sizeof info)) {
        return;
    }
    netlink_get(message, IFLA_MTU, &mtu, sizeof mtu);
    link->index = info.ifi_index;
    link->is_can = info.ifi_type == ARPHRD_CAN;
    link->raised = (info.ifi_flags & IFF_UP) != 0;
    link->carrier = (info.ifi_flags & IFF_LOWER_UP) != 0;
    link->running = (info.ifi_flags & IFF_RUNNING) != 0;
    link->echoes = (info.ifi_flags & IFF_ECHO) != 0;
    link->fd = mtu >= CANFD_MTU;

    struct netlink_span details = netlink_find(message, IFLA_LINKINFO);
    if (netlink_get(details, IFLA_INFO_KIND, kind, sizeof kind) &&
        memcmp(kind, "can", sizeof kind) == 0) {
        read_controller(netlink_find(details, IFLA_INFO_DATA), link);
    }
}

struct link_state link_state_read(const char *name)
{
    const struct ifinfomsg info = {0};
    struct link_state link = {.state = CAN_STATE_MAX};
    struct netlink_request request;

    netlink_begin(&request, RTM_GETLINK, 0, &info, sizeof info);
    netlink_add(&request, IFLA_IFNAME, name, strnlen(name, IFNAMSIZ - 1) + 1);
    int error = netlink_ask(&request, read_link, &link);
    link.error = error;
    return link;
}

struct queue {
    int index;
    uint32_t length;
};

static void read_queue(void *context, struct netlink_span message)
{
    struct queue *queue = context;
    struct tcmsg discipline;
    struct tc_stats statistics;

    if (netlink_take_body(&message, &discipline, sizeof discipline) &&
        discipline.tcm_ifindex == queue->index && discipline.tcm_parent == TC_H_ROOT &&
        netlink_get(message, TCA_STATS, &statistics, sizeof statistics)) {
        queue->length = statistics.qlen;
    }
}

uint32_t link_queue_length(int index)
{
    const struct tcmsg discipline = {.tcm_ifindex = index};
    struct queue queue = {.index = index};
    struct netlink_request request;

    netlink_begin(&request, RTM_GETQDISC, NLM_F_DUMP, &discipline, sizeof discipline);
    netlink_ask(&request, read_queue, &queue);
    return queue.length;
}
