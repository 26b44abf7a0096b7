#include "config/print.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "config/access_text.h"
#include "config/notation.h"
#include "protocol/wire/function.h"

#define HIDDEN "(hidden)"

/* Where entries go, and what stands around each: lines of a block, or items between braces. */
struct entries {
    FILE *stream;
    const char *before;
    const char *after;
};

static void put_quoted(FILE *stream, const char *text)
{
    fputc('"', stream);
    for (; *text != '\0'; text++) {
        if (*text == '"' || *text == '\\') {
            fputc('\\', stream);
        }
        fputc(*text, stream);
    }
    fputc('"', stream);
}

static void put_word(const struct entries *out, const char *key, const char *word)
{
    fprintf(out->stream, "%s%s: %s%s", out->before, key, word, out->after);
}

static void put_text(const struct entries *out, const char *key, const char *text)
{
    if (text) {
        fprintf(out->stream, "%s%s: ", out->before, key);
        put_quoted(out->stream, text);
        fputs(out->after, out->stream);
    }
}

static void put_bool(const struct entries *out, const char *key, bool value)
{
    put_word(out, key, value ? "true" : "false");
}

static void put_number(const struct entries *out, const char *key, double number)
{
    char text[32];
    snprintf(text, sizeof text, "%.15g", number);
    if (strtod(text, NULL) != number) {
        snprintf(text, sizeof text, "%.17g", number);
    }
    put_word(out, key, text);
}

static void put_unless(const struct entries *out, const char *key, double number, double absent)
{
    if (number != absent) {
        put_number(out, key, number);
    }
}

static void put_hex(const struct entries *out, const char *key, int digits, unsigned number)
{
    fprintf(out->stream, "%s%s: 0x%0*X%s", out->before, key, digits, number, out->after);
}

static void put_endpoint(const struct entries *out, const char *key, const char *scheme,
                         const struct endpoint *endpoint)
{
    bool ipv6 = strchr(endpoint->host, ':');
    fprintf(out->stream, "%s%s: \"%s%s%s%s:%u\"%s", out->before, key, scheme, ipv6 ? "[" : "",
            endpoint->host, ipv6 ? "]" : "", endpoint->port, out->after);
}

static void put_texts(const struct entries *out, const char *key, const char *const *texts,
                      size_t count)
{
    fprintf(out->stream, "%s%s: [", out->before, key);
    for (size_t i = 0; i < count; i++) {
        fputs(i > 0 ? ", " : "", out->stream);
        put_quoted(out->stream, texts[i]);
    }
    fprintf(out->stream, "]%s", out->after);
}

static void print_tag(const struct ttc_tag *tag, FILE *stream)
{
    const struct entries out = {stream, ", ", ""};
    char type[NOTATION_TYPE_NAME_SIZE];

    put_text(&(struct entries){stream, "      - {", ""}, "name", tag->name);
    if (tag->device != 0) {
        put_hex(&out, "device", 2, tag->device);
    }
    put_hex(&out, "address", 4, tag->address);
    put_unless(&out, "bit", tag->bit, TTC_TAG_WHOLE_BYTE);
    notation_format_type(tag->type, type);
    put_text(&out, "type", type);
    put_word(&out, "access", tag->writable ? "rw" : "r");
    put_word(&out, "byte_order", notation_byte_order_name(tag->byte_order));
    put_unless(&out, "scale", tag->scale, 1);
    put_unless(&out, "offset", tag->offset, 0);
    put_unless(&out, "min", tag->min, -INFINITY);
    put_unless(&out, "max", tag->max, INFINITY);
    put_unless(&out, "deadband", tag->deadband, 0);
    put_unless(&out, "poll_ms", tag->poll_ms, 0);
    put_text(&out, "unit", tag->unit);
    put_text(&out, "description", tag->description);
    for (size_t i = 0; i < tag->label_count; i++) {
        fprintf(stream, "%s%lld: ", i == 0 ? ", labels: {" : ", ", (long long)tag->labels[i].raw);
        put_quoted(stream, tag->labels[i].text);
    }
    fputs(tag->label_count > 0 ? "}}\n" : "}\n", stream);
}

static void print_sets(const struct bus_config *bus, FILE *stream)
{
    const char *comma = "";

    fputs("    writable: [", stream);
    for (size_t i = 0; i < bus->writable_count; i++) {
        fprintf(stream, "%s0x%04X-0x%04X", i > 0 ? ", " : "", bus->writable[i].first,
                bus->writable[i].last);
    }
    fputs("]\n    groups: [", stream);
    for (unsigned first = 0, end; first < TTC_DEVICE_COUNT; first = end + 1) {
        for (end = first; ttc_device_set_has(&bus->host.groups, (uint8_t)end);) {
            end++;
        }
        if (end > first) {
            fprintf(stream, "%s0x%02X-0x%02X", comma, first, end - 1);
            comma = ", ";
        }
    }
    fputs("]\n    mirror_functions: [", stream);
    comma = "";
    for (unsigned code = 0; code < TTC_FUNCTION_COUNT; code++) {
        if (bus->host.mirror_functions >> code & 1) {
            fprintf(stream, "%s0x%02X", comma, code);
            comma = ", ";
        }
    }
    fputs("]\n", stream);
}

static void print_device_heartbeat(const struct ttc_device_heartbeat_layout *layout, FILE *stream)
{
    const struct entries out = {stream, "      ", "\n"};

    fputs("    device_heartbeat:\n", stream);
    put_hex(&out, "address", 4, layout->address);
    put_unless(&out, "state_at", layout->state_at, TTC_FIELD_ABSENT);
    put_unless(&out, "clock_at", layout->clock_at, TTC_FIELD_ABSENT);
    put_unless(&out, "rx_errors_at", layout->rx_errors_at, TTC_FIELD_ABSENT);
    put_unless(&out, "tx_errors_at", layout->tx_errors_at, TTC_FIELD_ABSENT);
}

