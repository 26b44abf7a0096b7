#include "bridges/common/command/fields.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

const cJSON *field_find(const cJSON *fields, const char *name)
{
    return cJSON_GetObjectItemCaseSensitive(fields, name);
}

const char *field_spelling(const cJSON *field, char buffer[FIELD_NUMBER_SIZE])
{
    if (cJSON_IsNumber(field) && !field->valuestring) {
        snprintf(buffer, FIELD_NUMBER_SIZE, "%.17g", field->valuedouble);
        return buffer;
    }
    return cJSON_IsNumber(field) || cJSON_IsString(field) ? field->valuestring : NULL;
}

static bool is_listed(const char *list, const char *name)
{
    for (size_t length; (length = strcspn(list, " ")) > 0; list += length + 1) {
        if (strlen(name) == length && memcmp(list, name, length) == 0) {
            return true;
        }
    }
    return false;
}

bool fields_check_names(const cJSON *fields, const char *required, const char *optional,
                        struct reason *why)
{
    for (const cJSON *field = fields ? fields->child : NULL; field; field = field->next) {
        if (!is_listed(required, field->string) && !is_listed(optional, field->string)) {
            char known[200];
            int length = snprintf(known, sizeof known, "%s%s", required, optional);
            return reason_set(why, "unknown field \"%.40s\"; this request takes %s%.*s",
                              field->string, length > 0 ? "only: " : "none",
                              length > 0 ? length - 1 : 0, known);
        }
    }
    for (int length; (length = (int)strcspn(required, " ")) > 0; required += length + 1) {
        char name[FIELD_NUMBER_SIZE];
        snprintf(name, sizeof name, "%.*s", length, required);
        if (!field_find(fields, name)) {
            return reason_set(why, "\"%s\" is missing; this request needs it", name);
        }
    }
    return true;
}

bool field_as_hex(const cJSON *field, const char *what, uint32_t max, uint32_t *value,
                  struct reason *why)
{
    char buffer[FIELD_NUMBER_SIZE];
    const char *text = field_spelling(field, buffer);

    if (!field) {
        return true;
    }
    /* The number 1e3 is not the address 0x1E3. */
    if (!text || (cJSON_IsNumber(field) && text[strspn(text, "0123456789")])) {
        return reason_set(why, "%s must be a string in hex, such as \"%s\"", what,
                          max > UINT8_MAX ? "0x7100" : "0x35");
    }
    return notation_parse_hex(text, what, max, value, why);
}

bool field_as_count(const cJSON *field, uint32_t min, uint32_t max, uint32_t *value,
                    struct reason *why)
{
    char buffer[FIELD_NUMBER_SIZE];
    const char *text = field_spelling(field, buffer);

    if (field && !text) {
        return reason_set(why, "%s must be a whole number from %u to %u", field->string, min, max);
    }
    return !field || notation_parse_count(text, field->string, min, max, value, why);
}

bool field_as_text(const cJSON *field, const char **text, struct reason *why)
{
    if (cJSON_IsString(field)) {
        *text = field->valuestring;
    }
    return !field || cJSON_IsString(field) ||
           reason_set(why, "%s must be a string; put it in quotes", field->string);
}

bool field_as_bool(const cJSON *field, bool *value, struct reason *why)
{
    static const char *const words[] = {"false", "true", "0", "1", "off", "on"};
    char buffer[FIELD_NUMBER_SIZE];
    const char *text =
        cJSON_IsBool(field) ? words[cJSON_IsTrue(field) ? 1 : 0] : field_spelling(field, buffer);

    for (size_t i = 0; text && i < sizeof words / sizeof *words; i++) {
        if (strcasecmp(text, words[i]) == 0) {
            *value = i % 2 == 1;
            return true;
        }
    }
    return !field || reason_set(why, "%s must be true or false", field->string);
}
