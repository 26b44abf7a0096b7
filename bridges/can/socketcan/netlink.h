/* The little of rtnetlink that libsocketcan leaves out. A request blocks while the kernel talks
 * to the adapter. */
#pragma once

#include <linux/rtnetlink.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct netlink_request {
    struct nlmsghdr header;
    uint8_t payload[256];
};

/* `body` is the fixed part of the message, such as an ifinfomsg. */
void netlink_begin(struct netlink_request *request, uint16_t type, uint16_t flags, const void *body,
                   size_t size);

/* Adds an attribute. To nest others in it, give it no data, add them, and end it. */
struct rtattr *netlink_add(struct netlink_request *request, uint16_t type, const void *data,
                           size_t size);
void netlink_end_nest(struct netlink_request *request, struct rtattr *nest);

/* Borrowed bytes that hold attributes, or one attribute's data. Empty if that is absent. */
struct netlink_span {
    const uint8_t *bytes;
    size_t size;
};

struct netlink_span netlink_find(struct netlink_span attributes, uint16_t type);

/* Copies the start of an attribute's data. False if it is absent or shorter. */
bool netlink_get(struct netlink_span attributes, uint16_t type, void *value, size_t size);

/* Copies a message's fixed part, and leaves its attributes in the span. */
bool netlink_take_body(struct netlink_span *message, void *body, size_t size);

typedef void netlink_reply_fn(void *context, struct netlink_span message);

/* Calls `on_reply`, if given, with each message of the answer. Returns 0 or an errno. */
int netlink_ask(const struct netlink_request *request, netlink_reply_fn *on_reply, void *context);

/* A socket that is readable once any interface has come, gone or changed; or -1, with errno. */
int netlink_watch_links(void);
void netlink_drain(int descriptor);
