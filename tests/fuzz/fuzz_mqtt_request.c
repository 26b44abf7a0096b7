/* A payload on the command topic and on a tag's: its id can be echoed, only the topic names the
 * tag, and a repeat is known whatever its spacing and order of keys. */
#include <string.h>

#include "bridges/common/json_reader.h"
#include "bridges/mqtt/commands/request.h"
#include "tests/fuzz/rig/fuzz.h"
#include "tests/fuzz/rig/json_grammar.h"

static bool has(const struct mqtt_request *request, const char *key)
{
    return cJSON_GetObjectItemCaseSensitive(request->fields, key) != NULL;
}

static void write_backwards(const cJSON *item, struct json_writer *json)
{
    int count = cJSON_GetArraySize(item);

    if (cJSON_IsObject(item) || cJSON_IsArray(item)) {
        (cJSON_IsObject(item) ? json_begin_object : json_begin_array)(json, item->string);
        for (int i = 0; i < count; i++) {
            write_backwards(cJSON_GetArrayItem(item, cJSON_IsObject(item) ? count - 1 - i : i),
                            json);
        }
        (cJSON_IsObject(item) ? json_end_object : json_end_array)(json);
    } else if (cJSON_IsNumber(item)) {
        json_raw(json, item->string, item->valuestring, strlen(item->valuestring));
    } else if (cJSON_IsBool(item)) {
        json_bool(json, item->string, cJSON_IsTrue(item));
    } else {
        json_string(json, item->string, item->valuestring);
    }
}

static void check_repeat(const char *tag, const cJSON *tree, const struct mqtt_request *first)
{
    struct json_writer json = {0};
    struct mqtt_request again;
    struct problem problem;

    write_backwards(tree, &json);
    REQUIRE(mqtt_request_parse(tag, json.text, json.length, &again, &problem));
    REQUIRE(again.fingerprint == first->fingerprint && again.op == first->op);
    REQUIRE(first->id ? again.id && strcmp(again.id, first->id) == 0 : !again.id);
    mqtt_request_free(&again);
    json_free(&json);
}

static void check(const char *tag, const char *payload, size_t length, const cJSON *tree)
{
    struct mqtt_request request;
    struct problem problem = {0};

    if (!mqtt_request_parse(tag, payload, length, &request, &problem)) {
        require_problem(&problem);
    } else {
        const cJSON *named = cJSON_GetObjectItemCaseSensitive(request.fields, "tag");
        REQUIRE(cJSON_IsObject(request.fields) && request.op < COMMAND_OP_COUNT);
        REQUIRE(!has(&request, "id") && !has(&request, "expires"));
        REQUIRE(tag ? request.op == COMMAND_WRITE_TAG && strcmp(named->valuestring, tag) == 0
                    : tree && !has(&request, "op"));
        if (tree) {
            check_repeat(tag, tree, &request);
        }
    }
    REQUIRE(!request.id || is_json(request.id, strlen(request.id)));
    mqtt_request_free(&request);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct reason why;
    cJSON *tree = json_parse((const char *)data, size, &why);

    check(NULL, (const char *)data, size, tree);
    check("speed", (const char *)data, size, tree);
    cJSON_Delete(tree);
    return 0;
}
