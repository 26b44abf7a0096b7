#include "bridges/sparkplug/commands/dispatch.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bridges/common/command.h"
#include "bridges/common/json_reader.h"
#include "bridges/common/log.h"
#include "bridges/common/memory.h"
#include "bridges/sparkplug/commands/orders.h"

enum {
    MAX_WRITES = 4096,
    LOGGED_REFUSALS = 100, /* then one in so many */
};

struct write {
    LIST_ENTRY(write) link;
    struct dispatch *dispatch;
    struct command *command;
    char device_id[DEVICE_ID_SIZE];
    char metric[CONFIG_MAX_TAG_NAME_LENGTH + 1];
};

static bool commands_are_on(const struct dispatch *dispatch)
{
    const struct sparkplug_config *config = &plant_config(dispatch->plant)->sparkplug;

    return config->enabled && config->commands;
}

static void end_write(struct write *write)
{
    write->dispatch->write_count--;
    LIST_REMOVE(write, link);
    free(write);
}

/* The newest come first. */
static void cancel_writes(struct dispatch *dispatch, size_t kept)
{
    for (struct write *write = LIST_FIRST(&dispatch->writes), *next; dispatch->write_count > kept;
         write = next) {
        next = LIST_NEXT(write, link);
        command_cancel(write->command);
        end_write(write);
    }
}

/* The command has logged a failure already. */
static void on_done(void *context, const struct command_result *result)
{
    struct write *write = context;
    struct dispatch *dispatch = write->dispatch;

    if (result->status >= problem_status(PROBLEM_BAD_REQUEST)) {
        cJSON *problem = cJSON_ParseWithLength(result->body, result->body_length);
        const char *detail = cJSON_GetStringValue(cJSON_GetObjectItem(problem, "detail"));
        if (result->status == problem_status(PROBLEM_FORBIDDEN) && !commands_are_on(dispatch)) {
            detail = "commands are off; set \"commands: true\" in the section sparkplug";
        }
        reason_set(&dispatch->last_error, "%s: %s: %s", write->device_id, write->metric,
                   detail ? detail : "it failed");
        cJSON_Delete(problem);
        dispatch->failed++;
        dispatch->on_failure(dispatch->context);
    }
    end_write(write);
}

static void add_value(struct json_writer *fields, const char *key, const struct order *order)
{
    json_raw(fields, key, order->value.text, order->value.length);
}

static bool is_partner(const struct order *order, const struct order *next)
{
    return next && !order->metric.tag && !next->metric.tag &&
           order->metric.ordinal != next->metric.ordinal;
}

/* State and safe state share a register. Side by side, they are one write: a device that is to
 * run in its safe state never runs without it. Returns how many orders it took. */
static size_t write_fields(const struct device *device, const struct order *order,
                           const struct order *next, struct json_writer *fields)
{
    size_t count = is_partner(order, next) ? 2 : 1;

    json_reset(fields);
    json_begin_object(fields, NULL);
    if (order->metric.tag) {
        json_string(fields, "tag", order->metric.name);
        add_value(fields, "value", order);
    } else {
        json_code(fields, "device", device->address);
        for (size_t i = 0; i < count; i++) {
            add_value(fields, order[i].metric.ordinal == DEVICE_STATE ? "state" : "safe",
                      &order[i]);
        }
    }
    json_end_object(fields);
    return count;
}

static enum command_op op_for(const struct order *order, const cJSON *fields)
{
    return order->metric.tag                      ? COMMAND_WRITE_TAG
           : cJSON_HasObjectItem(fields, "state") ? COMMAND_SET_STATE
                                                  : COMMAND_SET_SAFE;
}

static bool submit(struct dispatch *dispatch, const struct device *device,
                   const struct order *order, const struct json_writer *text, const char *topic,
                   struct reason *why)
{
    struct problem problem;
    struct reason source;
    cJSON *fields = json_parse(text->text, text->length, &problem.detail);
    struct command *command =
        fields ? command_parse(plant_find_bus(dispatch->plant, bus_name(device->bus)),
                               op_for(order, fields), fields, &problem)
               : NULL;

    cJSON_Delete(fields);
    if (!command) {
        return reason_set(why, "\"%s\": %s", order->metric.name, problem.detail.text);
    }
    struct write *write = must_allocate(1, sizeof *write);
    write->dispatch = dispatch;
    write->command = command;
    memcpy(write->device_id, device->id, sizeof write->device_id);
    snprintf(write->metric, sizeof write->metric, "%s", order->metric.name);
    LIST_INSERT_HEAD(&dispatch->writes, write, link);
    dispatch->write_count++;
    reason_set(&source, "sparkplug %s", topic);
    command_submit(command, &(struct command_origin){.source = source.text,
                                                     .may_write = commands_are_on(dispatch),
                                                     .done = on_done,
                                                     .context = write});
    return true;
}

