#include "config/yaml_fields.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "config/spelling.h"
#include "protocol/wire/device_address.h"

/* One word of a list that is separated by spaces. Its length is 0 past the end. */
struct word {
    const char *text;
    size_t length;
};

static struct word word_at(const char *text)
{
    text += strspn(text, " ");
    return (struct word){text, strcspn(text, " ")};
}

static struct word word_after(struct word word)
{
    return word_at(word.text + word.length);
}

static bool find_word(const char *words, const char *text,
                      int (*compare)(const char *, const char *, size_t), unsigned *position)
{
    unsigned index = 0;
    for (struct word word = word_at(words); word.length > 0; word = word_after(word), index++) {
        if (compare(text, word.text, word.length) == 0 && text[word.length] == '\0') {
            *position = index;
            return true;
        }
    }
    return false;
}

static void report_unknown_key(const struct yaml_value *entry, const char *keys)
{
    /* Without a space after the colon, YAML takes the value, perhaps a secret, into the key. */
    size_t length = strcspn(entry->key, ":=");
    struct word nearest = word_at(keys);
    size_t least = SIZE_MAX;

    for (struct word word = nearest; word.length > 0; word = word_after(word)) {
        size_t distance = spelling_distance(entry->key, length, word.text, word.length);
        bool is_part = length >= 3 && (memmem(word.text, word.length, entry->key, length) ||
                                       memmem(entry->key, length, word.text, word.length));
        distance = is_part && distance > 2 ? 2 : distance;
        if (distance < least) {
            least = distance;
            nearest = word;
        }
    }
    if (least == 0 && entry->key[length] != '\0') {
        yaml_error(entry, "write a colon and a space after \"%.*s\"", (int)length, entry->key);
    } else if (least > 2 && entry->kind == YAML_KIND_EMPTY) {
        /* It may be the rest of a secret that has a comma. */
        yaml_error(entry,
                   "unknown key with no value; put a value that has a comma in quotes. "
                   "The keys here are: %s",
                   keys);
    } else if (least > 2) {
        yaml_error(entry, "unknown key \"%.*s\"; the nearest is \"%.*s\". The keys here are: %s",
                   (int)length, entry->key, (int)nearest.length, nearest.text, keys);
    } else {
        yaml_error(entry, "unknown key \"%.*s\"; did you mean \"%.*s\"?", (int)length, entry->key,
                   (int)nearest.length, nearest.text);
    }
}

static bool is_readable(const struct yaml_value *value)
{
    return value && value->kind != YAML_KIND_FAULTY;
}

bool yaml_as_map(const struct yaml_value *value, const char *keys)
{
    unsigned position;

    if (!is_readable(value)) {
        return false;
    }
    if (value->kind != YAML_KIND_MAP && value->kind != YAML_KIND_EMPTY) {
        return yaml_error(value, "%s takes \"key: value\" entries here%s%s", value->key,
                          keys ? "; the keys are: " : "", keys ? keys : "");
    }
    for (const struct yaml_value *entry = value->first; keys && entry; entry = entry->next) {
        if (!find_word(keys, entry->key, strncmp, &position)) {
            report_unknown_key(entry, keys);
        }
    }
    return true;
}

bool yaml_as_list(const struct yaml_value *value)
{
    return is_readable(value) &&
           (value->kind == YAML_KIND_LIST || value->kind == YAML_KIND_EMPTY ||
            yaml_error(value, "%s must be a list; write [a, b], or start each item with \"- \"",
                       value->key));
}

struct yaml_value *yaml_require(const struct yaml_value *map, const char *key)
{
    struct yaml_value *entry = yaml_get(map, key);
    if (!entry && map && (map->kind == YAML_KIND_MAP || map->kind == YAML_KIND_EMPTY)) {
        yaml_error(map, "%s lacks the key \"%s\"; add it", map->key, key);
    }
    return entry;
}

bool yaml_as_text(const struct yaml_value *value, const char **text)
{
    if (!is_readable(value)) {
        return false;
    }
    if (value->kind == YAML_KIND_LIST || value->kind == YAML_KIND_MAP) {
        yaml_error(value, "%s takes one value, not a %s; if it is text, put it in quotes",
                   value->key, value->kind == YAML_KIND_LIST ? "list" : "mapping");
        return false;
    }
    if (value->kind == YAML_KIND_EMPTY || *value->text == '\0') {
        yaml_error(value, "%s has no value; give it one, or remove it", value->key);
        return false;
    }
    *text = value->text;
    return true;
}

