#include "bridges/can/socketcan/netlink.h"

#include <assert.h>
#include <errno.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
    REPLY_BYTES = 32768, /* the most that the kernel puts in one datagram of a dump */
    UNFINISHED = -1,
};

static void *extend(struct netlink_request *request, size_t size)
{
    size_t used = request->header.nlmsg_len - sizeof request->header;

    assert(used + NLMSG_ALIGN(size) <= sizeof request->payload);
    request->header.nlmsg_len += (uint32_t)NLMSG_ALIGN(size);
    return request->payload + used;
}

void netlink_begin(struct netlink_request *request, uint16_t type, uint16_t flags, const void *body,
                   size_t size)
{
    *request = (struct netlink_request){.header = {
                                            .nlmsg_len = sizeof request->header,
                                            .nlmsg_type = type,
                                            .nlmsg_flags = flags | NLM_F_REQUEST | NLM_F_ACK,
                                        }};
    memcpy(extend(request, size), body, size);
}

struct rtattr *netlink_add(struct netlink_request *request, uint16_t type, const void *data,
                           size_t size)
{
    struct rtattr *attribute = extend(request, RTA_LENGTH(size));

    *attribute = (struct rtattr){.rta_len = (uint16_t)RTA_LENGTH(size), .rta_type = type};
    if (size > 0) {
        memcpy(attribute + 1, data, size);
    }
    return attribute;
}

void netlink_end_nest(struct netlink_request *request, struct rtattr *nest)
{
    nest->rta_len = (uint16_t)((char *)request + request->header.nlmsg_len - (char *)nest);
}

static void skip(struct netlink_span *span, size_t size)
{
    size = NLMSG_ALIGN(size) < span->size ? NLMSG_ALIGN(size) : span->size;
    span->bytes += size;
    span->size -= size;
}

struct netlink_span netlink_find(struct netlink_span attributes, uint16_t type)
{
    struct rtattr head;

    while (attributes.size >= sizeof head) {
        memcpy(&head, attributes.bytes, sizeof head);
        if (head.rta_len < sizeof head || head.rta_len > attributes.size) {
            break;
        }
        if ((head.rta_type & NLA_TYPE_MASK) == type) {
            return (struct netlink_span){attributes.bytes + sizeof head,
                                         head.rta_len - sizeof head};
        }
        skip(&attributes, head.rta_len);
    }
    return (struct netlink_span){0};
}

bool netlink_take_body(struct netlink_span *message, void *body, size_t size)
{
    if (!message->bytes || message->size < size) {
        return false;
    }
    memcpy(body, message->bytes, size);
    skip(message, size);
    return true;
}

bool netlink_get(struct netlink_span attributes, uint16_t type, void *value, size_t size)
{
    struct netlink_span data = netlink_find(attributes, type);
    return netlink_take_body(&data, value, size);
}

static int read_datagram(struct netlink_span datagram, netlink_reply_fn *on_reply, void *context)
{
    struct nlmsghdr header;

    while (netlink_take_body(&datagram, &header, sizeof header)) {
        struct netlink_span message = {datagram.bytes, header.nlmsg_len - sizeof header};
        int error = 0;
        if (message.size > datagram.size) {
            return EMSGSIZE;
        }
        if (header.nlmsg_type == NLMSG_ERROR || header.nlmsg_type == NLMSG_DONE) {
            netlink_take_body(&message, &error, sizeof error);
            return error < 0 ? -error : 0;
        }
        if (on_reply) {
            on_reply(context, message);
        }
        skip(&datagram, message.size);
    }
    return UNFINISHED;
}

int netlink_ask(const struct netlink_request *request, netlink_reply_fn *on_reply, void *context)
{
    uint8_t reply[REPLY_BYTES];
    int descriptor = socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC, NETLINK_ROUTE);

    if (descriptor < 0) {
        return errno;
    }
    int result = send(descriptor, request, request->header.nlmsg_len, 0) < 0 ? errno : UNFINISHED;
    while (result == UNFINISHED) {
        ssize_t length = TEMP_FAILURE_RETRY(recv(descriptor, reply, sizeof reply, 0));
        result = length < 0 ? errno
                            : read_datagram((struct netlink_span){reply, (size_t)length}, on_reply,
                                            context);
    }
    close(descriptor);
    return result;
}

int netlink_watch_links(void)
{
    const struct sockaddr_nl links = {.nl_family = AF_NETLINK, .nl_groups = RTMGRP_LINK};
    int descriptor = socket(AF_NETLINK, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, NETLINK_ROUTE);

    if (descriptor >= 0 && bind(descriptor, (const struct sockaddr *)&links, sizeof links) != 0) {
        int error = errno;
        close(descriptor);
        errno = error;
        return -1;
    }
    return descriptor;
}

void netlink_drain(int descriptor)
{
    char unused;
    while (recv(descriptor, &unused, 1, 0) >= 0 || errno == ENOBUFS) {
    }
}
