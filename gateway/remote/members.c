#include "gateway/remote/members.h"

#include <math.h>
#include <string.h>

static const double exact_limit = 9007199254740992.0;

const cJSON *member(const cJSON *object, const char *key)
{
    return cJSON_IsObject(object) ? cJSON_GetObjectItemCaseSensitive(object, key) : NULL;
}

bool member_is_true(const cJSON *object, const char *key)
{
    return cJSON_IsTrue(member(object, key));
}

const char *member_text(const cJSON *object, const char *key)
{
    return cJSON_GetStringValue(member(object, key));
}

bool member_equals(const cJSON *object, const char *key, const char *text)
{
    const char *found = member_text(object, key);
    return found && strcmp(found, text) == 0;
}

const cJSON *member_first(const cJSON *object, const char *key)
{
    const cJSON *list = member(object, key);
    return cJSON_IsArray(list) ? list->child : NULL;
}

int member_count(const cJSON *object, const char *key)
{
    return cJSON_GetArraySize(member(object, key));
}

bool member_lists(const cJSON *object, const char *key, const char *text)
{
    for (const cJSON *item = member_first(object, key); item; item = item->next) {
        if (cJSON_IsString(item) && strcmp(item->valuestring, text) == 0) {
            return true;
        }
    }
    return false;
}

static void copy_value(const cJSON *item, const char *key, struct json_writer *json)
{
    double number = item->valuedouble;

    if (cJSON_IsObject(item)) {
        json_begin_object(json, key);
        members_copy(item, json);
        json_end_object(json);
    } else if (cJSON_IsArray(item)) {
        json_begin_array(json, key);
        members_copy(item, json);
        json_end_array(json);
    } else if (cJSON_IsNumber(item) && fabs(number) < exact_limit && number == trunc(number)) {
        json_int(json, key, (int64_t)number);
    } else if (cJSON_IsNumber(item)) {
        json_double(json, key, number);
    } else if (cJSON_IsBool(item)) {
        json_bool(json, key, cJSON_IsTrue(item));
    } else {
        json_string(json, key, cJSON_GetStringValue(item));
    }
}

void members_copy(const cJSON *object, struct json_writer *json)
{
    for (const cJSON *item = object ? object->child : NULL; item; item = item->next) {
        copy_value(item, item->string, json);
    }
}

static const char *join(const cJSON *first, struct arena *arena)
{
    size_t size = 1;

    for (const cJSON *item = first; item; item = item->next) {
        size += cJSON_IsString(item) ? strlen(item->valuestring) + 1 : 0;
    }
    char *text = arena_allocate(arena, size, 1);
    char *out = text;
    for (const cJSON *item = first; item; item = item->next) {
        if (cJSON_IsString(item)) {
            out = stpcpy(stpcpy(out, out > text ? " " : ""), item->valuestring);
        }
    }
    return text;
}

const char *member_show(const cJSON *object, const char *key, struct arena *arena)
{
    const cJSON *item = member(object, key);
    struct json_writer json = {0};

    if (!item || cJSON_IsNull(item) || cJSON_IsString(item)) {
        return cJSON_GetStringValue(item);
    }
    if (cJSON_IsArray(item) && (!item->child || cJSON_IsString(item->child))) {
        return item->child ? join(item->child, arena) : "none";
    }
    copy_value(item, NULL, &json);
    const char *text = arena_copy(arena, json.text, json.length);
    json_free(&json);
    return text;
}

const char *member_show_state(const cJSON *object, struct arena *arena)
{
    const char *state = member_text(object, "state");
    const char *code = member_text(object, "state_code");

    if (!state) {
        return code ? arena_format(arena, "code %s", code) : NULL;
    }
    return arena_format(arena, "%s%s", state, member_is_true(object, "safe") ? ", safe" : "");
}

const char *member_show_error(const cJSON *object, struct arena *arena)
{
    const char *error = member_text(object, "error");
    const char *meaning = member_text(object, "meaning");

    return error ? arena_format(arena, "error %s: %s", error, meaning ? meaning : "") : NULL;
}
