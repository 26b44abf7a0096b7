#include "bridges/can/datagrams.h"

#include <errno.h>
#include <linux/sock_diag.h>
#include <stdalign.h>
#include <string.h>
#include <sys/socket.h>

#include "bridges/common/clock.h"
#include "bridges/common/log.h"

enum {
    /* The kernel doubles this, and charges about 800 bytes a frame: over a second of a full bus.
     * It is a limit, and takes no memory while the queue is empty. */
    RECEIVE_BUFFER_BYTES = 4 << 20,
    /* Above UDP's limit. Only pages that a datagram has reached take memory. */
    SLOT_BYTES = 1 << 16,
    CONTROL_BYTES = CMSG_SPACE(sizeof(struct timeval)) + CMSG_SPACE(sizeof(uint32_t)),
};

static bool set_option(int descriptor, int option, int value)
{
    return setsockopt(descriptor, SOL_SOCKET, option, &value, sizeof value) == 0;
}

bool datagram_socket_start(struct datagram_socket *socket, struct port_base *base, int descriptor,
                           uv_poll_cb on_ready)
{
    if (!set_option(descriptor, SO_RCVBUFFORCE, RECEIVE_BUFFER_BYTES)) {
        set_option(descriptor, SO_RCVBUF, RECEIVE_BUFFER_BYTES);
    }
    set_option(descriptor, SO_TIMESTAMP, 1);
    set_option(descriptor, SO_RXQ_OVFL, 1);
    socket->drops_passed = socket->drops_counted = 0;
    return port_watch_start(&socket->watch, base, descriptor, on_ready);
}

static void read_control(struct datagram_socket *socket, struct msghdr *message,
                         struct datagram *datagram)
{
    for (struct cmsghdr *item = CMSG_FIRSTHDR(message); item; item = CMSG_NXTHDR(message, item)) {
        if (item->cmsg_level == SOL_SOCKET && item->cmsg_type == SO_TIMESTAMP) {
            struct timeval time;
            memcpy(&time, CMSG_DATA(item), sizeof time);
            datagram->unix_us = (int64_t)time.tv_sec * 1000000 + time.tv_usec;
        } else if (item->cmsg_level == SOL_SOCKET && item->cmsg_type == SO_RXQ_OVFL) {
            uint32_t drops = 0;
            memcpy(&drops, CMSG_DATA(item), sizeof drops);
            datagram->dropped_before = drops - socket->drops_passed;
            socket->drops_passed = drops;
        }
    }
    if (datagram->unix_us == 0) {
        datagram->unix_us = clock_unix_us();
    }
}

/* A datagram tells only of the drops before it. After a backlog, ask about those behind it too:
 * the bus may now fall silent. */
static void count_drops(struct datagram_socket *socket, struct port_base *base, bool backlog)
{
    uint32_t memory[SK_MEMINFO_VARS] = {0};
    socklen_t size = sizeof memory;
    uint32_t drops = socket->drops_passed;

    if (backlog &&
        getsockopt(socket->watch.descriptor, SOL_SOCKET, SO_MEMINFO, memory, &size) == 0) {
        drops = memory[SK_MEMINFO_DROPS];
    }
    uint32_t more = drops - socket->drops_counted;
    if (more == 0 || more > INT32_MAX) {
        return;
    }
    socket->drops_counted = drops;
    if (port_count(base, PORT_LOST_KERNEL_QUEUE, more)) {
        log_warning("%s: the kernel dropped frames that the gateway did not read in time; give it "
                    "more CPU, or run: sysctl -w net.core.rmem_max=%d (lost_kernel_queue counts "
                    "further drops)",
                    base->name, RECEIVE_BUFFER_BYTES);
    }
}

int datagrams_receive(struct datagram_socket *socket, struct port_base *base,
                      struct datagram datagrams[DATAGRAM_BATCH])
{
    static uint8_t slots[DATAGRAM_BATCH][SLOT_BYTES];
    alignas(struct cmsghdr) char controls[DATAGRAM_BATCH][CONTROL_BYTES];
    struct iovec vectors[DATAGRAM_BATCH];
    struct mmsghdr messages[DATAGRAM_BATCH];

    for (size_t i = 0; i < DATAGRAM_BATCH; i++) {
        vectors[i] = (struct iovec){.iov_base = slots[i], .iov_len = SLOT_BYTES};
        messages[i].msg_hdr = (struct msghdr){
            .msg_name = &datagrams[i].sender,
            .msg_namelen = sizeof datagrams[i].sender,
            .msg_iov = &vectors[i],
            .msg_iovlen = 1,
            .msg_control = controls[i],
            .msg_controllen = CONTROL_BYTES,
        };
    }
    int count = recvmmsg(socket->watch.descriptor, messages, DATAGRAM_BATCH, MSG_DONTWAIT, NULL);
    if (count < 0) {
        return errno == EAGAIN || errno == EINTR ? 0 : -1;
    }
    for (int i = 0; i < count; i++) {
        datagrams[i].bytes = slots[i];
        datagrams[i].length = messages[i].msg_len;
        datagrams[i].flags = messages[i].msg_hdr.msg_flags;
        datagrams[i].unix_us = 0;
        datagrams[i].dropped_before = 0;
        read_control(socket, &messages[i].msg_hdr, &datagrams[i]);
    }
    count_drops(socket, base, count > 1);
    return count;
}
