/* The sections mqtt and sparkplug, which name a broker with the same keys. */
#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "config/endpoint.h"
#include "config/section_values.h"

#define BROKER_KEYS                                                                                \
    "url version client_id keepalive_s username password password_file ca_file cert_file key_file"

enum {
    MQTT_PORT = 1883,
    MQTTS_PORT = 8883,
    MIN_KEEPALIVE_S = 5, /* libmosquitto refuses less */
    MAX_TEXT_LENGTH = 200,
    MAX_BATCH_MS = 600000,
    MAX_QUEUE_MB = 1024,
};

static const struct broker_config default_broker = {.endpoint = {"127.0.0.1", MQTT_PORT},
                                                    .keepalive_s = 10};

/* No finding quotes the URL: it may hold a password. */
static bool read_url(const struct loader *loader, const struct yaml_value *value,
                     struct broker_config *broker)
{
    const char *url;
    struct reason why;

    if (!yaml_as_text(value, &url)) {
        return false;
    }
    if (strchr(url, '@')) {
        return yaml_error(value,
                          "a user or password in a URL would show in logs and process "
                          "lists; use username, and password or password_file%s",
                          value->line > 0 ? "" : " (TTGATE_MQTT_USERNAME, TTGATE_MQTT_PASSWORD)");
    }
    broker->tls = strncasecmp(url, "mqtts://", strlen("mqtts://")) == 0;
    if (!broker->tls && strncasecmp(url, "mqtt://", strlen("mqtt://")) != 0) {
        return yaml_error(value, "url must be mqtt://HOST:PORT, or mqtts://HOST:PORT for TLS");
    }
    const char *host = strchr(url, '/') + 2;
    size_t length = strcspn(host, "/?");
    if (host[length] != '\0' && strcmp(host + length, "/") != 0) {
        return yaml_error(value, "url takes nothing after HOST:PORT; remove the rest");
    }
    return endpoint_parse(arena_copy(loader->arena, host, length),
                          broker->tls ? MQTTS_PORT : MQTT_PORT, loader->arena, &broker->endpoint,
                          &why) ||
           yaml_error(value, "url: %s", why.text);
}

static void read_login(const struct loader *loader, const struct yaml_value *map,
                       struct broker_config *broker)
{
    const struct yaml_value *username = yaml_get(map, "username");

    if (username) {
        broker->password = NULL; /* another user's, if it came from the section mqtt */
    }
    section_line(username, CONFIG_MAX_SECRET_LENGTH, &broker->username);
    if (!section_secret(loader, map, "password", &broker->password)) {
        return;
    }
    if (!username && !broker->username) {
        yaml_error(map, "%s has a password but no username; add one", map->key);
    } else if (!broker->tls && !endpoint_is_loopback(&broker->endpoint)) {
        yaml_warning(map, "the password of %s crosses the network unencrypted; use mqtts://",
                     map->key);
    }
}

/* Changes what the section gives, and keeps the rest. */
static void read_broker(const struct loader *loader, const struct yaml_value *map,
                        struct broker_config *broker)
{
    const struct yaml_value *url = yaml_get(map, "url");
    bool url_is_good = !url || read_url(loader, url, broker);
    unsigned version;

    if (yaml_as_choice(yaml_get(map, "version"), "auto 3.1.1 5 5.0", &version)) {
        broker->version = version < MQTT_VERSION_5 ? (enum mqtt_version)version : MQTT_VERSION_5;
    }
    section_line(yaml_get(map, "client_id"), MAX_TEXT_LENGTH, &broker->client_id);
    yaml_as_count(yaml_get(map, "keepalive_s"), MIN_KEEPALIVE_S, UINT16_MAX, &broker->keepalive_s);
    read_login(loader, map, broker);
    section_readable_path(loader, yaml_get(map, "ca_file"), &broker->ca_file);
    section_certificate(loader, map, &broker->cert_file, &broker->key_file);

    const struct yaml_value *tls_file =
        yaml_get(map, yaml_get(map, "ca_file") ? "ca_file" : "cert_file");
    if (tls_file && url_is_good && !broker->tls) {
        yaml_error(tls_file, "%s is for TLS, but the url is mqtt://; write mqtts://",
                   tls_file->key);
    }
}

static void read_prefix(const struct yaml_value *value, const char **prefix)
{
    if (section_line(value, MAX_TEXT_LENGTH, prefix) &&
        (strpbrk(*prefix, "+#") || strchr("$/", **prefix) || strstr(*prefix, "//") ||
         (*prefix)[strlen(*prefix) - 1] == '/')) {
        yaml_error(value,
                   "prefix is \"%s\"; write topic levels such as site/hall2, with no + or #, "
                   "no $ in front, and no / at either end",
                   *prefix);
    }
}

