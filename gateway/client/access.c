#include "gateway/client/access.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "config/endpoint.h"
#include "config/text_encoding.h"

enum {
    MAX_TOKEN_FILE_SIZE = 8192,
    ANY_PORT = 80, /* only the host matters here */
};

static const char *given_or_variable(const char *given, const char *name)
{
    const char *text = getenv(name);
    return given ? given : text && *text ? text : NULL;
}

static bool is_one_ascii_word(const char *text)
{
    while (*text > ' ' && *text <= '~') {
        text++;
    }
    return *text == '\0';
}

static bool resolve_url(const char *text, struct arena *arena, struct client_access *access,
                        struct reason *why)
{
    const char *separator = strstr(text, "://");
    const char *authority = separator ? separator + 3 : text;
    bool is_https = strncasecmp(text, "https://", 8) == 0;
    size_t length = strlen(authority);
    struct endpoint endpoint;

    if (separator && !is_https && strncasecmp(text, "http://", 7) != 0) {
        return reason_set(why, "it must start with http:// or https://");
    }
    if (strchr(authority, '@')) {
        return reason_set(why, "it takes no user or password; give a token with --token-file");
    }
    if (!is_one_ascii_word(authority) || strpbrk(authority, "?#\\")) {
        return reason_set(why, "write it plainly, as in " CLIENT_DEFAULT_URL);
    }
    if (!endpoint_parse(arena_copy(arena, authority, strcspn(authority, "/")), ANY_PORT, arena,
                        &endpoint, why)) {
        return false;
    }
    while (authority[length - 1] == '/') {
        length--;
    }
    size_t api = strlen(CLIENT_API);
    if (length > api && strncmp(authority + length - api, CLIENT_API, api) == 0) {
        length -= api;
    }
    access->url = arena_format(arena, "http%s://%.*s", is_https ? "s" : "", (int)length, authority);
    /* A gateway that listens everywhere logs such an address, and it leads to this machine. */
    access->is_loopback = endpoint_is_loopback(&endpoint) ||
                          strcmp(endpoint.host, "0.0.0.0") == 0 || strcmp(endpoint.host, "::") == 0;
    return true;
}

static bool read_token(const char *path, struct arena *arena, const char **token,
                       struct reason *why)
{
    struct file_bytes file;
    struct decoded_text decoded;
    struct reason cause;

    if (!user_file_read(path, MAX_TOKEN_FILE_SIZE, arena, &file, &cause)) {
        return reason_set(why, "the token file %.200s %.150s", path, cause.text);
    }
    const char *encoding = text_evident_encoding(file);
    if (!text_decode(file, encoding ? encoding : "UTF-8", arena, &decoded)) {
        return reason_set(why, "the token file %.200s is not text; put the token on one line",
                          path);
    }
    while (decoded.length > 0 && strchr(" \t\n", decoded.text[decoded.length - 1])) {
        decoded.text[--decoded.length] = '\0';
    }
    *token = decoded.text + strspn(decoded.text, " \t\n");
    return **token || reason_set(why, "the token file %.200s is empty; put the token in it", path);
}

static bool resolve_token(const struct client_options *options, struct arena *arena,
                          const char **token, struct reason *why)
{
    const char *path = given_or_variable(options->token_file, "TTGATE_TOKEN_FILE");

    *token = options->token_file ? NULL : given_or_variable(NULL, "TTGATE_TOKEN");
    if (*token && path) {
        return reason_set(why, "both TTGATE_TOKEN and TTGATE_TOKEN_FILE are set; keep one");
    }
    if (path && !read_token(path, arena, token, why)) {
        return false;
    }
    return !*token || is_one_ascii_word(*token) ||
           reason_set(why, "the token in %.200s must be one word of ASCII characters",
                      path ? path : "TTGATE_TOKEN");
}

bool client_access_resolve(const struct client_options *options, struct arena *arena,
                           struct client_access *access, struct reason *why)
{
    const char *url = given_or_variable(options->url, "TTGATE_URL");
    struct reason cause;

    *access = (struct client_access){0};
    if (!resolve_url(url ? url : CLIENT_DEFAULT_URL, arena, access, &cause)) {
        return reason_set(why, "%s: %.380s", options->url ? "--url" : "TTGATE_URL", cause.text);
    }
    if (options->is_own_listener) {
        return true;
    }
    access->ca_file = given_or_variable(options->ca_file, "TTGATE_CA_FILE");
    if (options->ca_file && strncmp(access->url, "https", 5) != 0) {
        return reason_set(why, "--ca-file protects nothing over http; use an https:// URL");
    }
    if (access->ca_file && euidaccess(access->ca_file, R_OK) != 0) {
        return reason_set(why, "the CA file %.200s cannot be read: %s", access->ca_file,
                          strerror(errno));
    }
    return options->anonymous || resolve_token(options, arena, &access->token, why);
}
