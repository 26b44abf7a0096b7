#include "config/endpoint.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum {
    MAX_HOST_LENGTH = 253
};

static bool is_host_name(const char *host)
{
    struct in_addr address;
    if (host[strspn(host, "0123456789.")] == '\0') {
        return inet_pton(AF_INET, host, &address) == 1;
    }
    while (isalnum((unsigned char)*host) || (*host != '\0' && strchr("._-", *host))) {
        host++;
    }
    return *host == '\0';
}

/* A zone may follow: fe80::1%eth0. */
static bool parse_ipv6(const char *host, struct in6_addr *address)
{
    char bare[INET6_ADDRSTRLEN + 1];
    size_t length = strcspn(host, "%");
    snprintf(bare, sizeof bare, "%.*s", (int)length, host);
    return inet_pton(AF_INET6, bare, address) == 1 &&
           (host[length] == '\0' || isalnum((unsigned char)host[length + 1]));
}

bool endpoint_parse(const char *text, int default_port, struct arena *arena,
                    struct endpoint *endpoint, struct reason *why)
{
    bool bracketed = *text == '[';
    size_t length = strcspn(text + bracketed, bracketed ? "]" : ":");
    const char *host = arena_copy(arena, text + bracketed, length);
    const char *rest = text + bracketed + length;
    uint32_t least_port = default_port == ENDPOINT_PORT_OR_ZERO ? 0 : 1;
    uint32_t port = (uint32_t)default_port;
    struct in6_addr address;

    if (length > MAX_HOST_LENGTH ||
        !(bracketed ? *rest++ == ']' && parse_ipv6(host, &address) : is_host_name(host))) {
        return reason_set(why, "the host is not a name or an address; write HOST:PORT, as in "
                               "127.0.0.1:8080 or \"[::1]:8080\"");
    }
    bool defaulted = *rest == '\0' && default_port > 0;
    if (!defaulted &&
        (*rest != ':' || !notation_parse_count(rest + 1, "port", least_port, 65535, &port, why))) {
        return reason_set(why,
                          "the port is missing or wrong; write HOST:PORT, with a port from %u "
                          "to 65535",
                          (unsigned)least_port);
    }
    *endpoint = (struct endpoint){host, (uint16_t)port};
    return true;
}

bool endpoint_is_loopback(const struct endpoint *endpoint)
{
    struct in_addr ipv4;
    struct in6_addr ipv6;

    if (inet_pton(AF_INET, endpoint->host, &ipv4) == 1) {
        return ntohl(ipv4.s_addr) >> 24 == 127;
    }
    if (parse_ipv6(endpoint->host, &ipv6)) {
        return IN6_IS_ADDR_LOOPBACK(&ipv6);
    }
    return strcasecmp(endpoint->host, "localhost") == 0;
}

static bool is_wildcard(const char *host)
{
    return strcmp(host, "0.0.0.0") == 0 || strcmp(host, "::") == 0;
}

static const char *without_alias(const char *host)
{
    return strcasecmp(host, "localhost") == 0 ? "127.0.0.1" : host;
}

bool endpoints_collide(const struct endpoint *first, const struct endpoint *second)
{
    return first->port == second->port &&
           (is_wildcard(first->host) || is_wildcard(second->host) ||
            strcasecmp(without_alias(first->host), without_alias(second->host)) == 0);
}
