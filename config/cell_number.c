#include "config/cell_number.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"

enum {
    MAX_NUMBER_LENGTH = 64
};

/* Takes 1234, or groups such as 1 234 567 with one kind of separator, which is not `mark`. */
static bool take_whole_part(const char **next, char mark, char **out)
{
    size_t length = strspn(*next, DIGITS);
    char separator = (*next)[length];
    bool may_group = length >= 1 && length <= 3 && **next != '0' && separator != mark &&
                     separator != '\0' && strchr(".,' ", separator);

    for (;;) {
        *out = mempcpy(*out, *next, length);
        *next += length;
        if (!may_group || **next != separator) {
            return true;
        }
        length = strspn(++*next, DIGITS);
        if (length != 3 || strpbrk(*next, "eE")) { /* 1.125E+03 has no groups */
            return false;
        }
    }
}

/* Reads the cell on the assumption that `mark` is the decimal mark. */
static bool read_with_mark(const char *cell, char mark, double *number)
{
    char plain[MAX_NUMBER_LENGTH + 1];
    char *out = plain;
    char *end;

    if (strlen(cell) > MAX_NUMBER_LENGTH) {
        return false;
    }
    if (*cell == '-' || *cell == '+') {
        *out++ = *cell++;
    }
    if (!take_whole_part(&cell, mark, &out)) {
        return false;
    }
    if (*cell == mark) {
        *out++ = '.';
        cell++;
    }
    if (cell[strspn(cell, DIGITS "eE+-")] != '\0') {
        return false;
    }
    memcpy(out, cell, strlen(cell) + 1);
    errno = 0;
    *number = strtod(plain, &end);
    return end != plain && *end == '\0' && errno == 0;
}

char cell_number_proven_mark(const char *cell)
{
    double number;

    if (!strpbrk(cell, ".,")) {
        return 0;
    }
    bool point = read_with_mark(cell, '.', &number);
    bool comma = read_with_mark(cell, ',', &number);
    return (char)(point == comma ? 0 : point ? '.' : ',');
}

bool cell_number_parse(const char *cell, const char *what, char decimal_mark, double *number,
                       struct reason *why)
{
    double by_point = 0;
    double by_comma = 0;
    bool point = read_with_mark(cell, '.', &by_point);
    bool comma = strpbrk(cell, ".,") && read_with_mark(cell, ',', &by_comma);

    if (!point && !comma) {
        return reason_set(why,
                          "%s \"%.40s\" is not a number; write a decimal one such as 0.25, "
                          "with no unit",
                          what, cell);
    }
    if (point && comma) {
        char mark = *strpbrk(cell, ".,");
        if (mark != decimal_mark) {
            return reason_set(why,
                              "%s \"%.40s\" could have a decimal or a thousands mark; write "
                              "%.4f or %.0f",
                              what, cell, mark == '.' ? by_point : by_comma,
                              mark == '.' ? by_comma : by_point);
        }
        point = mark == '.';
    }
    *number = point ? by_point : by_comma;
    return true;
}
