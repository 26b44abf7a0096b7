/* Flags and variables become entries of the tree, so that one reader checks them all. */
#include <stdlib.h>
#include <string.h>

#include "config/sections.h"
#include "config/text_encoding.h"

const char *overrides_variable(const char *name)
{
    const char *text = getenv(name);
    return text && *text != '\0' ? text : NULL;
}

/* Appends an empty value to a list or a mapping. */
static struct yaml_value *append(const struct loader *loader, struct yaml_value *parent,
                                 enum yaml_kind parent_kind, const char *key, const char *place)
{
    struct yaml_value *value = arena_allocate(loader->arena, 1, sizeof *value);
    struct yaml_value **tail = &parent->first;

    *value = (struct yaml_value){.key = key, .place = place, .findings = loader->findings};
    if (parent->kind != parent_kind && parent->kind != YAML_KIND_EMPTY) {
        return value; /* the parent is wrong, and its reader will say so */
    }
    /* An alias may share the entries, so the parent gets its own before it changes. */
    for (; *tail; tail = &(*tail)->next) {
        *tail = memcpy(arena_allocate(loader->arena, 1, sizeof **tail), *tail, sizeof **tail);
    }
    *tail = value;
    parent->kind = parent_kind;
    parent->count++;
    return value;
}

static struct yaml_value *entry_of(const struct loader *loader, struct yaml_value *map,
                                   const char *key, const char *place)
{
    struct yaml_value *entry = yaml_get(map, key);
    return entry ? entry : append(loader, map, YAML_KIND_MAP, key, place);
}

/* Does nothing if the text is NULL. */
static void put(const struct loader *loader, struct yaml_value *map, const char *key,
                const char *text, const char *place)
{
    if (text) {
        struct yaml_value *entry = entry_of(loader, map, key, place);
        *entry = (struct yaml_value){.kind = YAML_KIND_TEXT,
                                     .key = key,
                                     .text = arena_copy(loader->arena, text, strlen(text)),
                                     .next = entry->next,
                                     .place = place,
                                     .findings = loader->findings};
    }
}

static void default_from(const struct loader *loader, struct yaml_value *map, const char *key,
                         const char *variable)
{
    if (!yaml_get(map, key)) {
        put(loader, map, key, overrides_variable(variable), variable);
    }
}

/* [NAME=]PORT. An "=" after a ":" belongs to the port. */
static void add_bus(const struct loader *loader, struct yaml_value *root, const char *text,
                    const char *place)
{
    struct yaml_value *buses = entry_of(loader, root, "buses", place);
    struct yaml_value *bus = append(loader, buses, YAML_KIND_LIST, "buses", place);
    size_t name_length = strcspn(text, "=:");

    if (text[name_length] == '=') {
        put(loader, bus, "name", arena_copy(loader->arena, text, name_length), place);
        text += name_length + 1;
    }
    put(loader, bus, "port", text, place);
    put(loader, bus, "access", loader->source.access, "--access");
    if (!loader->source.path) {
        default_from(loader, bus, "access", "TTGATE_ACCESS");
        default_from(loader, bus, "bitrate", "TTGATE_BITRATE");
        default_from(loader, bus, "tags", "TTGATE_TAGS");
        default_from(loader, bus, "tags_encoding", "TTGATE_TAGS_ENCODING");
    }
}

static void add_buses(const struct loader *loader, struct yaml_value *root)
{
    const struct config_source *source = &loader->source;
    const char *listed = overrides_variable("TTGATE_BUS");

    /* One more than the limit is enough for the refusal. */
    for (size_t i = 0; i < source->bus_count && i <= CONFIG_MAX_BUSES; i++) {
        add_bus(loader, root, source->buses[i], "--bus");
    }
    if (source->bus_count > 0) {
        return;
    }
    if (source->path && source->access) {
        findings_error(loader->findings, "--access", 0,
                       "applies only to the buses of --bus; for the others set access in %s",
                       source->path);
    }
    if (!source->path && listed) {
        char *rest = arena_copy(loader->arena, listed, strlen(listed));
        const char *text;
        for (size_t i = 0; i <= CONFIG_MAX_BUSES && (text = strtok_r(rest, " \t\n", &rest)); i++) {
            add_bus(loader, root, text, "TTGATE_BUS");
        }
    }
}

