/* Reading tags. A list is written part by part, so that a long one holds up no bus. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bridges/common/memory.h"
#include "bridges/common/tag_json.h"
#include "bridges/common/topics.h"
#include "bridges/rest/api.h"
#include "protocol/host/host.h"

enum {
    PART_SIZE = 16 * 1024,
    TAGS_SEARCHED_PER_PART = 2048,
};

struct tag_list {
    struct rest *rest;
    const struct bus *bus; /* valid while the epoch is */
    size_t slot;
    uint32_t epoch;
    char *search; /* NULL: all */
    uint32_t offset;
    uint32_t limit;
    uint32_t next;  /* the tag to look at */
    uint32_t total; /* matches so far */
};

static void write_tag_members(const struct bus *bus, uint32_t index, struct json_writer *json)
{
    const struct ttc_tag *tag = &bus_config(bus)->tags[index];

    tag_write_definition_members(tag, json);
    tag_write_reading_members(tag, ttc_tag_table_read(ttc_host_tags(bus_host(bus)), index), json);
}

void serve_tag(const struct call *call)
{
    const char *name = route_field(call->match, "tag");
    char topic[TOPIC_SIZE];
    struct state_key key;
    int length = snprintf(topic, sizeof topic, "%s/tag/%s", bus_name(call->bus), name);

    if (length >= TOPIC_SIZE || !state_of_topic(call->rest->plant, topic, &key)) {
        reply_refusal(call->request, PROBLEM_NOT_FOUND,
                      "%s has no tag \"%.200s\"; " API_PREFIX "/buses/%s/tags lists them",
                      bus_name(call->bus), name, bus_name(call->bus));
        return;
    }
    struct json_writer *json = call_begin_object(call);
    json_uint(json, "boot", plant_boot(call->rest->plant));
    write_tag_members(call->bus, key.index, json);
    call_reply_object(call, MHD_HTTP_OK);
}

static bool matches(const struct ttc_tag *tag, const char *search)
{
    return !search || strcasestr(tag->name, search) ||
           (tag->description && strcasestr(tag->description, search));
}

static void add_match(struct tag_list *list, struct text_buffer *part)
{
    struct json_writer *json = &list->rest->json;
    uint32_t position = list->total++;

    if (position < list->offset || position - list->offset >= list->limit) {
        return;
    }
    json_reset(json);
    json_begin_object(json, NULL);
    write_tag_members(list->bus, list->next, json);
    json_end_object(json);
    text_add_string(part, position > list->offset ? "," : "");
    text_add(part, json->text, json->length);
}

static enum body_progress fill(void *work, struct text_buffer *part)
{
    struct tag_list *list = work;
    if (list->epoch != list->rest->tag_epochs[list->slot]) {
        return BODY_FAILS;
    }
    const struct bus_config *config = bus_config(list->bus);
    uint32_t stop = list->next + TAGS_SEARCHED_PER_PART;

    /* A part is never empty: that would mean waiting. */
    text_add_string(part, list->next == 0 ? "{\"tags\":[" : "\n");
    for (; list->next < config->tag_count; list->next++) {
        if (list->next == stop || part->length >= PART_SIZE) {
            return BODY_GOES_ON;
        }
        if (matches(&config->tags[list->next], list->search)) {
            add_match(list, part);
        }
    }
    text_add_format(part, "],\"total\":%u}", list->total);
    return BODY_ENDS;
}

static void release(void *work)
{
    struct tag_list *list = work;
    free(list->search);
    free(list);
}

void serve_tag_list(const struct call *call)
{
    const char *search = route_field(call->match, "search");
    struct tag_list *list = must_allocate(1, sizeof *list);
    struct problem problem;

    list->rest = call->rest;
    list->bus = call->bus;
    list->slot = bus_slot(call->bus);
    list->epoch = call->rest->tag_epochs[list->slot];
    list->search = search ? must_copy_string(search) : NULL;
    list->limit = UINT32_MAX;
    if (route_count_field(call->match, "offset", INT32_MAX, &list->offset, &problem) &&
        route_count_field(call->match, "limit", INT32_MAX, &list->limit, &problem)) {
        reply_in_parts(call->request, JSON_TYPE, fill, release, list);
    } else {
        reply_problem(call->request, &problem);
        release(list);
    }
}