static void print_bus(const struct bus_config *bus, FILE *stream)
{
    const struct entries out = {stream, "    ", "\n"};
    const struct ttc_host_settings *host = &bus->host;

    put_text(&(struct entries){stream, "  - ", "\n"}, "name", bus->name);
    put_text(&out, "port", bus->port.text);
    put_unless(&out, "bitrate", bus->port.bitrate, 0);
    put_bool(&out, "fd", host->fd);
    put_unless(&out, "data_bitrate", bus->port.data_bitrate, 0);
    put_number(&out, "restart_ms", bus->port.restart_ms);
    put_word(&out, "access", access_name(host->access));
    put_word(&out, "role", host->role == TTC_ROLE_HOST ? "host" : "observer");
    if (host->address != 0) {
        put_hex(&out, "address", 2, host->address);
    }
    put_word(&out, "byte_order", notation_byte_order_name(host->byte_order));
    put_word(&out, "root_protocol", host->root_protocol == TTC_ROOT_A000 ? "A000" : "A002");
    put_number(&out, "timeout_ms", host->timeout_ms);
    put_number(&out, "queue_timeout_ms", host->queue_timeout_ms);
    put_number(&out, "device_timeout_ms", host->device_timeout_ms);
    put_number(&out, "tx_share", host->tx_share);
    print_sets(bus, stream);
    put_hex(&out, "produce_function", 2, host->produce_function);
    if (host->device_heartbeat.address != 0) {
        print_device_heartbeat(&host->device_heartbeat, stream);
    }
    fputs(bus->tag_count > 0 ? "    tags:\n" : "", stream);
    for (size_t i = 0; i < bus->tag_count; i++) {
        print_tag(&bus->tags[i], stream);
    }
}

static void print_broker(const struct entries *out, const struct broker_config *broker)
{
    static const char *const versions[] = {"auto", "3.1.1", "5"};

    put_endpoint(out, "url", broker->tls ? "mqtts://" : "mqtt://", &broker->endpoint);
    put_word(out, "version", versions[broker->version]);
    put_text(out, "client_id", broker->client_id);
    put_number(out, "keepalive_s", broker->keepalive_s);
    put_text(out, "username", broker->username);
    put_text(out, "password", broker->password ? HIDDEN : NULL);
    put_text(out, "ca_file", broker->ca_file);
    put_text(out, "cert_file", broker->cert_file);
    put_text(out, "key_file", broker->key_file);
}

static void print_mqtt(const struct entries *out, const struct mqtt_config *mqtt)
{
    fputs("mqtt:\n", out->stream);
    print_broker(out, &mqtt->broker);
    put_text(out, "prefix", mqtt->prefix);
    put_number(out, "qos", mqtt->qos);
    put_number(out, "state_interval_ms", mqtt->state_interval_ms);
    put_number(out, "event_batch_ms", mqtt->event_batch_ms);
    put_number(out, "queue_mb", mqtt->queue_mb);
    put_bool(out, "commands", mqtt->commands);
    put_bool(out, "topics", mqtt->topics);
}

static void print_sparkplug(const struct entries *out, const struct sparkplug_config *sparkplug)
{
    fputs("sparkplug:\n", out->stream);
    print_broker(out, &sparkplug->broker);
    put_text(out, "group", sparkplug->group);
    put_text(out, "primary_host", sparkplug->primary_host);
    put_number(out, "batch_ms", sparkplug->batch_ms);
    put_bool(out, "commands", sparkplug->commands);
}

static void print_http(const struct entries *out, const struct http_config *http)
{
    fputs("http:\n", out->stream);
    put_endpoint(out, "listen", "", &http->listen);
    put_bool(out, "allow_anonymous", http->allow_anonymous);
    fputs(http->token_count > 0 ? "  tokens:\n" : "", out->stream);
    for (size_t i = 0; i < http->token_count; i++) {
        put_text(&(struct entries){out->stream, "    - {", ""}, "name", http->tokens[i].name);
        fprintf(out->stream, ", access: %s, token: \"" HIDDEN "\"}\n",
                http->tokens[i].may_write ? "write" : "read");
    }
    put_text(out, "cert_file", http->cert_file);
    put_text(out, "key_file", http->key_file);
    put_texts(out, "allowed_hosts", http->allowed_hosts, http->allowed_host_count);
    put_texts(out, "cors_origins", http->cors_origins, http->cors_origin_count);
    put_number(out, "max_connections", http->max_connections);
    put_number(out, "max_streams", http->max_streams);
    put_number(out, "idle_timeout_s", http->idle_timeout_s);
}

void config_print(const struct config *config, FILE *stream)
{
    const struct entries top = {stream, "", "\n"};
    const struct entries section = {stream, "  ", "\n"};

    put_text(&top, "id", config->id);
    put_text(&top, "state_dir", config->state_dir);
    put_number(&top, "spool_mb", config->spool_mb);
    fputs("buses:\n", stream);
    for (size_t i = 0; i < config->bus_count; i++) {
        print_bus(&config->buses[i], stream);
    }
    if (config->mqtt.enabled) {
        print_mqtt(&section, &config->mqtt);
    }
    if (config->sparkplug.enabled) {
        print_sparkplug(&section, &config->sparkplug);
    }
    print_http(&section, &config->http);
}
