#include "config/notation.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "protocol/wire/device_address.h"

#define DECIMAL_DIGITS "0123456789"
#define HEX_DIGITS DECIMAL_DIGITS "abcdefABCDEF"

/* Trimmed text. Nothing valid is this long, so what is cut off is wrong anyway. */
struct word {
    char text[48];
};

static struct word trim(const char *text)
{
    struct word word = {{0}};
    while (isspace((unsigned char)*text)) {
        text++;
    }
    size_t length = strlen(text);
    while (length > 0 && isspace((unsigned char)text[length - 1])) {
        length--;
    }
    if (length < sizeof word.text) {
        memcpy(word.text, text, length);
        return word;
    }
    length = sizeof word.text - sizeof "...";
    while (length > 0 && ((unsigned char)text[length] & 0xC0) == 0x80) {
        length--;
    }
    snprintf(word.text, sizeof word.text, "%.*s...", (int)length, text);
    return word;
}

static bool consists_of(const char *text, const char *characters)
{
    return *text != '\0' && text[strspn(text, characters)] == '\0';
}

bool reason_set(struct reason *reason, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason->text, sizeof reason->text, format, arguments);
    va_end(arguments);
    return false;
}

static bool refuse_ambiguous(const char *digits, const char *what, uint32_t max, struct reason *why)
{
    int width = max > 0xFF ? 4 : 2;
    unsigned long long as_hex = strtoull(digits, NULL, 16);
    unsigned long long as_decimal = strtoull(digits, NULL, 10);

    if (as_hex > max) {
        return reason_set(why, "%s \"%s\" looks decimal; write it in hex: 0x%0*llX", what, digits,
                          width, as_decimal);
    }
    return reason_set(why, "%s \"%s\" could be hex or decimal; write 0x%0*llX or 0x%0*llX", what,
                      digits, width, as_hex, width, as_decimal);
}

bool notation_parse_hex(const char *text, const char *what, uint32_t max, uint32_t *value,
                        struct reason *why)
{
    const struct word given = trim(text);
    struct word bare = given;
    char *digits = bare.text;
    size_t length = strlen(digits);
    int width = max > 0xFF ? 4 : 2;
    bool marked = true;

    if (strncasecmp(digits, "0x", 2) == 0) {
        digits += 2;
    } else if (length > 0 && tolower((unsigned char)digits[length - 1]) == 'h') {
        digits[length - 1] = '\0';
    } else {
        marked = false;
    }
    if (!consists_of(digits, HEX_DIGITS)) {
        return reason_set(why, "%s \"%s\" is not a hex number; write one from 0x%0*X to 0x%0*X",
                          what, given.text, width, 0U, width, (unsigned)max);
    }
    unsigned long long number = strtoull(digits, NULL, 16);
    if (!marked && consists_of(digits, DECIMAL_DIGITS) && number > 9 &&
        strtoull(digits, NULL, 10) <= max) {
        return refuse_ambiguous(digits, what, max, why);
    }
    if (number > max) {
        return reason_set(why, "%s \"%s\" is too large; the highest is 0x%0*X", what, given.text,
                          width, (unsigned)max);
    }
    *value = (uint32_t)number;
    return true;
}

bool notation_parse_address(const char *text, uint16_t *address, struct reason *why)
{
    uint32_t value = 0;
    if (!notation_parse_hex(text, "address", UINT16_MAX, &value, why)) {
        return false;
    }
    *address = (uint16_t)value;
    return true;
}

bool notation_parse_device(const char *text, uint8_t *device, struct reason *why)
{
    uint32_t value = 0;
    if (!notation_parse_hex(text, "device", TTC_DEVICE_COUNT - 1, &value, why)) {
        return false;
    }
    *device = (uint8_t)value;
    return true;
}

