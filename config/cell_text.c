#include "config/cell_text.h"

#include <stdbool.h>
#include <string.h>

/* Returns the length of the space at `text`, or 0. */
static size_t space_length(const char *text)
{
    static const char *const wide[] = {"\u00A0", "\u2009", "\u200B", "\u202F", "\u3000"};

    if ((unsigned char)*text < 0x80) {
        return *text == ' ' || *text == '\t' || *text == '\n';
    }
    for (size_t i = 0; i < sizeof wide / sizeof *wide; i++) {
        if (strncmp(text, wide[i], strlen(wide[i])) == 0) {
            return strlen(wide[i]);
        }
    }
    return 0;
}

char *cell_trim(char *cell)
{
    for (size_t length; (length = space_length(cell)) > 0;) {
        cell += length;
    }
    char *end = cell;
    for (char *next = cell; *next != '\0';) {
        size_t length = space_length(next);
        next += length > 0 ? length : 1;
        end = length > 0 ? end : next;
    }
    *end = '\0';
    return cell;
}

/* The ASCII twin of the character at `text`, or 0. Each that has one takes three bytes. */
static char ascii_twin(const char *text)
{
    static const struct {
        const char *wide;
        char ascii;
    } twins[] = {{"\u2212", '-'}, {"\u2013", '-'}, {"\u2014", '-'}, {"\u2019", '\''},
                 {"\u3002", '.'}, {"\u3010", '['}, {"\u3011", ']'}};
    const unsigned char *bytes = (const unsigned char *)text;

    if (bytes[0] == 0xEF && (bytes[1] == 0xBC || bytes[1] == 0xBD)) {
        unsigned code = 0x20 + (bytes[1] - 0xBCU) * 0x40 + (bytes[2] & 0x3FU); /* U+FF01 is '!' */
        return (char)(code < 0x7F ? code : 0);
    }
    for (size_t i = 0; bytes[0] >= 0x80 && i < sizeof twins / sizeof *twins; i++) {
        if (strncmp(text, twins[i].wide, 3) == 0) {
            return twins[i].ascii;
        }
    }
    return 0;
}

char *cell_fold(char *cell)
{
    char *out = cell;

    for (const char *next = cell; *next != '\0';) {
        char twin = ascii_twin(next);
        size_t space = space_length(next);
        *out++ = (char)(twin ? twin : space > 0 ? ' ' : *next);
        next += twin ? 3 : space > 0 ? space : 1;
    }
    *out = '\0';
    if (out - cell >= 3 && strncmp(cell, "=\"", 2) == 0 && out[-1] == '"') {
        out[-1] = '\0';
        return cell + 2;
    }
    return cell + (*cell == '\'');
}

char *cell_join_lines(char *cell)
{
    char *out = cell;

    for (const char *next = cell; *next != '\0';) {
        size_t breaks = strspn(next, "\n\t");
        *out++ = (char)(breaks > 0 ? ' ' : *next);
        next += breaks > 0 ? breaks : 1;
    }
    *out = '\0';
    return cell;
}
