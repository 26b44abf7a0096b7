#include "bridges/mqtt/commands/intake.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bridges/common/clock.h"
#include "bridges/common/log.h"
#include "bridges/common/memory.h"
#include "bridges/common/topics.h"
#include "bridges/mqtt/commands/request.h"
#include "protocol/host/host.h"

enum {
    /* Past these a command could not be answered, so it is not executed either. */
    MAX_WAITING_RESULTS = 4096,
    MAX_ASKER_BYTES = 2 << 20,
    LOGGED_REFUSALS = 100, /* then one in so many */
    LONGEST_EXPIRY_MS = 24 * 3600 * 1000,
};

static const char *const filters[] = {"+/command", "+/tag/+/set"};

/* A command on its way, and all who wait for it: who sent it, then its repeats. */
struct execution {
    struct intake *intake;
    struct command *command;
    struct asker *askers;
    struct asker **last_link;
    LIST_ENTRY(execution) link;
};

void intake_init(struct intake *intake, struct plant *plant, struct outlet *outlet, bool enabled)
{
    *intake = (struct intake){.plant = plant, .outlet = outlet, .enabled = enabled};
    results_init(&intake->results, plant_loop(plant), outlet);
    repeats_init(&intake->repeats);
}

static void join(struct execution *execution, struct asker *asker)
{
    *execution->last_link = asker;
    execution->last_link = &asker->next;
    execution->intake->asker_bytes += asker->bytes;
}

/* Without a result, the askers get none. */
static void end_execution(struct execution *execution, const struct command_result *result)
{
    struct intake *intake = execution->intake;

    if (result && execution->askers->id) {
        repeats_finish(&intake->repeats, execution->askers->topic, execution->askers->id, execution,
                       result);
    }
    for (struct asker *asker = execution->askers, *next; asker; asker = next) {
        if (result) {
            results_add(&intake->results, asker, result);
        }
        next = asker->next;
        intake->asker_bytes -= asker->bytes;
        free(asker);
    }
    LIST_REMOVE(execution, link);
    free(execution);
}

static void on_done(void *context, const struct command_result *result)
{
    end_execution(context, result);
}

void intake_free(struct intake *intake)
{
    for (struct execution *execution = LIST_FIRST(&intake->executions), *next; execution;
         execution = next) {
        next = LIST_NEXT(execution, link);
        command_cancel(execution->command);
        end_execution(execution, NULL);
    }
    repeats_free(&intake->repeats);
    results_free(&intake->results);
}

void intake_connected(struct intake *intake)
{
    for (size_t i = 0; intake->enabled && i < sizeof filters / sizeof *filters; i++) {
        intake->subscriptions[i] = broker_subscribe(
            intake->outlet->broker, outlet_full_topic(intake->outlet, filters[i]), 1);
    }
}

void intake_enable(struct intake *intake, bool enabled)
{
    if (enabled == intake->enabled) {
        return;
    }
    log_info("mqtt: commands are %s", enabled ? "on" : "off");
    intake->enabled = enabled;
    intake_connected(intake);
    for (size_t i = 0; !enabled && i < sizeof filters / sizeof *filters; i++) {
        broker_unsubscribe(intake->outlet->broker, outlet_full_topic(intake->outlet, filters[i]));
    }
}

void intake_subscribed(struct intake *intake, int subscription, bool granted)
{
    for (size_t i = 0; i < sizeof filters / sizeof *filters; i++) {
        if (intake->subscriptions[i] == subscription) {
            intake->subscriptions[i] = 0;
            if (!granted) {
                log_error("mqtt: the broker refused the subscription to %s, so no command arrives "
                          "there; check its access list",
                          outlet_full_topic(intake->outlet, filters[i]));
            }
        }
    }
}

