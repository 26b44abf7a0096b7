#include "bridges/rest/streams/topic_stream.h"

#include <stdlib.h>
#include <string.h>

#include "bridges/common/clock.h"
#include "bridges/common/coalescer.h"
#include "bridges/common/memory.h"
#include "bridges/common/topics.h"
#include "bridges/rest/streams/stream.h"
#include "bridges/rest/streams/topic_filter.h"

enum {
    DEFAULT_INTERVAL_MS = 100,
    MAX_INTERVAL_MS = 60000,
    STATE_PER_PART = 128,
};

struct topic_stream {
    struct stream stream;
    char *filters[ROUTE_MAX_FIELDS];
    size_t filter_count;
    struct coalescer *coalescer;
    size_t first_left; /* of the state that there was at the start; events wait for it */
    bool is_live;
};

static struct topic_stream *first_stream(const struct rest *rest)
{
    return (struct topic_stream *)LIST_FIRST(&rest->topic_streams);
}

static struct topic_stream *next_stream(const struct topic_stream *topics)
{
    return (struct topic_stream *)LIST_NEXT(&topics->stream, link);
}

static bool wants(const struct topic_stream *topics, const char *topic)
{
    for (size_t i = 0; i < topics->filter_count; i++) {
        if (topic_filter_matches(topics->filters[i], topic)) {
            return true;
        }
    }
    return false;
}

/* The payload is null unless there is an event, or a key whose state exists. */
static void write_message(struct rest *rest, const char *topic, const struct bus_event *event,
                          const struct state_key *key)
{
    struct json_writer *json = &rest->json;
    json_reset(json);
    json_begin_object(json, NULL);
    json_string(json, "topic", topic);

    json_reset(&rest->payload);
    if (event) {
        event_write(rest->plant, event, &rest->payload);
    } else if (key && state_exists(*key)) {
        state_write(rest->plant, *key, &rest->payload);
    } else {
        json_null(&rest->payload, NULL);
    }
    json_raw(json, "payload", rest->payload.text, rest->payload.length);
    json_end_object(json);
}

/* Queues an event, or without one the news that a topic is gone. */
static void queue_message(struct rest *rest, const char *topic, const struct bus_event *event)
{
    bool is_written = false;
    for (struct topic_stream *each = first_stream(rest); each; each = next_stream(each)) {
        struct text_buffer *queue = wants(each, topic) ? stream_reserve(&each->stream) : NULL;
        if (queue && !is_written) {
            write_message(rest, topic, event, NULL);
            is_written = true;
        }
        if (queue) {
            stream_format_event(&rest->json, queue);
        }
    }
}

void topic_streams_on_event(void *context, const struct bus_event *event)
{
    char topic[TOPIC_SIZE];
    if (first_stream(context)) {
        topic_of_event(event, topic);
        queue_message(context, topic, event);
    }
}

void topic_streams_on_state(void *context, struct state_key key)
{
    char topic[TOPIC_SIZE];
    if (!first_stream(context)) {
        return;
    }
    topic_of_state(key, topic);
    for (struct topic_stream *each = first_stream(context); each; each = next_stream(each)) {
        if (wants(each, topic)) {
            coalescer_mark(each->coalescer, key);
            stream_wake_by(&each->stream, coalescer_next_due_us(each->coalescer));
        }
    }
}

void topic_streams_enter_bus(void *context, const struct bus *bus)
{
    if (first_stream(context)) {
        state_visit_bus(bus, topic_streams_on_state, context);
    }
}

struct departure {
    struct rest *rest;
    bool bus_stays;
    const char **staying_tags; /* sorted */
    size_t staying_count;
};

static int compare_names(const void *left, const void *right)
{
    return strcmp(*(const char *const *)left, *(const char *const *)right);
}

static void clear_if_gone(void *context, struct state_key key)
{
    const struct departure *departure = context;
    bool stays = departure->bus_stays;
    char topic[TOPIC_SIZE];

    if (key.kind == STATE_TAG) {
        stays = bsearch(&bus_config(key.bus)->tags[key.index].name, departure->staying_tags,
                        departure->staying_count, sizeof(char *), compare_names);
    }
    if (!stays) {
        topic_of_state(key, topic);
        queue_message(departure->rest, topic, NULL);
    }
}

