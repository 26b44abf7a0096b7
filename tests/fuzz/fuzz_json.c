/* The reader takes nothing but JSON, and keeps each number's spelling. What the writer makes of
 * any text or number is JSON, and reads back the same. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "bridges/common/json_reader.h"
#include "tests/fuzz/rig/fuzz.h"
#include "tests/fuzz/rig/json_grammar.h"

static void write_tree(const cJSON *item, struct json_writer *json)
{
    if (cJSON_IsObject(item) || cJSON_IsArray(item)) {
        (cJSON_IsObject(item) ? json_begin_object : json_begin_array)(json, item->string);
        for (const cJSON *child = item->child; child; child = child->next) {
            write_tree(child, json);
        }
        (cJSON_IsObject(item) ? json_end_object : json_end_array)(json);
    } else if (cJSON_IsNumber(item)) {
        REQUIRE(strtod(item->valuestring, NULL) == item->valuedouble);
        json_double(json, item->string, item->valuedouble);
    } else if (cJSON_IsBool(item)) {
        json_bool(json, item->string, cJSON_IsTrue(item));
    } else {
        json_string(json, item->string, item->valuestring);
    }
}

static void check_reader(const char *text, size_t length)
{
    struct reason why = {""};
    struct json_writer json = {0};
    cJSON *tree = json_parse(text, length, &why);

    if (!tree) {
        REQUIRE(why.text[0] != '\0');
        return;
    }
    size_t mark = length >= 3 && memcmp(text, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
    REQUIRE(is_json(text + mark, length - mark));
    write_tree(tree, &json);
    cJSON *again = json_parse(json.text, json.length, &why);
    REQUIRE(again && cJSON_Compare(tree, again, true));
    require_json(&json);
    cJSON_Delete(again);
    cJSON_Delete(tree);
}

static void check_writer(struct input input)
{
    struct json_writer json = {0};
    double wide = 0;
    float narrow = 0;

    json_text(&json, NULL, (const char *)input.next, input.size);
    require_json(&json);

    take_bytes(&input, &wide, sizeof wide);
    json_double(&json, NULL, wide);
    REQUIRE(isfinite(wide) ? strtod(json.text, NULL) == wide : strcmp(json.text, "null") == 0);
    require_json(&json);

    take_bytes(&input, &narrow, sizeof narrow);
    json_float(&json, NULL, narrow);
    REQUIRE(isfinite(narrow) ? strtof(json.text, NULL) == narrow : strcmp(json.text, "null") == 0);
    require_json(&json);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    check_reader((const char *)data, size);
    check_writer((struct input){data, size});
    return 0;
}