/* A command starts only at the bus's next step, so those before a bad one can be taken back. */
static bool submit_all(struct dispatch *dispatch, const struct device *device,
                       struct orders *orders, const char *topic, struct reason *why)
{
    struct json_writer fields = {0};
    size_t before = dispatch->write_count;
    bool good = before + orders->count <= MAX_WRITES ||
                reason_set(why, "%zu writes are waiting already; send fewer", before);

    for (size_t i = 0, taken; good && i < orders->count; i += taken) {
        const struct order *order = &orders->items[i];
        taken = write_fields(device, order, i + 1 < orders->count ? order + 1 : NULL, &fields);
        good = submit(dispatch, device, order, &fields, topic, why);
    }
    if (!good) {
        cancel_writes(dispatch, before);
    }
    json_free(&fields);
    return good;
}

/* Wherever the second of state and safe state stands, it joins the first. */
static bool pair_state_orders(struct orders *orders, struct reason *why)
{
    struct order *first = NULL;
    unsigned seen = 0;

    for (struct order *order = orders->items; order < orders->items + orders->count; order++) {
        struct order moved = *order;
        if (moved.metric.tag) {
            continue;
        }
        if (seen >> moved.metric.ordinal & 1) {
            return reason_set(why,
                              "\"%s\" is given twice; send each change in a command of its own",
                              moved.metric.name);
        }
        seen |= 1U << moved.metric.ordinal;
        if (first) {
            memmove(first + 2, first + 1, (size_t)(order - first - 1) * sizeof *order);
            first[1] = moved;
        }
        first = first ? first : order;
    }
    return true;
}

static bool is_addressable(const struct device *device, const struct broker_message *message,
                           struct reason *why)
{
    if (message->retain) {
        return reason_set(why, "a retained command would run at every connect; send it without the "
                               "retain flag, and clear this one with an empty retained message");
    }
    return (device && (device->catalog.kind == CATALOG_NODE ||
                       (device->born && device->alive && !device->must_die))) ||
           reason_set(why, "no such device is online; wait for its DBIRTH");
}

static void refuse(struct dispatch *dispatch, const char *topic, const struct reason *why)
{
    if (++dispatch->refused <= LOGGED_REFUSALS || dispatch->refused % LOGGED_REFUSALS == 0) {
        log_warning("sparkplug: refused a command on %.400s: %s", topic, why->text);
    }
    reason_set(&dispatch->last_error, "%.80s: %s", strrchr(topic, '/') + 1, why->text);
    dispatch->on_failure(dispatch->context);
}

bool dispatch_take(struct dispatch *dispatch, const struct device *device,
                   const struct broker_message *message)
{
    struct orders orders = {.count = 0};
    struct reason why;
    bool rebirth = false;

    if (message->length == 0) {
        return false; /* that is how a retained one is cleared */
    }
    dispatch->received++;
    bool good = is_addressable(device, message, &why) &&
                orders_decode(message->payload, message->length, &device->catalog, &orders, &why);
    if (good && device->catalog.kind == CATALOG_NODE) {
        for (size_t i = 0; i < orders.count; i++) { /* it has no other writable metric */
            rebirth |= strcmp(orders.items[i].value.text, "true") == 0;
        }
    } else if (!good || !pair_state_orders(&orders, &why) ||
               !submit_all(dispatch, device, &orders, message->topic, &why)) {
        refuse(dispatch, message->topic, &why);
    }
    orders_free(&orders);
    return rebirth;
}

void dispatch_measure(const struct dispatch *dispatch, const struct measure_sink *sink)
{
    measure_put(sink, MEASURE_FLAG, "commands_enabled", commands_are_on(dispatch),
                "Whether Sparkplug commands may write.");
    measure_put(sink, MEASURE_COUNTER, "commands_received", (double)dispatch->received,
                "NCMD and DCMD messages.");
    measure_put(sink, MEASURE_COUNTER, "commands_refused", (double)dispatch->refused,
                "Commands refused whole: malformed, mistyped, retained, or for no device.");
    measure_put(sink, MEASURE_COUNTER, "writes_failed", (double)dispatch->failed,
                "Writes that were forbidden, or that the device refused or did not confirm.");
}

void dispatch_close(struct dispatch *dispatch)
{
    cancel_writes(dispatch, 0);
}