bool yaml_as_bool(const struct yaml_value *value, bool *result)
{
    const char *text;
    unsigned position;

    if (!yaml_as_text(value, &text)) {
        return false;
    }
    if (!find_word("false true no yes off on 0 1", text, strncasecmp, &position)) {
        return yaml_error(value, "%s is \"%.60s\"; write true or false", value->key, text);
    }
    *result = position % 2 == 1;
    return true;
}

bool yaml_as_count(const struct yaml_value *value, uint32_t min, uint32_t max, uint32_t *count)
{
    const char *text;
    struct reason why;
    return yaml_as_text(value, &text) &&
           (notation_parse_count(text, value->key, min, max, count, &why) ||
            yaml_error(value, "%s", why.text));
}

bool yaml_as_number(const struct yaml_value *value, double min, double max, double *number)
{
    const char *text;
    char *end;

    if (!yaml_as_text(value, &text)) {
        return false;
    }
    double parsed = strtod(text, &end);
    bool decimal = *end == '\0' && text[strspn(text, "+-.0123456789eE")] == '\0';
    if (!decimal || !isfinite(parsed) || parsed < min || parsed > max) {
        return yaml_error(value, "%s is \"%.60s\"; write a decimal number from %g to %g",
                          value->key, text, min, max);
    }
    *number = parsed;
    return true;
}

bool yaml_as_choice(const struct yaml_value *value, const char *choices, unsigned *position)
{
    const char *text;
    return yaml_as_text(value, &text) &&
           (find_word(choices, text, strncasecmp, position) ||
            yaml_error(value, "%s is \"%.60s\"; write one of: %s", value->key, text, choices));
}

static bool parse_hex(const struct yaml_value *value, const char *text, uint32_t max,
                      uint32_t *number)
{
    struct reason why;
    return notation_parse_hex(text, value->key, max, number, &why) ||
           yaml_error(value, "%s", why.text);
}

bool yaml_as_hex(const struct yaml_value *value, uint32_t max, uint32_t *number)
{
    const char *text;
    return yaml_as_text(value, &text) && parse_hex(value, text, max, number);
}

bool yaml_as_hex_range(const struct yaml_value *value, uint32_t max, uint32_t *first,
                       uint32_t *last)
{
    const char *text;
    char start[64];
    uint32_t from = 0;
    uint32_t to = 0;

    if (!yaml_as_text(value, &text)) {
        return false;
    }
    const char *dash = strchr(text, '-');
    snprintf(start, sizeof start, "%.*s", (int)strcspn(text, "-"), text);
    if (!parse_hex(value, start, max, &from) ||
        !parse_hex(value, dash ? dash + 1 : text, max, &to)) {
        return false;
    }
    if (from > to) {
        return yaml_error(value, "the range \"%.60s\" runs backwards; write the lower end first",
                          text);
    }
    *first = from;
    *last = to;
    return true;
}

bool yaml_as_address(const struct yaml_value *value, uint16_t *address)
{
    uint32_t number = 0;
    if (!yaml_as_hex(value, UINT16_MAX, &number)) {
        return false;
    }
    *address = (uint16_t)number;
    return true;
}

bool yaml_as_device(const struct yaml_value *value, uint8_t *device)
{
    uint32_t number = 0;
    if (!yaml_as_hex(value, TTC_DEVICE_COUNT - 1, &number)) {
        return false;
    }
    *device = (uint8_t)number;
    return true;
}

bool yaml_as_byte_order(const struct yaml_value *value, enum ttc_byte_order *order)
{
    const char *text;
    struct reason why;
    return yaml_as_text(value, &text) &&
           (notation_parse_byte_order(text, order, &why) || yaml_error(value, "%s", why.text));
}

bool yaml_version_is_readable(const struct yaml_value *root, uint32_t newest)
{
    const struct yaml_value *value = yaml_get(root, "version");
    uint32_t version = newest;

    yaml_as_count(value, 1, UINT16_MAX, &version);
    return version <= newest ||
           yaml_error(value,
                      "the file has format version %u, and this ttgate reads up to %u; "
                      "upgrade ttgate",
                      (unsigned)version, (unsigned)newest);
}
