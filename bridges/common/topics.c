/* Which state exists, and the topics' names. Their payloads are in payloads.c. */
#include "bridges/common/topics.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "protocol/host/host.h"

static char *put_code(char *out, uint8_t code)
{
    return ttc_format_hex(stpcpy(out, "0x"), &code, 1);
}

static char *put_address(char *out, uint16_t address)
{
    return ttc_format_hex(put_code(out, (uint8_t)(address >> 8)), &(uint8_t){(uint8_t)address}, 1);
}

static size_t finish(char *topic, char *end)
{
    *end = '\0';
    return (size_t)(end - topic);
}

size_t topic_of_state(struct state_key key, char topic[TOPIC_SIZE])
{
    char *out = key.bus ? stpcpy(stpcpy(topic, bus_name(key.bus)), "/") : topic;
    uint16_t base = (uint16_t)(key.index * TTC_LAYER_SIZE);

    switch (key.kind) {
    case STATE_HEARTBEAT:
        return finish(topic, stpcpy(out, "heartbeat"));
    case STATE_LAYER:
        out = put_address(stpcpy(out, "system/"), ttc_segment_of(base));
        return finish(topic, out + snprintf(out, sizeof "/16", "/%u", ttc_layer_of(base)));
    case STATE_DEVICE:
        return finish(topic, put_code(stpcpy(out, "device/"), (uint8_t)key.index));
    case STATE_TAG:
        return finish(topic,
                      stpcpy(stpcpy(out, "tag/"), bus_config(key.bus)->tags[key.index].name));
    default:
        return finish(topic, stpcpy(out, "status"));
    }
}

size_t topic_of_event(const struct bus_event *event, char topic[TOPIC_SIZE])
{
    struct ttc_header header = event->message->header;
    char *out = stpcpy(topic, bus_name(event->bus));

    if (event->kind == BUS_EVENT_ERROR) {
        return finish(topic, put_code(stpcpy(out, "/error/"), header.device));
    }
    out = put_code(stpcpy(out, "/event/"), header.device);
    return finish(topic, put_address(stpcpy(out, "/"), header.address));
}

static uint32_t index_count(const struct bus *bus, enum state_kind kind)
{
    switch (kind) {
    case STATE_LAYER:
        return TTC_SYSTEM_LAYER_COUNT;
    case STATE_DEVICE:
        return TTC_DEVICE_COUNT;
    case STATE_TAG:
        return (uint32_t)bus_config(bus)->tag_count;
    default:
        return 1;
    }
}

bool state_exists(struct state_key key)
{
    if (key.index >= index_count(key.bus, key.kind)) {
        return false;
    }
    switch (key.kind) {
    case STATE_HEARTBEAT:
        return ttc_host_pulse(bus_host(key.bus))->heard;
    case STATE_LAYER:
        return ttc_mirror_has_any(ttc_host_mirror(bus_host(key.bus)),
                                  (size_t)key.index * TTC_LAYER_SIZE, TTC_LAYER_SIZE);
    case STATE_DEVICE:
        return ttc_host_roster(bus_host(key.bus))->entries[key.index].presence !=
               TTC_PRESENCE_ABSENT;
    default:
        return true;
    }
}

static const char *after(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0 ? text + strlen(start) : NULL;
}

/* Lenient: the caller compares the key's own topic with the one given. */
static void guess_key(const char *path, struct state_key *key)
{
    const char *rest;
    char *end;

    if ((rest = after(path, "tag/"))) {
        key->kind = STATE_TAG;
        key->index = UINT32_MAX;
        ttc_tag_index_find(&ttc_host_tags(bus_host(key->bus))->index, rest, &key->index);
    } else if ((rest = after(path, "device/"))) {
        key->kind = STATE_DEVICE;
        key->index = (uint32_t)strtoul(rest, NULL, 16);
    } else if ((rest = after(path, "system/"))) {
        key->kind = STATE_LAYER;
        key->index = (uint32_t)(strtoul(rest, &end, 16) / TTC_LAYER_SIZE);
        key->index += *end ? (uint32_t)strtoul(end + 1, NULL, 10) - 1 : 0;
    } else {
        key->kind = after(path, "heartbeat") ? STATE_HEARTBEAT : STATE_BUS;
    }
}

bool state_of_topic(const struct plant *plant, const char *topic, struct state_key *key)
{
    char text[TOPIC_SIZE];
    size_t name_length = strcspn(topic, "/");

    *key = (struct state_key){NULL, STATE_GATEWAY, 0};
    if (topic[name_length] && name_length <= CONFIG_MAX_NAME_LENGTH) {
        *(char *)mempcpy(text, topic, name_length) = '\0';
        key->bus = plant_find_bus(plant, text);
    }
    if (key->bus) {
        guess_key(topic + name_length + 1, key);
    }
    return state_exists(*key) && topic_of_state(*key, text) > 0 && strcmp(text, topic) == 0;
}

void state_visit_bus(const struct bus *bus, state_visit_fn *visit, void *context)
{
    for (struct state_key key = {bus, STATE_BUS, 0}; key.kind <= STATE_TAG; key.kind++) {
        for (key.index = 0; key.index < index_count(bus, key.kind); key.index++) {
            if (state_exists(key)) {
                visit(context, key);
            }
        }
    }
}

void state_visit_all(const struct plant *plant, state_visit_fn *visit, void *context)
{
    visit(context, (struct state_key){NULL, STATE_GATEWAY, 0});
    for (size_t i = 0; i < plant_bus_count(plant); i++) {
        state_visit_bus(plant_bus_at(plant, i), visit, context);
    }
}