bool notation_parse_count(const char *text, const char *what, uint32_t min, uint32_t max,
                          uint32_t *value, struct reason *why)
{
    const struct word word = trim(text);
    unsigned long long number = strtoull(word.text, NULL, 10);

    if (!consists_of(word.text, DECIMAL_DIGITS) || number < min || number > max) {
        return reason_set(why, "%s is \"%s\"; write a whole decimal number from %u to %u", what,
                          word.text, (unsigned)min, (unsigned)max);
    }
    *value = (uint32_t)number;
    return true;
}

bool notation_parse_bytes(const char *text, uint8_t *bytes, size_t capacity, size_t *length,
                          struct reason *why)
{
    *length = 0;
    for (const char *next = text; *next != '\0'; next += 2) {
        next += strspn(next, " \t\r\n");
        if (*next == '\0') {
            break;
        }
        if (strncasecmp(next, "0x", 2) == 0) {
            next += 2;
        }
        if (!isxdigit((unsigned char)next[0]) || !isxdigit((unsigned char)next[1])) {
            return reason_set(why,
                              "data \"%s\" is not hex at character %zu; write two hex digits for "
                              "each byte, as in \"11AB\"",
                              trim(text).text, (size_t)(next - text) + 1);
        }
        if (*length == capacity) {
            return reason_set(why, "data is longer than %zu bytes; split it", capacity);
        }
        bytes[(*length)++] = (uint8_t)strtoul((char[]){next[0], next[1], '\0'}, NULL, 16);
    }
    return *length > 0 || reason_set(why, "data is empty; write at least one byte, as in \"01\"");
}

/* The first name of each is ours. INT and UINT have 16 bits, as in IEC 61131-3. */
static const struct {
    struct ttc_type type;
    const char *names[8];
} fixed_types[] = {
    {{TTC_BOOL, 1}, {"bool", "boolean", "bit"}},
    {{TTC_UNSIGNED, 1}, {"u8", "uint8", "uint8_t", "byte", "usint", "uchar"}},
    {{TTC_UNSIGNED, 2}, {"u16", "uint16", "uint16_t", "word", "uint", "ushort"}},
    {{TTC_UNSIGNED, 4}, {"u32", "uint32", "uint32_t", "dword", "udint"}},
    {{TTC_UNSIGNED, 8}, {"u64", "uint64", "uint64_t", "lword", "qword", "ulint"}},
    {{TTC_SIGNED, 1}, {"i8", "int8", "int8_t", "s8", "sint", "sbyte"}},
    {{TTC_SIGNED, 2}, {"i16", "int16", "int16_t", "s16", "int", "short"}},
    {{TTC_SIGNED, 4}, {"i32", "int32", "int32_t", "s32", "dint"}},
    {{TTC_SIGNED, 8}, {"i64", "int64", "int64_t", "s64", "lint"}},
    {{TTC_FLOAT, 4}, {"f32", "float32", "float", "real", "real32", "single"}},
    {{TTC_FLOAT, 8}, {"f64", "float64", "double", "lreal", "real64"}},
};

/* Parses the "8]" of "string[8]". */
static bool parse_type_size(char *text, enum ttc_type_kind kind, struct ttc_type *type,
                            struct reason *why)
{
    uint32_t size = 0;
    text[strlen(text) - 1] = '\0';
    if (!notation_parse_count(text, "the type's size", 1, NOTATION_MAX_TYPE_SIZE, &size, why)) {
        return false;
    }
    *type = (struct ttc_type){kind, (uint16_t)size};
    return true;
}

