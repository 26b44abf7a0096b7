#include "bridges/rest/http/listener.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/in.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

void address_format(const struct sockaddr *address, char text[ADDRESS_TEXT_SIZE])
{
    bool is_ipv6 = address->sa_family == AF_INET6;
    char host[64] = "?";
    char port[8] = "?";
    getnameinfo(address, is_ipv6 ? sizeof(struct sockaddr_in6) : sizeof(struct sockaddr_in), host,
                sizeof host, port, sizeof port, NI_NUMERICHOST | NI_NUMERICSERV);
    snprintf(text, ADDRESS_TEXT_SIZE, is_ipv6 ? "[%s]:%s" : "%s:%s", host, port);
}

static bool is_loopback(const struct sockaddr *address)
{
    if (address->sa_family == AF_INET6) {
        return IN6_IS_ADDR_LOOPBACK(&((const struct sockaddr_in6 *)address)->sin6_addr);
    }
    return ntohl(((const struct sockaddr_in *)address)->sin_addr.s_addr) >> 24 == IN_LOOPBACKNET;
}

/* Of a name's addresses, IPv4 is the one that every client tries. */
static const struct addrinfo *preferred(const struct addrinfo *list)
{
    for (const struct addrinfo *entry = list; entry; entry = entry->ai_next) {
        if (entry->ai_family == AF_INET) {
            return entry;
        }
    }
    return list;
}

static const char *cure_of(int error)
{
    switch (error) {
    case EADDRINUSE:
        return "stop the program that has the port, or choose another with http.listen or --http";
    case EACCES:
        return "choose a port above 1023 with http.listen or --http";
    default:
        return "give an address of this machine with http.listen or --http";
    }
}

static bool bind_to(const struct addrinfo *entry, struct listener *listener, struct reason *why)
{
    struct sockaddr_storage bound = {0};
    socklen_t size = sizeof bound;
    int fd = socket(entry->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);

    if (fd < 0 || setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) != 0 ||
        bind(fd, entry->ai_addr, entry->ai_addrlen) != 0 || listen(fd, SOMAXCONN) != 0 ||
        getsockname(fd, (struct sockaddr *)&bound, &size) != 0) {
        int error = errno;
        if (fd >= 0) {
            close(fd);
        }
        address_format(entry->ai_addr, listener->address);
        return reason_set(why, "cannot listen on %s: %s; %s", listener->address, strerror(error),
                          cure_of(error));
    }
    listener->socket = fd;
    listener->on_loopback = is_loopback(entry->ai_addr);
    address_format((const struct sockaddr *)&bound, listener->address);
    return true;
}

bool listener_open(const struct endpoint *endpoint, struct listener *listener, struct reason *why)
{
    const struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    struct addrinfo *list = NULL;
    char port[8];

    snprintf(port, sizeof port, "%u", endpoint->port);
    int error = getaddrinfo(endpoint->host, port, &hints, &list);
    if (error != 0) {
        return reason_set(why, "cannot listen on \"%.100s\": %s; %s", endpoint->host,
                          gai_strerror(error), cure_of(EADDRNOTAVAIL));
    }
    bool bound = bind_to(preferred(list), listener, why);
    freeaddrinfo(list);
    return bound;
}
