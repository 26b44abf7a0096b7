#include "gateway/client/client.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "bridges/common/clock.h"
#include "bridges/common/memory.h"
#include "gateway/client/access.h"
#include "gateway/client/libcurl.h"

enum {
    US_PER_S = 1000000
};

struct client {
    struct client_options options;
    struct client_access access;
    struct arena arena;
    const struct libcurl *curl; /* NULL until the first request */
    CURL *handle;
    struct curl_slist *headers;
    char error[CURL_ERROR_SIZE];
};

/* One request and its reply. */
struct exchange {
    struct client *client;
    struct client_reply *reply;
    const struct client_stream *stream; /* or NULL */
    size_t capacity;                    /* of reply->text */
    uint64_t started_us;
    uint64_t heard_us;
    bool stopped;   /* by the stream's reader */
    bool too_large; /* the reply, or a line */
    bool silent;
};

#define SET(client, option, value) (client)->curl->easy_setopt((client)->handle, option, value)

struct client *client_open(const struct client_options *options, struct reason *why)
{
    struct client *client = must_allocate(1, sizeof *client);

    client->options = *options;
    if (options->timeout_s == 0) {
        client->options.timeout_s = CLIENT_DEFAULT_TIMEOUT_S;
    }
    if (!client_access_resolve(options, &client->arena, &client->access, why)) {
        client_close(client);
        return NULL;
    }
    return client;
}

void client_close(struct client *client)
{
    if (!client) {
        return;
    }
    if (client->curl) {
        client->curl->easy_cleanup(client->handle);
        client->curl->slist_free_all(client->headers);
    }
    arena_free(&client->arena);
    free(client);
}

void client_reply_free(struct client_reply *reply)
{
    cJSON_Delete(reply->json);
    free(reply->text);
    *reply = (struct client_reply){0};
}

static long number_of(const struct client *client, CURLINFO what)
{
    long number = 0;
    client->curl->easy_getinfo(client->handle, what, &number);
    return number;
}

static bool has_type(const struct client *client, const char *wanted)
{
    const char *type = NULL;
    client->curl->easy_getinfo(client->handle, CURLINFO_CONTENT_TYPE, &type);
    return type && strncasecmp(type, wanted, strlen(wanted)) == 0;
}

static bool is_streaming(const struct exchange *exchange)
{
    const struct client *client = exchange->client;
    return exchange->stream && number_of(client, CURLINFO_RESPONSE_CODE) == 200 &&
           (has_type(client, "text/event-stream") || has_type(client, "text/plain"));
}

/* Keeps the last, unfinished line. */
static void hand_over_lines(struct exchange *exchange)
{
    struct client_reply *reply = exchange->reply;
    char *line = reply->text;
    char *end = line + reply->length;

    for (char *stop; !exchange->stopped && (stop = memchr(line, '\n', (size_t)(end - line)));
         line = stop + 1) {
        size_t length = (size_t)(stop - line) - (stop > line && stop[-1] == '\r');
        line[length] = '\0';
        exchange->stopped = !exchange->stream->on_line(exchange->stream->context, line, length);
    }
    reply->length = (size_t)(end - line);
    memmove(reply->text, line, reply->length);
}

static size_t on_body(const char *bytes, size_t size, size_t count, void *context)
{
    struct exchange *exchange = context;
    struct client_reply *reply = exchange->reply;
    size_t length = size * count;

    exchange->too_large = reply->length + length > CLIENT_MAX_REPLY_SIZE;
    if (exchange->too_large) {
        return 0;
    }
    if (reply->length + length >= exchange->capacity) {
        exchange->capacity = 2 * (reply->length + length) + 1;
        reply->text = must_reallocate(reply->text, exchange->capacity);
    }
    memcpy(reply->text + reply->length, bytes, length);
    reply->length += length;
    if (is_streaming(exchange)) {
        hand_over_lines(exchange);
    }
    reply->text[reply->length] = '\0';
    exchange->heard_us = clock_monotonic_us(); /* only now: the reader may have been held up */
    return exchange->stopped ? 0 : length;
}

/* libcurl calls this at least once a second. Not 0 ends the exchange. */
static int on_tick(void *context, curl_off_t to_get __attribute__((unused)),
                   curl_off_t got __attribute__((unused)),
                   curl_off_t to_send __attribute__((unused)),
                   curl_off_t sent __attribute__((unused)))
{
    struct exchange *exchange = context;
    const struct client_options *options = &exchange->client->options;
    uint64_t now_us = clock_monotonic_us();
    uint64_t waited_s = (now_us - exchange->started_us) / US_PER_S;

    if (!exchange->stream) {
        if (options->on_wait && waited_s > 0) {
            options->on_wait(options->context, (unsigned)waited_s);
        }
        return 0;
    }
    exchange->stopped |= exchange->stream->stop && *exchange->stream->stop;
    exchange->silent = is_streaming(exchange)
                           ? has_type(exchange->client, "text/event-stream") &&
                                 (now_us - exchange->heard_us) / US_PER_S >= CLIENT_STREAM_SILENCE_S
                           : waited_s >= options->timeout_s;
    return exchange->stopped || exchange->silent;
}

