#include "tests/fuzz/rig/json_grammar.h"

#include <string.h>

#include "tests/fuzz/rig/fuzz.h"

#define DIGITS "0123456789"

bool is_utf8(const char *text, size_t length)
{
    static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};

    for (struct input rest = {(const uint8_t *)text, length}; rest.size > 0;) {
        uint32_t code = take_byte(&rest);
        unsigned more = (code >= 0xC0) + (code >= 0xE0) + (code >= 0xF0);
        if (code >= 0xF8 || (code >= 0x80 && more == 0)) {
            return false;
        }
        code &= 0x7FU >> more;
        for (unsigned i = 0; i < more; i++) {
            uint8_t next = take_byte(&rest);
            if (next >> 6 != 2) {
                return false;
            }
            code = code << 6 | (next & 0x3F);
        }
        if (code < least[more] || code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF)) {
            return false;
        }
    }
    return true;
}

/* Each of these takes what it names from the front, and tells whether that was there. */
static bool one_of(struct input *rest, const char *set)
{
    while (rest->size > 0 && *set && *set != (char)*rest->next) {
        set++;
    }
    return rest->size > 0 && *set && take_byte(rest);
}

static bool run_of(struct input *rest, const char *set)
{
    size_t before = rest->size;
    while (one_of(rest, set)) {
    }
    return rest->size < before;
}

static bool mark(struct input *rest, const char *which)
{
    run_of(rest, " \t\r\n");
    return one_of(rest, which);
}

static bool letters(struct input *rest, const char *word)
{
    while (*word && take_byte(rest) == (uint8_t)*word) {
        word++;
    }
    return *word == '\0';
}

static bool number(struct input *rest)
{
    one_of(rest, "-");
    if (!(one_of(rest, "0") || run_of(rest, DIGITS)) ||
        (one_of(rest, ".") && !run_of(rest, DIGITS))) {
        return false;
    }
    if (!one_of(rest, "eE")) {
        return true;
    }
    one_of(rest, "+-");
    return run_of(rest, DIGITS);
}

static bool escape(struct input *rest)
{
    if (!one_of(rest, "u")) {
        return one_of(rest, "\"\\/bfnrt");
    }
    int count = 0;
    while (count < 4 && one_of(rest, DIGITS "abcdefABCDEF")) {
        count++;
    }
    return count == 4;
}

static bool rest_of_string(struct input *rest)
{
    for (uint8_t byte = take_byte(rest); byte != '"'; byte = take_byte(rest)) {
        if (byte < ' ' || (byte == '\\' && !escape(rest))) {
            return false;
        }
    }
    return true;
}

static bool value(struct input *rest);

static bool member(struct input *rest)
{
    return mark(rest, "\"") && rest_of_string(rest) && mark(rest, ":") && value(rest);
}

static bool rest_of_list(struct input *rest, bool (*item)(struct input *), const char *end)
{
    if (mark(rest, end)) {
        return true;
    }
    while (item(rest)) {
        if (!mark(rest, ",")) {
            return mark(rest, end);
        }
    }
    return false;
}

static bool value(struct input *rest)
{
    return mark(rest, "{")    ? rest_of_list(rest, member, "}")
           : mark(rest, "[")  ? rest_of_list(rest, value, "]")
           : mark(rest, "\"") ? rest_of_string(rest)
           : mark(rest, "t")  ? letters(rest, "rue")
           : mark(rest, "f")  ? letters(rest, "alse")
           : mark(rest, "n")  ? letters(rest, "ull")
                              : number(rest);
}

bool is_json(const char *text, size_t length)
{
    struct input rest = {(const uint8_t *)text, length};
    bool valid = is_utf8(text, length) && value(&rest);

    run_of(&rest, " \t\r\n");
    return valid && rest.size == 0;
}

void require_json(struct json_writer *json)
{
    REQUIRE(is_json(json->text, json->length));
    json_free(json);
}

void require_problem(const struct problem *problem)
{
    struct json_writer json = {0};

    REQUIRE(problem_status(problem->code) >= 400 && problem->detail.text[0] != '\0');
    json_begin_object(&json, NULL);
    problem_write_members(problem, &json);
    json_end_object(&json);
    require_json(&json);
}