static void refuse(struct execution *execution, const struct problem *problem)
{
    struct intake *intake = execution->intake;
    struct json_writer json = {0};

    if (++intake->refused <= LOGGED_REFUSALS || intake->refused % LOGGED_REFUSALS == 0) {
        log_warning("mqtt: refused a command on %.300s: %s", execution->askers->topic,
                    problem->detail.text);
    }
    json_begin_object(&json, NULL);
    problem_write_members(problem, &json);
    json_end_object(&json);
    end_execution(execution,
                  &(struct command_result){problem_status(problem->code), json.text, json.length});
    json_free(&json);
}

/* The earlier of `expires` and the message's own expiry, in the monotonic time of the bus. */
static bool find_deadline(const struct mqtt_request *request, const struct broker_message *message,
                          uint64_t *deadline_us, struct problem *problem)
{
    int64_t now_ms = clock_unix_us() / 1000;
    double left_ms = request->expires ? request->expires_ms - (double)now_ms : LONGEST_EXPIRY_MS;

    if (left_ms < 0) {
        return problem_set(
            problem, PROBLEM_BAD_REQUEST,
            "the command has expired: expires is %.15g, and the gateway's clock says "
            "%lld, in Unix milliseconds",
            request->expires_ms, (long long)now_ms);
    }
    if (message->expiry_ms > 0 && (double)message->expiry_ms < left_ms) {
        left_ms = (double)message->expiry_ms;
    }
    if (left_ms < LONGEST_EXPIRY_MS) {
        *deadline_us = clock_monotonic_us() + (uint64_t)(left_ms * 1000);
    }
    return true;
}

/* A tag that does not exist is for command_parse to refuse. */
static bool fit_to_tag(struct mqtt_request *request, const struct bus *bus, struct problem *problem)
{
    const struct ttc_tag_index *index = &ttc_host_tags(bus_host(bus))->index;
    const char *name =
        cJSON_GetStringValue(cJSON_GetObjectItemCaseSensitive(request->fields, "tag"));
    uint32_t position;

    return !name || !ttc_tag_index_find(index, name, &position) ||
           mqtt_request_fit_to_tag(request, &index->tags[position], problem);
}

static bool submit(struct execution *execution, const char *bus_text, struct mqtt_request *request,
                   const struct broker_message *message, struct problem *problem)
{
    const struct asker *asker = execution->askers;
    struct bus *bus = plant_find_bus(execution->intake->plant, bus_text);
    char source[TOPIC_SIZE + REQUEST_MAX_ID_LENGTH + 16];
    struct command_origin origin = {
        .source = source, .may_write = true, .done = on_done, .context = execution};

    if (!bus) {
        return problem_set(problem, PROBLEM_NOT_FOUND, "there is no bus \"%.80s\"", bus_text);
    }
    if (!find_deadline(request, message, &origin.deadline_us, problem) ||
        !fit_to_tag(request, bus, problem)) {
        return false;
    }
    execution->command = command_parse(bus, request->op, request->fields, problem);
    if (!execution->command) {
        return false;
    }
    snprintf(source, sizeof source, asker->id ? "mqtt %s (id %s)" : "mqtt %s", asker->topic,
             asker->id);
    command_submit(execution->command, &origin);
    return true;
}

/* True if the asker was taken over. */
static bool answer_repeat(struct intake *intake, struct asker *asker, uint64_t fingerprint)
{
    struct memo *memo =
        repeats_match(&intake->repeats, asker->topic, asker->id, fingerprint, clock_monotonic_us());

    if (!memo) {
        return false;
    }
    intake->repeated++;
    asker->is_repeat = true;
    if (memo->running) {
        join(memo->running, asker);
    } else {
        results_add(&intake->results, asker, &memo->result);
        free(asker);
    }
    return true;
}

static struct execution *begin_execution(struct intake *intake, struct asker *asker)
{
    struct execution *execution = must_allocate(1, sizeof *execution);

    execution->intake = intake;
    execution->last_link = &execution->askers;
    join(execution, asker);
    LIST_INSERT_HEAD(&intake->executions, execution, link);
    return execution;
}

