#include "bridges/mqtt/commands/request.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "bridges/common/json_reader.h"
#include "bridges/common/memory.h"

/* With the field, an op is the first command; without it, the second. */
static const struct {
    const char *name;
    const char *field;
    enum command_op with;
    enum command_op without;
} ops[] = {
    {"read", "", COMMAND_READ, COMMAND_READ},
    {"write", "tag", COMMAND_WRITE_TAG, COMMAND_WRITE},
    {"state", "state", COMMAND_SET_STATE, COMMAND_GET_STATE},
    {"state_after_reset", "state", COMMAND_SET_STATE_AFTER_RESET, COMMAND_GET_STATE_AFTER_RESET},
    {"groups", "groups", COMMAND_SET_GROUPS, COMMAND_GET_GROUPS},
    {"scan", "", COMMAND_SCAN, COMMAND_SCAN},
    {"call", "", COMMAND_CALL, COMMAND_CALL},
};

static uint64_t mix(uint64_t hash, uint64_t value)
{
    hash = (hash ^ value) * UINT64_C(0x9E3779B97F4A7C15);
    hash = (hash ^ hash >> 32) * UINT64_C(0xD6E8FEB86659FD93);
    return hash ^ hash >> 29;
}

static uint64_t mix_text(uint64_t hash, const char *text)
{
    for (; text && *text; text++) {
        hash = mix(hash, (uint8_t)*text);
    }
    return mix(hash, 0);
}

static uint64_t fingerprint_of(const cJSON *item)
{
    uint64_t hash =
        mix_text(mix_text(mix(1, (uint64_t)item->type), item->string), item->valuestring);
    uint64_t members = 0;

    for (const cJSON *child = item->child; child; child = child->next) {
        uint64_t part = fingerprint_of(child);
        members = cJSON_IsObject(item) ? members + part : mix(members, part);
    }
    return mix(hash, members);
}

static bool read_id(const cJSON *id, struct mqtt_request *request, struct problem *problem)
{
    struct json_writer json = {0};

    if (!id || cJSON_IsNull(id)) {
        return true;
    }
    if (!(cJSON_IsString(id) || cJSON_IsNumber(id)) ||
        strlen(id->valuestring) > REQUEST_MAX_ID_LENGTH) {
        return problem_set(problem, PROBLEM_BAD_REQUEST,
                           "id must be a string or a number, of at most %d bytes",
                           REQUEST_MAX_ID_LENGTH);
    }
    if (cJSON_IsString(id)) {
        json_string(&json, NULL, id->valuestring);
    } else {
        json_raw(&json, NULL, id->valuestring, strlen(id->valuestring));
    }
    request->id = json.text;
    return true;
}

static bool read_expires(const cJSON *expires, struct mqtt_request *request,
                         struct problem *problem)
{
    if (!expires || cJSON_IsNull(expires)) {
        return true;
    }
    request->expires = true;
    request->expires_ms = expires->valuedouble;
    return cJSON_IsNumber(expires) ||
           problem_set(problem, PROBLEM_BAD_REQUEST,
                       "expires must be a number: Unix time in milliseconds, as ts is");
}

static bool read_op(const cJSON *op, struct mqtt_request *request, struct problem *problem)
{
    for (size_t i = 0; cJSON_IsString(op) && i < sizeof ops / sizeof *ops; i++) {
        if (strcasecmp(op->valuestring, ops[i].name) == 0) {
            bool with = cJSON_GetObjectItemCaseSensitive(request->fields, ops[i].field) != NULL;
            request->op = with ? ops[i].with : ops[i].without;
            return true;
        }
    }
    return problem_set(problem, PROBLEM_BAD_REQUEST,
                       "op must be read, write, state, scan, groups, state_after_reset or call");
}

/* Reads a member that is the bridge's own, and removes it. */
static bool take(struct mqtt_request *request, const char *key,
                 bool (*read)(const cJSON *, struct mqtt_request *, struct problem *),
                 struct problem *problem)
{
    bool good = read(cJSON_GetObjectItemCaseSensitive(request->fields, key), request, problem);

    cJSON_DeleteItemFromObjectCaseSensitive(request->fields, key);
    return good;
}

