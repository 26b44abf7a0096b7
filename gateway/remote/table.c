#include "gateway/remote/table.h"

#include <string.h>
#include <time.h>
#include <wchar.h>

#include "config/text_encoding.h"

enum {
    COLUMN_GAP = 2
};

static const double year_10000_ms = 253402300800000.0;

/* Returns the text's width in columns. With no stream, that is all that it does. */
static size_t put_text(const char *text, FILE *stream)
{
    size_t width = 0;

    for (const char *end = text + strlen(text); text < end;) {
        size_t length = notation_utf8_length(text, (size_t)(end - text));
        bool printable = length > 0 && text_is_printable(text, length);
        wchar_t character = L'?';

        if (stream) {
            fwrite(printable ? text : "?", 1, printable ? length : 1, stream);
        }
        if (printable) {
            mbrtowc(&character, text, length, &(mbstate_t){0});
        }
        width += wcwidth(character) < 0 ? 1 : (size_t)wcwidth(character);
        text += length > 0 ? length : 1;
    }
    return width;
}

void table_print_text(const char *text, FILE *stream)
{
    put_text(text, stream);
}

void table_add(struct table *table, struct table_row row)
{
    struct table_row *copy = arena_allocate(table->arena, 1, sizeof *copy);

    *copy = row;
    *(table->last ? &table->last->next : &table->first) = copy;
    table->last = copy;
}

static void print_row(const char *const *cells, const size_t *widths)
{
    size_t padding = 0;

    for (size_t i = 0; i < TABLE_MAX_COLUMNS; i++) {
        const char *cell = cells[i] ? cells[i] : "-";
        if (widths[i] > 0 && *cell) {
            printf("%*s", (int)padding, "");
            padding = widths[i] + COLUMN_GAP - put_text(cell, stdout);
        } else if (widths[i] > 0) {
            padding += widths[i] + COLUMN_GAP;
        }
    }
    putchar('\n');
}

static void widen(size_t *width, const char *text)
{
    size_t needed = put_text(text, NULL);
    *width = needed > *width ? needed : *width;
}

void table_print(const struct table *table)
{
    size_t widths[TABLE_MAX_COLUMNS] = {0};

    for (const struct table_row *row = table->first; row; row = row->next) {
        for (size_t i = 0; i < TABLE_MAX_COLUMNS; i++) {
            if (row->cells[i] && *row->cells[i]) {
                widen(&widths[i], table->headings[i]);
                widen(&widths[i], row->cells[i]);
            }
        }
    }
    if (table->first) {
        print_row(table->headings, widths);
    }
    for (const struct table_row *row = table->first; row; row = row->next) {
        print_row(row->cells, widths);
    }
}

const char *table_format_time(double unix_ms, bool with_date, struct arena *arena)
{
    char text[sizeof "10000-01-01 00:00:00"];
    struct tm local;

    if (!(unix_ms >= 0 && unix_ms < year_10000_ms)) {
        return NULL;
    }
    time_t seconds = (time_t)(unix_ms / 1000);
    if (!localtime_r(&seconds, &local)) {
        return NULL;
    }
    if (with_date) {
        return arena_copy(arena, text, strftime(text, sizeof text, "%F %T", &local));
    }
    strftime(text, sizeof text, "%T", &local);
    return arena_format(arena, "%s.%03d", text, (int)((int64_t)unix_ms % 1000));
}
