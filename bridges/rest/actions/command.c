/* Routes that touch registers: the path, the query and the body become one command's fields. */
#include <string.h>

#include "bridges/common/json_reader.h"
#include "bridges/common/memory.h"
#include "bridges/rest/api.h"

static cJSON *parse_body(const struct text_buffer *body, struct problem *problem)
{
    if (body->length == 0) {
        return must_exist(cJSON_CreateObject());
    }
    problem->code = PROBLEM_BAD_REQUEST;
    cJSON *fields = json_parse(body->text, body->length, &problem->detail);
    if (fields && !cJSON_IsObject(fields)) {
        cJSON_Delete(fields);
        problem_set(problem, PROBLEM_BAD_REQUEST,
                    "the body must be a JSON object, such as {\"value\":5}");
        return NULL;
    }
    return fields;
}

static bool add_url_fields(const struct route_match *match, cJSON *fields, struct problem *problem)
{
    for (size_t i = 0; i < match->field_count; i++) {
        const struct route_field *field = &match->fields[i];
        if (cJSON_GetObjectItemCaseSensitive(fields, field->name)) {
            return problem_set(problem, PROBLEM_BAD_REQUEST,
                               "\"%.40s\" is given twice, in the URL and in the body; keep one",
                               field->name);
        }
        if (strcmp(field->name, "bus") != 0) {
            must_exist(cJSON_AddStringToObject(fields, field->name, field->value));
        }
    }
    /* The path alone says what is addressed: a proxy's rules may rely on that. */
    if (!strstr(match->route->pattern, "{device}") &&
        cJSON_GetObjectItemCaseSensitive(fields, "device")) {
        return problem_set(problem, PROBLEM_BAD_REQUEST,
                           "unknown field \"device\"; a device is named in the path, as in "
                           "/devices/0x35/registers/0x7100");
    }
    return true;
}

static void on_done(void *context, const struct command_result *result)
{
    reply_json(context, result->status, result->body, result->body_length);
}

static void cancel(void *command)
{
    command_cancel(command);
}

void serve_command(const struct call *call)
{
    struct problem problem;
    struct command *command = NULL;
    cJSON *fields = parse_body(&call->request->body, &problem);

    if (fields && add_url_fields(call->match, fields, &problem)) {
        command = command_parse(call->bus, call->match->route->op, fields, &problem);
    }
    if (command) {
        char source[CALL_SOURCE_SIZE];
        call_format_source(call, source);
        request_defer(call->request, cancel, command);
        command_submit(command, &(struct command_origin){.source = source,
                                                         .may_write = call->admission.may_write,
                                                         .done = on_done,
                                                         .context = call->request});
    } else {
        reply_problem(call->request, &problem);
    }
    cJSON_Delete(fields);
}