void topic_streams_leave_bus(struct rest *rest, const struct bus *bus,
                             const struct bus_config *next)
{
    if (!first_stream(rest)) {
        return;
    }
    size_t count = next ? next->tag_count : 0;
    const char **names = must_allocate(count, sizeof(char *));
    for (size_t i = 0; i < count; i++) {
        names[i] = next->tags[i].name;
    }
    qsort(names, count, sizeof(char *), compare_names);
    state_visit_bus(bus, clear_if_gone, &(struct departure){rest, next != NULL, names, count});
    free(names);

    for (struct topic_stream *each = first_stream(rest); each; each = next_stream(each)) {
        coalescer_forget_bus(each->coalescer, bus);
        each->first_left = 0; /* or a topic's new state could overtake its clearing */
    }
}

static void add_state(struct topic_stream *topics, size_t most, struct text_buffer *part)
{
    struct rest *rest = topics->stream.rest;
    uint64_t now_us = clock_monotonic_us();
    char topic[TOPIC_SIZE];
    struct state_key key;

    for (; most > 0 && coalescer_take(topics->coalescer, now_us, &key); most--) {
        topic_of_state(key, topic);
        write_message(rest, topic, NULL, &key);
        stream_format_event(&rest->json, part);
    }
}

static uint64_t fill(struct stream *stream, struct text_buffer *part)
{
    struct topic_stream *topics = (struct topic_stream *)stream;

    if (topics->is_live) {
        stream_drain(stream, part);
        add_state(topics, STATE_PER_PART, part);
    } else if (topics->first_left > STATE_PER_PART) {
        add_state(topics, STATE_PER_PART, part);
        topics->first_left -= STATE_PER_PART;
    } else {
        add_state(topics, topics->first_left, part);
        text_add_string(part, ": live\n\n");
        topics->is_live = true;
    }
    return coalescer_next_due_us(topics->coalescer);
}

static void release(struct stream *stream)
{
    struct topic_stream *topics = (struct topic_stream *)stream;
    coalescer_destroy(topics->coalescer);
    for (size_t i = 0; i < topics->filter_count; i++) {
        free(topics->filters[i]);
    }
}

static void mark_first(void *context, struct state_key key)
{
    struct topic_stream *topics = context;
    char topic[TOPIC_SIZE];

    topic_of_state(key, topic);
    if (wants(topics, topic)) {
        coalescer_mark(topics->coalescer, key);
        topics->first_left++;
    }
}

/* A + that the client did not encode has become a space, which no whole level is. */
static char *copy_filter(const char *given)
{
    char *filter = must_copy_string(given);
    for (char *at = strchr(filter, ' '); at; at = strchr(at + 1, ' ')) {
        if ((at == filter || at[-1] == '/') && (at[1] == '/' || at[1] == '\0')) {
            *at = '+';
        }
    }
    return filter;
}

static bool check_filters(const struct route_match *match, struct problem *problem)
{
    problem->code = PROBLEM_BAD_REQUEST;
    for (size_t i = 0; i < match->field_count; i++) {
        if (strcmp(match->fields[i].name, "topic") == 0 &&
            !topic_filter_check(match->fields[i].value, &problem->detail)) {
            return false;
        }
    }
    return true;
}

static void take_filters(struct topic_stream *topics, const struct route_match *match)
{
    for (size_t i = 0; i < match->field_count; i++) {
        if (strcmp(match->fields[i].name, "topic") == 0) {
            topics->filters[topics->filter_count++] = copy_filter(match->fields[i].value);
        }
    }
    if (topics->filter_count == 0) {
        topics->filters[topics->filter_count++] = copy_filter("#");
    }
}

void serve_stream(const struct call *call)
{
    static const struct stream_kind kind = {fill, release};
    uint32_t interval_ms = DEFAULT_INTERVAL_MS;
    struct problem problem;

    if (!check_filters(call->match, &problem) ||
        !route_count_field(call->match, "interval_ms", MAX_INTERVAL_MS, &interval_ms, &problem)) {
        reply_problem(call->request, &problem);
        return;
    }
    struct topic_stream *topics = (struct topic_stream *)stream_open(
        call, &kind, sizeof *topics, STREAM_SERVER_SENT_EVENTS, &call->rest->topic_streams);
    if (topics) {
        take_filters(topics, call->match);
        topics->coalescer = coalescer_create(interval_ms);
        state_visit_all(call->rest->plant, mark_first, topics);
    }
}
