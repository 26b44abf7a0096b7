/* A client of a running gateway's REST API. Every call blocks.
 *
 * A request that is no GET goes out once, on a connection of its own, and is never repeated.
 * Redirects are not followed, and loopback never goes through a proxy. */
#pragma once

#include <cJSON.h>
#include <signal.h>

#include "config/notation.h"

#define CLIENT_DEFAULT_URL "http://127.0.0.1:8080"
#define CLIENT_API "/api/v1"

enum {
    CLIENT_DEFAULT_TIMEOUT_S = 120,
    CLIENT_CONNECT_TIMEOUT_S = 10,
    CLIENT_MAX_REPLY_SIZE = 64 * 1024 * 1024, /* also of one line of a stream */
    CLIENT_STREAM_SILENCE_S = 30, /* server-sent events have keep-alives, so this means death */
};

/* Starts as {0}; flags.h fills it in. What is NULL comes from TTGATE_URL, TTGATE_TOKEN or
 * TTGATE_TOKEN_FILE, and TTGATE_CA_FILE. */
struct client_options {
    const char *url;
    const char *token_file;
    const char *ca_file;
    uint32_t timeout_s; /* for one reply; 0: the default */
    bool anonymous;     /* send no token */
    /* The URL is where this machine's own gateway listens: no proxy, and any certificate will do.
     * Implies `anonymous`. */
    bool is_own_listener;
    /* Called about once a second while a reply is awaited. May be NULL. */
    void (*on_wait)(void *context, unsigned seconds);
    void *context;
};

struct client;

/* Checks the options and reads the token; connects to nothing. NULL means bad usage. */
struct client *client_open(const struct client_options *options, struct reason *why);
void client_close(struct client *client);

/* Starts as {0}. Each call that takes one frees what it held before. */
struct client_reply {
    unsigned status; /* the HTTP code; 0 if no whole reply came from a gateway */
    bool sent;       /* with status 0: the gateway may have got the request, and acted on it */
    cJSON *json;     /* the body, an object; NULL with status 0 */
    char *text;      /* the same as it came, with its numbers exact */
    size_t length;
    struct reason why; /* after a failure: the problem's detail, or what kept the reply away */
};

void client_reply_free(struct client_reply *reply);

/* `path` starts at the root: CLIENT_API "/buses". `body` is JSON or NULL. True for a 2xx. */
bool client_request(struct client *client, const char *method, const char *path, const char *body,
                    struct client_reply *reply);

struct client_stream {
    const char *path;
    uint32_t seconds; /* 0: no limit */
    /* Each line, without its end. False ends the stream. A candump log tells of loss in a line
     * "# lost N frames". */
    bool (*on_line)(void *context, const char *line, size_t length);
    void *context;
    const volatile sig_atomic_t *stop; /* ends the stream once it is not 0. May be NULL */
};

/* True if the stream ended by its time, its callback or `stop`. False, with the reply saying why,
 * if it was refused, broke or was ended by the gateway. */
bool client_stream(struct client *client, const struct client_stream *stream,
                   struct client_reply *reply);

/* The status of the bus named `wanted`, or with NULL of the only bus; it belongs to the reply.
 * Returns NULL and says why; the reply's status is then 200 if the user has to choose (another). */
const cJSON *client_find_bus(struct client *client, const char *wanted, struct client_reply *reply);

/* Text as one segment of a path, or one value of a query. Release with free(). */
char *client_escape(const char *text);