bool notation_parse_type(const char *text, struct ttc_type *type, struct reason *why)
{
    const struct word given = trim(text);
    char name[sizeof given.text] = "";
    size_t length = 0;

    for (const char *next = given.text; *next != '\0'; next++) {
        if (!isspace((unsigned char)*next)) {
            name[length++] = (char)tolower((unsigned char)*next);
        }
    }
    for (size_t i = 0; i < sizeof fixed_types / sizeof *fixed_types; i++) {
        for (const char *const *alias = fixed_types[i].names; *alias; alias++) {
            if (strcmp(name, *alias) == 0) {
                *type = fixed_types[i].type;
                return true;
            }
        }
    }
    char *open = strpbrk(name, "[(");
    if (open && open[1] != '\0' && name[length - 1] == (*open == '[' ? ']' : ')')) {
        *open = '\0';
        if (strcmp(name, "string") == 0 || strcmp(name, "char") == 0) {
            return parse_type_size(open + 1, TTC_STRING, type, why);
        }
        if (strcmp(name, "bytes") == 0 || strcmp(name, "byte") == 0) {
            return parse_type_size(open + 1, TTC_BYTES, type, why);
        }
    }
    return reason_set(why,
                      "type \"%s\" is unknown; write bool, u8, u16, u32, u64, i8, i16, i32, i64, "
                      "f32, f64, string[N] or bytes[N]",
                      given.text);
}

void notation_format_type(struct ttc_type type, char name[NOTATION_TYPE_NAME_SIZE])
{
    for (size_t i = 0; i < sizeof fixed_types / sizeof *fixed_types; i++) {
        if (fixed_types[i].type.kind == type.kind && fixed_types[i].type.size == type.size) {
            snprintf(name, NOTATION_TYPE_NAME_SIZE, "%s", fixed_types[i].names[0]);
            return;
        }
    }
    snprintf(name, NOTATION_TYPE_NAME_SIZE, "%s[%u]", type.kind == TTC_STRING ? "string" : "bytes",
             (unsigned)type.size);
}

static const char *const byte_orders[][4] = {
    [TTC_LITTLE_ENDIAN] = {"little", "little_endian", "le", "dcba"},
    [TTC_BIG_ENDIAN] = {"big", "big_endian", "be", "abcd"},
    [TTC_LITTLE_SWAPPED] = {"little_swapped", "little_word_swapped", "little_swap", "badc"},
    [TTC_BIG_SWAPPED] = {"big_swapped", "big_word_swapped", "big_swap", "cdab"},
};

bool notation_parse_byte_order(const char *text, enum ttc_byte_order *order, struct reason *why)
{
    struct word name = trim(text);
    for (char *next = name.text; (next = strpbrk(next, " -"));) {
        *next = '_';
    }
    for (size_t i = 0; i < sizeof byte_orders / sizeof *byte_orders; i++) {
        for (size_t alias = 0; alias < sizeof *byte_orders / sizeof **byte_orders; alias++) {
            if (strcasecmp(name.text, byte_orders[i][alias]) == 0) {
                *order = (enum ttc_byte_order)i;
                return true;
            }
        }
    }
    return reason_set(why,
                      "byte order \"%s\" is unknown; write little (DCBA), big (ABCD), "
                      "little_swapped (BADC) or big_swapped (CDAB)",
                      trim(text).text);
}

const char *notation_byte_order_name(enum ttc_byte_order order)
{
    return byte_orders[order][0];
}

bool notation_parse_state(const char *text, enum ttc_state *state, struct reason *why)
{
    const struct word name = trim(text);
    for (enum ttc_state each = TTC_STATE_RESET; each <= TTC_STATE_SILENT; each++) {
        if (strcasecmp(name.text, ttc_state_name(each)) == 0) {
            *state = each;
            return true;
        }
    }
    return reason_set(
        why, "state \"%s\" is unknown; write configuration, running, stopped or silent", name.text);
}

size_t notation_utf8_length(const char *text, size_t available)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;

    if (available == 0 || bytes[0] < 0x80) {
        return available > 0;
    }
    size_t length = bytes[0] >= 0xF0 ? 4 : bytes[0] >= 0xE0 ? 3 : 2;
    if (bytes[0] < 0xC0 || bytes[0] > 0xF4 || length > available) {
        return 0;
    }
    uint32_t code = bytes[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80) {
            return 0;
        }
        code = code << 6 | (bytes[i] & 0x3FU);
    }
    bool surrogate = code >= 0xD800 && code <= 0xDFFF;
    return code >= least[length] && code <= 0x10FFFF && !surrogate ? length : 0;
}
