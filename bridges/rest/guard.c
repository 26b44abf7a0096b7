#include "bridges/rest/guard.h"

#include <arpa/inet.h>
#include <gnutls/crypto.h>
#include <gnutls/gnutls.h>
#include <stdio.h>
#include <string.h>

enum {
    DIGEST_SIZE = 32,
    HOST_SIZE = 256
};

static bool equals(const char *text, size_t length, const char *other)
{
    return strlen(other) == length && strncasecmp(text, other, length) == 0;
}

static bool is_listed(const char *text, size_t length, const char *const *list, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (equals(text, length, list[i])) {
            return true;
        }
    }
    return false;
}

/* A stranger can point a name of theirs at the gateway (DNS rebinding), but not an address. */
static bool host_is_ours(const struct guard *guard, const char *header)
{
    const struct http_config *config = guard->config;
    bool is_ipv6 = header[0] == '[';
    size_t length = strcspn(header + is_ipv6, is_ipv6 ? "]" : ":");
    char name[HOST_SIZE];
    struct in6_addr address;

    if (length >= sizeof name) {
        return false;
    }
    snprintf(name, sizeof name, "%.*s", (int)length, header + is_ipv6);
    return inet_pton(is_ipv6 ? AF_INET6 : AF_INET, name, &address) == 1 ||
           equals(name, length, "localhost") || equals(name, length, guard->listen_host) ||
           is_listed(name, length, config->allowed_hosts, config->allowed_host_count) ||
           is_listed(header, strlen(header), config->allowed_hosts, config->allowed_host_count);
}

static bool check_host(const struct guard *guard, const char *host, struct problem *problem)
{
    /* On a network the gateway cannot know its names, and a rebound page has no token. */
    bool any_name = !guard->on_loopback && guard->config->token_count > 0 &&
                    guard->config->allowed_host_count == 0;
    return !host || any_name || host_is_ours(guard, host) ||
           problem_set(problem, PROBLEM_FORBIDDEN,
                       "the gateway does not answer to the name \"%.100s\"; use its address, or "
                       "add the name to http.allowed_hosts",
                       host);
}

/* The scheme is not compared: a proxy may have taken the TLS off. */
static bool url_is_on_host(const char *url, const char *host)
{
    const char *separator = strstr(url, "://");
    return host && separator && equals(separator + 3, strcspn(separator + 3, "/"), host);
}

/* A browser sends Origin with all that can write. An image or a link, which could still make the
 * gateway read from a device, shows in the other two headers. */
static bool is_from_another_page(const struct guarded_headers *headers)
{
    if (headers->origin) {
        return !url_is_on_host(headers->origin, headers->host);
    }
    if (headers->fetch_site) {
        return strcmp(headers->fetch_site, "same-origin") != 0 &&
               strcmp(headers->fetch_site, "none") != 0;
    }
    return headers->referer && !url_is_on_host(headers->referer, headers->host);
}

static bool origin_is_invited(const struct http_config *config, const char *origin)
{
    return is_listed(origin, strlen(origin), config->cors_origins, config->cors_origin_count) ||
           is_listed("*", 1, config->cors_origins, config->cors_origin_count);
}

static bool digest(const char *secret, uint8_t out[DIGEST_SIZE])
{
    return gnutls_hash_fast(GNUTLS_DIG_SHA256, secret, strlen(secret), out) == 0;
}

/* Compares digests, and all of them, so that the time taken tells nothing of any token. */
static const struct http_token *find_token(const struct http_config *config, const char *secret)
{
    const struct http_token *found = NULL;
    uint8_t given[DIGEST_SIZE];
    uint8_t known[DIGEST_SIZE];

    if (!digest(secret, given)) {
        return NULL;
    }
    for (size_t i = config->token_count; i-- > 0;) {
        if (digest(config->tokens[i].secret, known) &&
            gnutls_memcmp(given, known, DIGEST_SIZE) == 0) {
            found = &config->tokens[i];
        }
    }
    return found;
}

static bool check_token(const struct guard *guard, const char *header, struct admission *admission,
                        struct problem *problem)
{
    static const char scheme[] = "Bearer ";

    if (!guard_is_passable(guard)) {
        return problem_set(problem, PROBLEM_UNAUTHORIZED,
                           "the gateway listens off loopback and has no tokens; set http.tokens "
                           "and send it SIGHUP");
    }
    if (guard->config->token_count == 0) {
        admission->may_write = true;
        return true;
    }
    if (!header || strncasecmp(header, scheme, strlen(scheme)) != 0) {
        return problem_set(problem, PROBLEM_UNAUTHORIZED,
                           "a token is needed; send the header \"Authorization: Bearer TOKEN\"");
    }
    const char *secret = header + strlen(scheme);
    const struct http_token *token = find_token(guard->config, secret + strspn(secret, " "));
    if (!token) {
        return problem_set(problem, PROBLEM_UNAUTHORIZED,
                           "the token is not known; use one of http.tokens");
    }
    admission->may_write = token->may_write;
    admission->token_name = token->name;
    return true;
}

bool guard_is_passable(const struct guard *guard)
{
    return guard->on_loopback || guard->config->token_count > 0 || guard->config->allow_anonymous;
}

bool guard_admit(const struct guard *guard, const struct guarded_headers *headers, bool is_public,
                 struct admission *admission, struct problem *problem)
{
    const struct http_config *config = guard->config;
    const char *origin = headers->origin;

    *admission = (struct admission){0};
    if (!check_host(guard, headers->host, problem)) {
        return false;
    }
    admission->cross_origin = origin && origin_is_invited(config, origin);
    bool is_link_to_public = is_public && !origin;
    if (!admission->cross_origin && !is_link_to_public && is_from_another_page(headers)) {
        return problem_set(problem, PROBLEM_FORBIDDEN,
                           "a page from %.100s may not use the gateway; if it should, add its "
                           "origin to http.cors_origins",
                           origin ? origin : "another site");
    }
    return is_public || check_token(guard, headers->authorization, admission, problem);
}

bool guard_check_content_type(const struct guarded_headers *headers, struct problem *problem)
{
    const char *type = headers->content_type ? headers->content_type : "";
    size_t length = strcspn(type, "; ");
    bool from_browser = headers->origin || headers->fetch_site || headers->referer;
    /* What `curl -d` and most libraries send when they are not told a type. */
    bool is_unspecific = length == 0 || equals(type, length, "application/x-www-form-urlencoded");

    return equals(type, length, "application/json") || (is_unspecific && !from_browser) ||
           problem_set(problem, PROBLEM_UNSUPPORTED_MEDIA_TYPE,
                       "the body must be JSON; send the header \"Content-Type: application/json\"");
}
