#include "bridges/common/json_reader.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "bridges/common/memory.h"

struct cursor {
    const char *next;
    const char *end;
    bool in_string;
    bool escaped;
};

/* Steps over one byte, and keeps track of strings. */
static void advance(struct cursor *cursor)
{
    char byte = *cursor->next++;
    if (byte == '"' && !cursor->escaped) {
        cursor->in_string = !cursor->in_string;
    }
    cursor->escaped = cursor->in_string && byte == '\\' && !cursor->escaped;
}

static bool check_encoding(const char *text, size_t length, struct reason *why)
{
    for (size_t at = 0, size = 0; at < length; at += size) {
        size = notation_utf8_length(text + at, length - at);
        if (size == 0 || text[at] == '\0') {
            return reason_set(why, "the JSON is not UTF-8 text at byte %zu; send it as UTF-8",
                              at + 1);
        }
    }
    return true;
}

/* cJSON takes any control character for a space, and a \u with other than hex digits for a NUL,
 * which would end the string there. */
static bool check_character(struct cursor cursor, struct reason *why)
{
    unsigned char byte = (unsigned char)*cursor.next;
    char digits[5] = "";

    if (byte < ' ' && (cursor.in_string || !strchr("\t\r\n", byte))) {
        return reason_set(why,
                          "the JSON holds the control character 0x%02X; remove it, or in a string "
                          "write \\u%04X",
                          byte, byte);
    }
    if (!cursor.escaped || byte != 'u') {
        return true;
    }
    memcpy(digits, cursor.next + 1, cursor.end - cursor.next > 4 ? 4 : 0);
    if (strspn(digits, "0123456789ABCDEFabcdef") < 4) {
        return reason_set(why, "a JSON string holds \\u without four hex digits; write a "
                               "backslash as \\\\");
    }
    return strcmp(digits, "0000") != 0 ||
           reason_set(why, "a JSON string holds \\u0000; send such bytes as hex data");
}

static bool check_depth_and_escapes(struct cursor cursor, struct reason *why)
{
    for (int depth = 0; cursor.next < cursor.end; advance(&cursor)) {
        if (!check_character(cursor, why)) {
            return false;
        }
        if (!cursor.in_string) {
            depth += (*cursor.next == '{' || *cursor.next == '[');
            depth -= (*cursor.next == '}' || *cursor.next == ']');
        }
        if (depth > JSON_MAX_DEPTH) {
            return reason_set(why, "the JSON nests deeper than %d levels", JSON_MAX_DEPTH);
        }
    }
    return true;
}

/* Numbers stand in the text in the order in which a walk of the tree meets them. */
static bool keep_spelling(cJSON *number, struct cursor *cursor, struct reason *why)
{
    while (cursor->in_string || !(*cursor->next == '-' || isdigit((unsigned char)*cursor->next))) {
        advance(cursor);
    }
    const char *start = cursor->next;
    while (cursor->next < cursor->end && strchr("0123456789+-.eE", *cursor->next)) {
        advance(cursor);
    }
    char *text = must_exist(strndup(start, (size_t)(cursor->next - start)));
    number->valuestring = text;

    const char *digits = text + (text[0] == '-');
    const char *point = strchr(digits, '.');
    if (!isdigit((unsigned char)digits[0]) ||
        (digits[0] == '0' && isdigit((unsigned char)digits[1])) ||
        (point && !isdigit((unsigned char)point[1]))) {
        return reason_set(why, "%.40s is not a JSON number; write it plainly, as in 7 or 0.5",
                          text);
    }
    return isfinite(number->valuedouble) || reason_set(why, "the number %.40s is too large", text);
}

static bool check_keys(const cJSON *object, struct reason *why)
{
    if (cJSON_GetArraySize(object) > JSON_MAX_MEMBERS) {
        return reason_set(why, "a JSON object has more than %d members", JSON_MAX_MEMBERS);
    }
    for (const cJSON *member = object->child; member; member = member->next) {
        if (cJSON_GetObjectItemCaseSensitive(object, member->string) != member) {
            return reason_set(why, "\"%.40s\" is given twice; keep one", member->string);
        }
    }
    return true;
}

static bool check_tree(cJSON *item, struct cursor *cursor, struct reason *why)
{
    if (cJSON_IsNumber(item)) {
        return keep_spelling(item, cursor, why);
    }
    if (cJSON_IsObject(item) && !check_keys(item, why)) {
        return false;
    }
    for (cJSON *child = item->child; child; child = child->next) {
        if (!check_tree(child, cursor, why)) {
            return false;
        }
    }
    return true;
}

cJSON *json_parse(const char *text, size_t length, struct reason *why)
{
    if (length == 0) {
        reason_set(why, "the JSON is empty; send a value");
        return NULL;
    }
    struct cursor cursor = {.next = text, .end = text + length};
    if (!check_encoding(text, length, why) || !check_depth_and_escapes(cursor, why)) {
        return NULL;
    }
    const char *stop = text;
    cJSON *root = cJSON_ParseWithLengthOpts(text, length, &stop, false);
    while (root && stop < cursor.end && isspace((unsigned char)*stop)) {
        stop++;
    }
    if (!root || stop < cursor.end) {
        reason_set(why,
                   "the JSON is not valid at byte %zu; keys, text and hex numbers need double "
                   "quotes",
                   (size_t)(stop - text) + 1);
    } else if (check_tree(root, &cursor, why)) {
        return root;
    }
    cJSON_Delete(root);
    return NULL;
}
