#include <string.h>

#include "config/endpoint.h"
#include "config/section_values.h"

enum {
    MAX_LIST_LENGTH = 256, /* of tokens, hosts and origins */
    MAX_TOKEN_LENGTH = 1024,
    SAFE_TOKEN_LENGTH = 16,
    MAX_CONNECTIONS = 16384,
    MAX_STREAMS = 1024,
    MAX_IDLE_TIMEOUT_S = 86400,
};

static bool is_short_list(const struct yaml_value *list)
{
    return yaml_as_list(list) &&
           (list->count <= MAX_LIST_LENGTH ||
            yaml_error(list, "%s has more than %d items; use fewer", list->key, MAX_LIST_LENGTH));
}

static bool is_one_ascii_word(const char *text)
{
    while (*text > ' ' && *text <= '~') {
        text++;
    }
    return *text == '\0';
}

static void check_secret(const struct yaml_value *map, const struct http_config *http,
                         const struct http_token *token)
{
    size_t length = strlen(token->secret);

    if (length > MAX_TOKEN_LENGTH || !is_one_ascii_word(token->secret)) {
        yaml_error(map, "a token must fit in a header: at most %d ASCII characters, with no space",
                   MAX_TOKEN_LENGTH);
    } else if (length < SAFE_TOKEN_LENGTH && !endpoint_is_loopback(&http->listen)) {
        yaml_warning(map,
                     "a token of under %d characters can be guessed; make one with "
                     "\"openssl rand -hex 16\"",
                     SAFE_TOKEN_LENGTH);
    }
    for (const struct http_token *other = http->tokens; other < token; other++) {
        if (other->secret && strcmp(other->secret, token->secret) == 0) {
            yaml_error(map, "this token is the same as number %td; give each its own secret",
                       other - http->tokens + 1);
            return;
        }
    }
}

static void read_token(const struct loader *loader, const struct yaml_value *map,
                       const struct http_config *http, struct http_token *token)
{
    unsigned access = 0;

    token->name = arena_format(loader->arena, "token%td", token - http->tokens + 1);
    if (!yaml_as_map(map, "token token_file access name")) {
        return;
    }
    if (!yaml_get(map, "token") && !yaml_get(map, "token_file")) {
        yaml_error(map, "this token has no secret; add token or token_file");
    } else if (section_secret(loader, map, "token", &token->secret)) {
        check_secret(map, http, token);
    }
    section_line(yaml_get(map, "name"), CONFIG_MAX_NAME_LENGTH, &token->name);
    yaml_as_choice(yaml_get(map, "access"), "read write", &access);
    token->may_write = access == 1;
}

static void read_tokens(const struct loader *loader, const struct yaml_value *list,
                        struct http_config *http)
{
    if (!is_short_list(list)) {
        return;
    }
    struct http_token *token = arena_allocate(loader->arena, list->count, sizeof *token);
    http->tokens = token;
    http->token_count = list->count;
    for (const struct yaml_value *map = list->first; map; map = map->next) {
        read_token(loader, map, http, token++);
    }
}

static void check_host(const struct yaml_value *value, const char *host)
{
    if (!is_one_ascii_word(host) || strpbrk(host, "/*")) {
        yaml_error(value, "allowed_hosts has \"%s\"; write a plain name, such as gateway.example",
                   host);
    }
}

static void check_origin(const struct yaml_value *value, const char *origin)
{
    const char *host = strstr(origin, "://");

    if (strcmp(origin, "*") == 0) {
        yaml_warning(value, "\"*\" lets every web page call this gateway; name the origins");
    } else if (!is_one_ascii_word(origin) || !host || host[3] == '\0' || strpbrk(host + 3, "/*")) {
        yaml_error(value,
                   "cors_origins has \"%s\"; write it as a browser sends it, such as "
                   "https://hmi.example:8443, with no / at the end",
                   origin);
    }
}

static const char *const *read_texts(const struct loader *loader, const struct yaml_value *list,
                                     void (*check)(const struct yaml_value *, const char *),
                                     size_t *count)
{
    if (!is_short_list(list)) {
        return NULL;
    }
    const char **texts = arena_allocate(loader->arena, list->count, sizeof *texts);
    for (const struct yaml_value *item = list->first; item; item = item->next) {
        if (section_line(item, 300, &texts[*count])) {
            check(item, texts[(*count)++]);
        }
    }
    return texts;
}

static void check_exposure(const struct loader *loader, const struct yaml_value *section,
                           struct http_config *http)
{
    const struct yaml_value *tokens = yaml_get(section, "tokens");
    bool has_tokens = tokens && (tokens->count > 0 || tokens->kind == YAML_KIND_TEXT);

    if (has_tokens && http->allow_anonymous) {
        yaml_warning(yaml_get(section, "allow_anonymous"),
                     "allow_anonymous has no effect: once there are tokens, they guard everything");
        http->allow_anonymous = false;
    }
    if (!has_tokens && !http->allow_anonymous && !endpoint_is_loopback(&http->listen)) {
        yaml_error(yaml_get(section, "listen"),
                   "%s is not loopback, so anyone on the network could use the gateway; %s",
                   http->listen.host,
                   loader->source.path
                       ? "add http.tokens, or \"allow_anonymous: true\""
                       : "set TTGATE_TOKEN, or give --allow-anonymous (TTGATE_ALLOW_ANONYMOUS=1)");
    }
}

void http_section_read(const struct loader *loader, const struct yaml_value *section)
{
    struct http_config *http = &loader->config->http;
    const struct yaml_value *listen = yaml_get(section, "listen");
    const char *text;
    struct reason why;

    *http = (struct http_config){.listen = {"127.0.0.1", 8080},
                                 .max_connections = 256,
                                 .max_streams = 16,
                                 .idle_timeout_s = 30};
    if (!yaml_as_map(section, "listen tokens allow_anonymous cert_file key_file allowed_hosts "
                              "cors_origins max_connections max_streams idle_timeout_s")) {
        return;
    }
    if (yaml_as_text(listen, &text) &&
        !endpoint_parse(text, ENDPOINT_PORT_OR_ZERO, loader->arena, &http->listen, &why)) {
        yaml_error(listen, "listen: %s", why.text);
    }
    read_tokens(loader, yaml_get(section, "tokens"), http);
    yaml_as_bool(yaml_get(section, "allow_anonymous"), &http->allow_anonymous);
    check_exposure(loader, section, http);
    section_certificate(loader, section, &http->cert_file, &http->key_file);
    http->allowed_hosts = read_texts(loader, yaml_get(section, "allowed_hosts"), check_host,
                                     &http->allowed_host_count);
    http->cors_origins = read_texts(loader, yaml_get(section, "cors_origins"), check_origin,
                                    &http->cors_origin_count);
    yaml_as_count(yaml_get(section, "max_connections"), 1, MAX_CONNECTIONS, &http->max_connections);
    yaml_as_count(yaml_get(section, "max_streams"), 0, MAX_STREAMS, &http->max_streams);
    yaml_as_count(yaml_get(section, "idle_timeout_s"), 1, MAX_IDLE_TIMEOUT_S,
                  &http->idle_timeout_s);
}