static void apply_mqtt(const struct loader *loader, struct yaml_value *root)
{
    const struct config_source *source = &loader->source;

    if (!source->mqtt_url && (source->path || !overrides_variable("TTGATE_MQTT"))) {
        return;
    }
    struct yaml_value *mqtt =
        entry_of(loader, root, "mqtt", source->mqtt_url ? "--mqtt" : "TTGATE_MQTT");
    put(loader, mqtt, "url", source->mqtt_url, "--mqtt");
    if (!source->path) {
        default_from(loader, mqtt, "url", "TTGATE_MQTT");
        default_from(loader, mqtt, "username", "TTGATE_MQTT_USERNAME");
        default_from(loader, mqtt, "password", "TTGATE_MQTT_PASSWORD");
        default_from(loader, mqtt, "password_file", "TTGATE_MQTT_PASSWORD_FILE");
    }
}

static void apply_http(const struct loader *loader, struct yaml_value *root)
{
    const struct config_source *source = &loader->source;
    struct yaml_value *http = entry_of(loader, root, "http", root->place);

    put(loader, http, "listen", source->http_listen, "--http");
    put(loader, http, "allow_anonymous", source->allow_anonymous ? "true" : NULL,
        "--allow-anonymous");
    default_from(loader, http, "listen", "TTGATE_HTTP");
    if (source->path) {
        return;
    }
    default_from(loader, http, "allow_anonymous", "TTGATE_ALLOW_ANONYMOUS");
    const char *place = overrides_variable("TTGATE_TOKEN") ? "TTGATE_TOKEN" : "TTGATE_TOKEN_FILE";
    if (overrides_variable(place)) {
        struct yaml_value *tokens = entry_of(loader, http, "tokens", place);
        struct yaml_value *token = append(loader, tokens, YAML_KIND_LIST, "tokens", place);
        default_from(loader, token, "token", "TTGATE_TOKEN");
        default_from(loader, token, "token_file", "TTGATE_TOKEN_FILE");
        put(loader, token, "access", "write", place);
    }
}

void overrides_apply(const struct loader *loader, struct yaml_value *root)
{
    put(loader, root, "id", loader->source.id, "--id");
    default_from(loader, root, "id", "TTGATE_ID");
    default_from(loader, root, "state_dir", "TTGATE_STATE_DIR");
    add_buses(loader, root);
    apply_mqtt(loader, root);
    apply_http(loader, root);
}

void overrides_warn_of_unused(const struct loader *loader, struct file_bytes file)
{
    /* Not TTGATE_TOKEN: the client commands read it too. */
    static const char *const names[] = {"TTGATE_BUS",  "TTGATE_ACCESS", "TTGATE_BITRATE",
                                        "TTGATE_TAGS", "TTGATE_MQTT",   "TTGATE_ALLOW_ANONYMOUS"};
    const char *encoding = text_evident_encoding(file);
    struct arena scratch = {0};
    struct decoded_text decoded;
    bool is_text = text_decode(file, encoding ? encoding : "UTF-8", &scratch, &decoded);

    for (size_t i = 0; is_text && i < sizeof names / sizeof *names; i++) {
        if (overrides_variable(names[i]) &&
            !strstr(decoded.text, arena_format(&scratch, "${%s}", names[i])) &&
            !strstr(decoded.text, arena_format(&scratch, "${%s:", names[i]))) {
            findings_warning(loader->findings, names[i], 0,
                             "has no effect beside a file; put the setting in %s, or unset it",
                             loader->source.path);
        }
    }
    arena_free(&scratch);
}