/* Dashboards send labels and text without quotes. Broken JSON must not pass as such. */
static cJSON *parse_bare_text(const char *payload, size_t length)
{
    while (length > 0 && isspace((uint8_t)payload[0])) {
        payload++;
        length--;
    }
    while (length > 0 && isspace((uint8_t)payload[length - 1])) {
        length--;
    }
    if (length == 0 || strchr("{[\"", payload[0])) {
        return NULL;
    }
    for (size_t at = 0, step; at < length; at += step) {
        step = notation_utf8_length(payload + at, length - at);
        if (step == 0 || (uint8_t)payload[at] < ' ') {
            return NULL;
        }
    }
    char *text = must_exist(strndup(payload, length));
    cJSON *value = must_exist(cJSON_CreateString(text));
    free(text);
    return value;
}

static bool parse_fields(bool for_tag, const char *payload, size_t length,
                         struct mqtt_request *request, struct problem *problem)
{
    struct reason why;
    cJSON *parsed = json_parse(payload, length, &why);

    if (!parsed && for_tag) {
        parsed = parse_bare_text(payload, length);
    }
    if (!parsed) {
        return problem_set(problem, PROBLEM_BAD_REQUEST, "%s", why.text);
    }
    request->fields = parsed;
    if (for_tag && !cJSON_IsObject(parsed)) {
        request->is_bare = true;
        request->fields = must_exist(cJSON_CreateObject());
        cJSON_AddItemToObject(request->fields, "value", parsed);
    }
    return cJSON_IsObject(request->fields) ||
           problem_set(problem, PROBLEM_BAD_REQUEST,
                       "a command is a JSON object, such as {\"id\":1,\"op\":\"scan\"}");
}

bool mqtt_request_parse(const char *tag, const char *payload, size_t length,
                        struct mqtt_request *request, struct problem *problem)
{
    *request = (struct mqtt_request){.op = COMMAND_WRITE_TAG};
    if (length > REQUEST_MAX_SIZE) {
        return problem_set(problem, PROBLEM_TOO_LARGE, "a command may have %d bytes; this has %zu",
                           REQUEST_MAX_SIZE, length);
    }
    if (!parse_fields(tag != NULL, payload, length, request, problem)) {
        return false;
    }
    request->fingerprint = fingerprint_of(request->fields);
    if (!take(request, "id", read_id, problem) ||
        !take(request, "expires", read_expires, problem)) {
        return false;
    }
    if (!tag) {
        return take(request, "op", read_op, problem);
    }
    if (cJSON_GetObjectItemCaseSensitive(request->fields, "tag")) {
        return problem_set(problem, PROBLEM_BAD_REQUEST,
                           "the topic names the tag; remove the field \"tag\"");
    }
    must_exist(cJSON_AddStringToObject(request->fields, "tag", tag));
    return true;
}

bool mqtt_request_fit_to_tag(struct mqtt_request *request, const struct ttc_tag *tag,
                             struct problem *problem)
{
    const cJSON *value = cJSON_GetObjectItemCaseSensitive(request->fields, "value");

    if (!request->is_bare || !(cJSON_IsNumber(value) || cJSON_IsBool(value))) {
        return true;
    }
    const char *word = cJSON_IsTrue(value) ? "true" : "false";
    const char *text = cJSON_IsNumber(value) ? value->valuestring : word;
    double number = cJSON_IsNumber(value) ? value->valuedouble : cJSON_IsTrue(value);

    if (tag->type.kind == TTC_STRING || tag->type.kind == TTC_BYTES) {
        cJSON_ReplaceItemInObjectCaseSensitive(request->fields, "value",
                                               must_exist(cJSON_CreateString(text)));
        return true;
    }
    for (size_t i = 0; i < tag->label_count; i++) {
        if (strcasecmp(tag->labels[i].text, text) == 0 &&
            ttc_tag_value(tag, (union ttc_number){.i = tag->labels[i].raw}) != number) {
            return problem_set(problem, PROBLEM_BAD_REQUEST,
                               "%s could be that value or this tag's label; send {\"value\":%s} "
                               "for the value, or \"%s\" in quotes for the label",
                               text, text, tag->labels[i].text);
        }
    }
    return true;
}

void mqtt_request_free(struct mqtt_request *request)
{
    free(request->id);
    cJSON_Delete(request->fields);
}