static void add_header(struct client *client, const char *header)
{
    client->headers = must_exist(client->curl->slist_append(client->headers, header));
}

static bool prepare(struct client *client, struct reason *why)
{
    const struct client_access *access = &client->access;

    client->curl = libcurl_load(why);
    if (!client->curl) {
        return false;
    }
    client->handle = must_exist(client->curl->easy_init());
    /* libcurl repeats a request whose Expect was refused, or whose HTTP/2 stream was. */
    add_header(client, "Expect:");
    SET(client, CURLOPT_HTTP_VERSION, (long)CURL_HTTP_VERSION_1_1);
    add_header(client, "Content-Type: application/json");
    if (access->token) {
        add_header(client, arena_format(&client->arena, "Authorization: Bearer %s", access->token));
    }
    SET(client, CURLOPT_HTTPHEADER, client->headers);
    SET(client, CURLOPT_USERAGENT, "ttgate/" TTGATE_VERSION);
    SET(client, CURLOPT_PATH_AS_IS, 1L); /* a name such as ".." must not change the route */
    SET(client, CURLOPT_ERRORBUFFER, client->error);
    SET(client, CURLOPT_CONNECTTIMEOUT, (long)CLIENT_CONNECT_TIMEOUT_S);
    SET(client, CURLOPT_TCP_KEEPALIVE, 1L);
    SET(client, CURLOPT_WRITEFUNCTION, on_body);
    SET(client, CURLOPT_XFERINFOFUNCTION, on_tick);
    SET(client, CURLOPT_NOPROGRESS, 0L);
    if (access->is_loopback || client->options.is_own_listener) {
        SET(client, CURLOPT_PROXY, "");
    }
    if (client->options.is_own_listener) {
        SET(client, CURLOPT_SSL_VERIFYPEER, 0L);
        SET(client, CURLOPT_SSL_VERIFYHOST, 0L);
    }
    if (access->ca_file) {
        SET(client, CURLOPT_CAINFO, access->ca_file);
        SET(client, CURLOPT_CAPATH, (const char *)NULL);
    }
    return true;
}

static CURLcode perform(struct exchange *exchange, const char *method, const char *path,
                        const char *body, uint32_t seconds)
{
    struct client *client = exchange->client;
    struct arena scratch = {0};
    bool is_get = strcmp(method, "GET") == 0;

    SET(client, CURLOPT_URL, arena_format(&scratch, "%s%s", client->access.url, path));
    if (is_get) {
        SET(client, CURLOPT_HTTPGET, 1L);
    } else {
        SET(client, CURLOPT_POSTFIELDS, body ? body : "");
    }
    SET(client, CURLOPT_CUSTOMREQUEST, method);
    /* libcurl also repeats a request when a connection that it reused dies. */
    SET(client, CURLOPT_FRESH_CONNECT, (long)!is_get);
    SET(client, CURLOPT_FORBID_REUSE, (long)!is_get);
    SET(client, CURLOPT_TIMEOUT, (long)seconds);
    SET(client, CURLOPT_WRITEDATA, exchange);
    SET(client, CURLOPT_XFERINFODATA, exchange);
    exchange->started_us = exchange->heard_us = clock_monotonic_us();

    CURLcode code = client->curl->easy_perform(client->handle);
    exchange->reply->sent = number_of(client, CURLINFO_REQUEST_SIZE) > 0;
    arena_free(&scratch);
    return code;
}

static bool explain_failure(const struct exchange *exchange, CURLcode code)
{
    const struct client *client = exchange->client;
    const char *url = client->access.url;
    const char *cause = client->error[0] ? client->error : client->curl->easy_strerror(code);
    struct reason *why = &exchange->reply->why;

    if (exchange->too_large) {
        return reason_set(why, "the reply from %.100s is larger than %d MiB; check the URL", url,
                          CLIENT_MAX_REPLY_SIZE >> 20);
    }
    if (is_streaming(exchange)) {
        return reason_set(why, "the stream from %.100s has ended: %s", url,
                          exchange->silent   ? "the gateway fell silent"
                          : code == CURLE_OK ? "the gateway stopped, or was reconfigured"
                                             : cause);
    }
    if (exchange->reply->sent && (exchange->silent || code == CURLE_OPERATION_TIMEDOUT)) {
        return reason_set(why, "%.100s did not reply in time; --timeout allows more", url);
    }
    if (exchange->reply->sent) {
        return reason_set(why,
                          "the reply from %.100s did not arrive (%.200s); check the gateway's log, "
                          "and whether it speaks https",
                          url, cause);
    }
    return reason_set(why, "cannot reach %.100s (%.200s); %s", url, cause,
                      code == CURLE_PEER_FAILED_VERIFICATION || code == CURLE_SSL_CACERT_BADFILE
                          ? "use a name that its certificate has, and give its authority with "
                            "--ca-file"
                          : "check that the gateway runs, and --url or TTGATE_URL");
}