static void handle(struct intake *intake, const char *bus_text, struct mqtt_request *request,
                   const struct problem *malformed, struct asker *asker,
                   const struct broker_message *message)
{
    struct problem problem;

    if (message->retain) {
        problem_set(&problem, PROBLEM_BAD_REQUEST,
                    "a retained command would run at every connect; send it without the retain "
                    "flag, and clear this one with an empty retained message");
        refuse(begin_execution(intake, asker), &problem);
        return;
    }
    if (asker->id && answer_repeat(intake, asker, request->fingerprint)) {
        return;
    }
    struct execution *execution = begin_execution(intake, asker);
    if (malformed) {
        refuse(execution, malformed);
    } else if (asker->id && !repeats_add(&intake->repeats, asker->topic, asker->id,
                                         request->fingerprint, clock_monotonic_us(), execution)) {
        problem_set(&problem, PROBLEM_BUSY,
                    "too many commands came within a minute to tell repeats; send fewer");
        refuse(execution, &problem);
    } else if (!submit(execution, bus_text, request, message, &problem)) {
        refuse(execution, &problem);
    }
}

/* Cuts <bus>/command or <bus>/tag/<name>/set, leaving the bus in `topic`. */
static bool split_topic(char *topic, const char **tag)
{
    char *rest = topic;

    strsep(&rest, "/");
    const char *kind = strsep(&rest, "/");
    *tag = strsep(&rest, "/");
    return kind && (*tag ? strcmp(kind, "tag") == 0 && rest && strcmp(rest, "set") == 0
                         : strcmp(kind, "command") == 0);
}

static bool is_overrun(struct intake *intake)
{
    if (results_waiting(&intake->results) < MAX_WAITING_RESULTS &&
        intake->asker_bytes < MAX_ASKER_BYTES) {
        return false;
    }
    if (intake->dropped++ % MAX_WAITING_RESULTS == 0) {
        log_error("mqtt: commands come faster than their results can leave, so some are dropped "
                  "unanswered; send fewer");
    }
    return true;
}

bool intake_take(struct intake *intake, const char *topic, const struct broker_message *message)
{
    char *bus_text = must_copy_string(topic);
    const char *tag;
    bool is_command = split_topic(bus_text, &tag);

    /* An empty message is how a retained one is cleared. */
    if (is_command && intake->enabled && message->length > 0) {
        intake->received++;
        if (!is_overrun(intake)) {
            struct mqtt_request request;
            struct problem problem;
            bool good =
                mqtt_request_parse(tag, message->payload, message->length, &request, &problem);
            handle(intake, bus_text, &request, good ? NULL : &problem,
                   asker_create(topic, request.id, message), message);
            mqtt_request_free(&request);
        }
    }
    free(bus_text);
    return is_command;
}

bool intake_is_idle(const struct intake *intake)
{
    return LIST_EMPTY(&intake->executions) && results_waiting(&intake->results) == 0;
}

void intake_measure(const struct intake *intake, const struct measure_sink *sink)
{
    measure_put(sink, MEASURE_FLAG, "commands_enabled", intake->enabled,
                "Whether commands are taken over MQTT.");
    measure_put(sink, MEASURE_COUNTER, "commands_received", (double)intake->received,
                "Commands that came over MQTT.");
    measure_put(sink, MEASURE_COUNTER, "commands_refused", (double)intake->refused,
                "Commands refused as malformed, retained or expired.");
    measure_put(sink, MEASURE_COUNTER, "commands_repeated", (double)intake->repeated,
                "Repeats that were answered again and not executed.");
    measure_put(sink, MEASURE_COUNTER, "dropped_commands", (double)intake->dropped,
                "Commands dropped unanswered because too many results waited.");
    measure_put(sink, MEASURE_COUNTER, "dropped_results", (double)results_dropped(&intake->results),
                "Results that overflowed their queue, or that the broker refused.");
}