void mqtt_section_read(const struct loader *loader, const struct yaml_value *section)
{
    struct mqtt_config *mqtt = &loader->config->mqtt;
    uint32_t qos = 1;

    *mqtt = (struct mqtt_config){.broker = default_broker,
                                 .prefix = "ttcanopen",
                                 .qos = 1,
                                 .state_interval_ms = 100,
                                 .queue_mb = 4,
                                 .topics = true};
    mqtt->broker.client_id = arena_format(loader->arena, "ttgate-%s", loader->config->id);
    mqtt->enabled = yaml_as_map(section, BROKER_KEYS " prefix qos state_interval_ms event_batch_ms "
                                                     "queue_mb commands topics");
    if (!mqtt->enabled) {
        return;
    }
    read_broker(loader, section, &mqtt->broker);
    read_prefix(yaml_get(section, "prefix"), &mqtt->prefix);
    yaml_as_count(yaml_get(section, "qos"), 0, 1, &qos);
    mqtt->qos = (uint8_t)qos;
    yaml_as_count(yaml_get(section, "state_interval_ms"), 0, CONFIG_MAX_INTERVAL_MS,
                  &mqtt->state_interval_ms);
    yaml_as_count(yaml_get(section, "event_batch_ms"), 0, MAX_BATCH_MS, &mqtt->event_batch_ms);
    yaml_as_count(yaml_get(section, "queue_mb"), 1, MAX_QUEUE_MB, &mqtt->queue_mb);
    yaml_as_bool(yaml_get(section, "commands"), &mqtt->commands);
    yaml_as_bool(yaml_get(section, "topics"), &mqtt->topics);
    if (mqtt->commands && !mqtt->topics) {
        yaml_error(yaml_get(section, "commands"),
                   "commands arrive on the plain topics, which are off; remove \"topics: false\"");
    }
}

static void read_topic_level(const struct yaml_value *value, const char **level)
{
    if (section_line(value, MAX_TEXT_LENGTH, level) && strpbrk(*level, "/+#")) {
        yaml_error(value, "%s is \"%s\"; write it without /, + and #", value->key, *level);
    }
}

static bool share_a_session(const struct broker_config *first, const struct broker_config *second)
{
    return strcmp(first->client_id, second->client_id) == 0 &&
           endpoints_collide(&first->endpoint, &second->endpoint);
}

/* Sparkplug's devices are BUS and BUS-0x35, and hosts may ignore their letter case. */
static bool is_device_id_of(const char *name, const char *bus)
{
    size_t length = strlen(bus);

    if (strncasecmp(name, bus, length) != 0) {
        return false;
    }
    const char *rest = name + length;
    return *rest == '\0' || (strlen(rest) == strlen("-0x35") && strncasecmp(rest, "-0x", 3) == 0 &&
                             isxdigit((unsigned char)rest[3]) && isxdigit((unsigned char)rest[4]));
}

static void check_device_ids(const struct yaml_value *section, const struct config *config)
{
    for (size_t i = 0; i < config->bus_count; i++) {
        for (size_t j = 0; j < i; j++) {
            const char *first = config->buses[j].name;
            const char *second = config->buses[i].name;
            /* Names that are missing or the same have been reported. */
            if (first && second && strcmp(first, second) != 0 &&
                (is_device_id_of(first, second) || is_device_id_of(second, first))) {
                yaml_error(section,
                           "the buses %s and %s would share a Sparkplug device id; rename one",
                           first, second);
            }
        }
    }
}

void sparkplug_section_read(const struct loader *loader, const struct yaml_value *section)
{
    const struct mqtt_config *mqtt = &loader->config->mqtt;
    struct sparkplug_config *sparkplug = &loader->config->sparkplug;

    /* Another broker must not be sent this one's password. */
    *sparkplug = (struct sparkplug_config){
        .broker = yaml_get(section, "url") ? default_broker : mqtt->broker, .batch_ms = 100};
    sparkplug->broker.client_id =
        arena_format(loader->arena, "ttgate-%s-sparkplug", loader->config->id);
    sparkplug->enabled = yaml_as_map(section, "group primary_host batch_ms commands " BROKER_KEYS);
    if (!sparkplug->enabled) {
        return;
    }
    read_broker(loader, section, &sparkplug->broker);
    read_topic_level(yaml_require(section, "group"), &sparkplug->group);
    read_topic_level(yaml_get(section, "primary_host"), &sparkplug->primary_host);
    yaml_as_count(yaml_get(section, "batch_ms"), 0, MAX_BATCH_MS, &sparkplug->batch_ms);
    yaml_as_bool(yaml_get(section, "commands"), &sparkplug->commands);
    check_device_ids(section, loader->config);
    if (mqtt->enabled && mqtt->topics && share_a_session(&mqtt->broker, &sparkplug->broker)) {
        yaml_error(section,
                   "sparkplug has the client_id of mqtt, so each would throw the other off "
                   "the broker; give it its own");
    }
}
