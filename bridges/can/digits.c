#include "bridges/can/digits.h"

enum {
    MAX_DIGITS = 15,
    NO_DIGIT = 16
};

static unsigned value_of(char digit)
{
    if (digit >= '0' && digit <= '9') {
        return (unsigned)(digit - '0');
    }
    int lower = digit | 0x20;
    return lower >= 'a' && lower <= 'f' ? (unsigned)(lower - 'a' + 10) : NO_DIGIT;
}

bool digits_parse(const char *text, size_t count, unsigned base, uint64_t *value)
{
    *value = 0;
    if (count == 0 || count > MAX_DIGITS) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        unsigned digit = value_of(text[i]);
        if (digit >= base) {
            return false;
        }
        *value = *value * base + digit;
    }
    return true;
}

bool digits_parse_bytes(const char *text, size_t count, uint8_t *bytes)
{
    for (size_t i = 0; i < count; i++) {
        uint64_t byte = 0;
        if (!digits_parse(text + 2 * i, 2, 16, &byte)) {
            return false;
        }
        bytes[i] = (uint8_t)byte;
    }
    return true;
}

uint8_t fd_length_of_code(unsigned code)
{
    static const uint8_t lengths[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 12, 16, 20, 24, 32, 48, 64};
    return lengths[code % 16];
}
