#include "gateway/tags/live_survey.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bridges/can/logs/can_log.h"
#include "config/arena.h"
#include "gateway/root_flag.h"
#include "gateway/subcommand.h"

struct listener {
    struct survey *survey;
    struct can_log_parser parser;
    bool missed_frames;
};

static const cJSON *member(const cJSON *object, const char *key)
{
    return cJSON_GetObjectItemCaseSensitive(object, key);
}

/* "" for what is no string, which every parser then refuses. */
static const char *text_of(const cJSON *value)
{
    return cJSON_IsString(value) ? value->valuestring : "";
}

static bool take_settings(const cJSON *bus, struct ttc_host_settings *host, struct reason *why)
{
    const cJSON *group;
    uint8_t device;

    host->groups = (struct ttc_device_set){{0}};
    cJSON_ArrayForEach(group, member(bus, "groups"))
    {
        if (!notation_parse_device(text_of(group), &device, why)) {
            return false;
        }
        ttc_device_set_put(&host->groups, device, true);
    }
    return root_flag_parse(text_of(member(bus, "root_protocol")), &host->root_protocol, why) &&
           notation_parse_byte_order(text_of(member(bus, "byte_order")), &host->byte_order, why);
}

static void take_text(struct listener *listener, const char *text, size_t length)
{
    struct can_log_entry entry;

    can_log_feed(&listener->parser, text, length);
    while (can_log_next(&listener->parser, &entry)) {
        if (entry.kind == CAN_LOG_FRAME) {
            survey_add_frame(listener->survey, &entry.frame);
        }
    }
}

static bool on_line(void *context, const char *line, size_t length)
{
    struct listener *listener = context;

    listener->missed_frames |= memmem(line, length, "# lost", strlen("# lost")) != NULL;
    if (length > 0) {
        take_text(listener, line, length);
        take_text(listener, "\n", 1);
    }
    return true;
}

static bool take_frames(struct client *client, const char *path, uint32_t seconds,
                        struct survey *survey, struct client_reply *reply)
{
    struct listener listener = {.survey = survey};
    const struct client_stream stream = {
        .path = path, .seconds = seconds, .on_line = on_line, .context = &listener};

    fprintf(stderr, "Listening for %u s...\n", (unsigned)seconds);
    bool is_done = client_stream(client, &stream, reply);
    if (listener.missed_frames) {
        fputs("note: some frames were skipped, so a register may be missing\n", stderr);
    }
    return is_done;
}

static bool take_block(const cJSON *block, struct survey *survey, struct reason *why)
{
    uint8_t bytes[TTC_LAYER_SIZE];
    uint16_t address;
    size_t length;

    if (!notation_parse_address(text_of(member(block, "address")), &address, why) ||
        !notation_parse_bytes(text_of(member(block, "data")), bytes, sizeof bytes, &length, why)) {
        return false;
    }
    if (address + length > TTC_DEVICE_SPACE_START) {
        return reason_set(why, "the mirror has a block outside system space; check the URL");
    }
    survey_add_bytes(survey, 0, address, bytes, length);
    return true;
}

static bool take_mirror(const cJSON *mirror, struct survey *survey, struct reason *why)
{
    const cJSON *layer;
    const cJSON *block;

    cJSON_ArrayForEach(layer, member(mirror, "layers"))
    {
        cJSON_ArrayForEach(block, member(layer, "blocks"))
        {
            if (!take_block(block, survey, why)) {
                return false;
            }
        }
    }
    return true;
}

static bool survey_bus(struct client *client, const cJSON *bus, uint32_t seconds,
                       struct survey *survey, struct client_reply *reply)
{
    struct arena arena = {0};
    char *name = client_escape(text_of(member(bus, "name")));
    const char *frames = arena_format(&arena, CLIENT_API "/buses/%s/frames?format=candump", name);
    const char *mirror = arena_format(&arena, CLIENT_API "/buses/%s/system", name);

    bool is_done = take_settings(bus, &survey->host, &reply->why) &&
                   (seconds == 0 || take_frames(client, frames, seconds, survey, reply)) &&
                   client_request(client, "GET", mirror, NULL, reply) &&
                   take_mirror(reply->json, survey, &reply->why);
    free(name);
    arena_free(&arena);
    return is_done;
}

int live_survey(const struct tags_options *options, struct survey *survey)
{
    struct client_reply reply = {0};
    struct client *client = client_open(&options->client, &reply.why);
    int status = EXIT_SUCCESS;

    if (!client) {
        return usage_error(options->program, "%s", reply.why.text);
    }
    const cJSON *bus = client_find_bus(client, options->bus, &reply);
    if (!bus || !survey_bus(client, bus, options->seconds, survey, &reply)) {
        fprintf(stderr, "%s: %s\n", options->program, reply.why.text);
        status = !bus && reply.status == 200 ? EXIT_USAGE : EXIT_FAILURE;
    }
    client_reply_free(&reply);
    client_close(client);
    return status;
}
