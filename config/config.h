/* The gateway's configuration as plain structs: checked, with defaults filled in, paths resolved
 * and secrets read. Immutable once loaded. A string that was not given is NULL. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "protocol/host/settings.h"
#include "protocol/host/tag.h"

enum {
    CONFIG_MAX_BUSES = 64,
    CONFIG_MAX_NAME_LENGTH = 64,      /* of the id and of a bus's name, in bytes */
    CONFIG_MAX_TAG_NAME_LENGTH = 200, /* in bytes of UTF-8 */
    CONFIG_MAX_TAGS = 200000,         /* on one bus */
};

struct endpoint {
    const char *host; /* a name or an address; IPv6 without brackets */
    uint16_t port;
};

enum port_kind {
    PORT_SOCKETCAN,
    PORT_CANNELLONI,
    PORT_SLCAN,
    PORT_REPLAY,
    PORT_SIM
};

struct port_config {
    enum port_kind kind;
    const char *text; /* as the user wrote it */
    /* The interface, the serial device, the log or the scenario. NULL for cannelloni and for a
     * bare `sim:`. A scenario that starts with '@' is built in: `sim:@lift`. */
    const char *path;
    struct endpoint peer;   /* cannelloni */
    struct endpoint listen; /* cannelloni */
    uint32_t baud;          /* slcan://...?baud=N; 0: 115200 */
    double speed;           /* replay:...?speed=N; 1 as recorded, 0 (`max`) flat out */
    uint32_t bitrate;       /* 0: not given, so the link is never touched */
    uint32_t data_bitrate;  /* FD's data phase; 0: no bit rate switch */
    uint32_t restart_ms;    /* after bus-off */
};

struct address_range {
    uint16_t first;
    uint16_t last;
};

struct bus_config {
    const char *name;
    struct port_config port;
    struct ttc_host_settings host;
    const struct address_range *writable;
    size_t writable_count;
    const struct ttc_tag *tags;
    size_t tag_count;
};

enum mqtt_version {
    MQTT_VERSION_AUTO,
    MQTT_VERSION_311,
    MQTT_VERSION_5
};

/* How to reach a broker. */
struct broker_config {
    struct endpoint endpoint;
    bool tls;
    enum mqtt_version version; /* auto: 5, then 3.1.1 if the broker refuses it */
    const char *client_id;     /* never NULL */
    uint32_t keepalive_s;
    const char *username;
    const char *password;
    const char *ca_file; /* NULL: the system's authorities */
    const char *cert_file;
    const char *key_file;
};

struct mqtt_config {
    bool enabled;
    struct broker_config broker;
    const char *prefix;
    uint8_t qos; /* 0 or 1 */
    uint32_t state_interval_ms;
    uint32_t event_batch_ms;
    uint32_t queue_mb; /* for events that wait in memory */
    bool commands;
    bool topics; /* false: the section only names the broker for Sparkplug */
};

struct sparkplug_config {
    bool enabled;
    struct broker_config broker; /* its own, or a copy of mqtt's with another client id */
    const char *group;
    const char *primary_host;
    uint32_t batch_ms;
    bool commands;
};

struct http_token {
    const char *secret;
    const char *name; /* for the log of writes; never NULL */
    bool may_write;
};

struct http_config {
    struct endpoint listen; /* port 0: any free one */
    const struct http_token *tokens;
    size_t token_count;
    const char *cert_file; /* with key_file: HTTPS */
    const char *key_file;
    const char *const *allowed_hosts; /* further names that the Host header may have */
    size_t allowed_host_count;
    const char *const *cors_origins;
    size_t cors_origin_count;
    uint32_t max_connections;
    uint32_t max_streams;
    uint32_t idle_timeout_s;
    bool allow_anonymous;
};

struct config {
    const char *id;
    const char *state_dir;
    uint32_t spool_mb;
    const struct bus_config *buses;
    size_t bus_count;
    struct mqtt_config mqtt;
    struct sparkplug_config sparkplug;
    struct http_config http;
};