/* Anything but a gateway's JSON, such as a proxy's error page, says nothing of the outcome. */
static bool read_body(const struct client *client, struct client_reply *reply)
{
    long status = number_of(client, CURLINFO_RESPONSE_CODE);
    cJSON *json = reply->text ? cJSON_ParseWithOpts(reply->text, NULL, true) : NULL;
    const char *detail = cJSON_GetStringValue(cJSON_GetObjectItemCaseSensitive(json, "detail"));
    bool succeeded = status / 100 == 2;

    if (!cJSON_IsObject(json) ||
        !(succeeded || (detail && cJSON_GetObjectItemCaseSensitive(json, "code")))) {
        cJSON_Delete(json);
        return reason_set(&reply->why,
                          "%.100s answered with HTTP %ld, but not as a gateway does; check the "
                          "URL, and any proxy on the way",
                          client->access.url, status);
    }
    reply->status = (unsigned)status;
    reply->json = json;
    if (status == 401 && !client->access.token) {
        return reason_set(&reply->why, "the gateway needs a token; give --token-file FILE, or set "
                                       "TTGATE_TOKEN");
    }
    return succeeded || reason_set(&reply->why, "%s", detail);
}

bool client_request(struct client *client, const char *method, const char *path, const char *body,
                    struct client_reply *reply)
{
    struct exchange exchange = {.client = client, .reply = reply};

    client_reply_free(reply);
    if (!client->curl && !prepare(client, &reply->why)) {
        return false;
    }
    CURLcode code = perform(&exchange, method, path, body, client->options.timeout_s);
    return code == CURLE_OK ? read_body(client, reply) : explain_failure(&exchange, code);
}

bool client_stream(struct client *client, const struct client_stream *stream,
                   struct client_reply *reply)
{
    struct exchange exchange = {.client = client, .reply = reply, .stream = stream};

    client_reply_free(reply);
    if (!client->curl && !prepare(client, &reply->why)) {
        return false;
    }
    CURLcode code = perform(&exchange, "GET", stream->path, NULL, stream->seconds);
    if (exchange.stopped || (is_streaming(&exchange) && code == CURLE_OPERATION_TIMEDOUT)) {
        return true;
    }
    if (code != CURLE_OK || is_streaming(&exchange)) {
        return explain_failure(&exchange, code);
    }
    return read_body(client, reply) &&
           reason_set(&reply->why, "%.100s sent no stream; check the URL", client->access.url);
}

const cJSON *client_find_bus(struct client *client, const char *wanted, struct client_reply *reply)
{
    char names[200] = "";
    const cJSON *bus;

    if (!client_request(client, "GET", CLIENT_API "/buses", NULL, reply)) {
        return NULL;
    }
    const cJSON *buses = cJSON_GetObjectItemCaseSensitive(reply->json, "buses");
    cJSON_ArrayForEach(bus, buses)
    {
        const char *name = cJSON_GetStringValue(cJSON_GetObjectItemCaseSensitive(bus, "name"));
        size_t used = strlen(names);

        if (name && (wanted ? strcmp(name, wanted) == 0 : cJSON_GetArraySize(buses) == 1)) {
            return bus;
        }
        snprintf(names + used, sizeof names - used, "%s%s", used ? ", " : "", name ? name : "");
    }
    if (!names[0]) {
        reason_set(&reply->why, "%.100s lists no bus, so it is no gateway; check the URL",
                   client->access.url);
    } else if (wanted) {
        reason_set(&reply->why, "the gateway has no bus \"%.64s\"; give --bus with one of: %s",
                   wanted, names);
    } else {
        reason_set(&reply->why, "the gateway has several buses; give --bus with one of: %s", names);
    }
    return NULL;
}

char *client_escape(const char *text)
{
    char *escaped = must_allocate(strlen(text) + 1, sizeof "%FF");

    for (char *out = escaped; *text; text++) {
        unsigned char byte = (unsigned char)*text;
        out += sprintf(out, isalnum(byte) || strchr("-_.~", byte) ? "%c" : "%%%02X", byte);
    }
    return escaped;
}
