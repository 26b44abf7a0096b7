/* Text for people at a terminal. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

#include "config/arena.h"

enum {
    TABLE_MAX_COLUMNS = 10
};

/* Starts as {.arena, .headings}. */
struct table {
    struct arena *arena;
    const char *headings[TABLE_MAX_COLUMNS];
    struct table_row *first;
    struct table_row *last;
};

struct table_row {
    const char *cells[TABLE_MAX_COLUMNS];
    struct table_row *next;
};

/* Borrows the cells. A NULL one shows as "-". */
void table_add(struct table *table, struct table_row row);

/* To standard output, without the columns that are NULL in every row. No rows, no headings. */
void table_print(const struct table *table);

/* Text from a device or a file must not steer the terminal: control characters become '?'. */
void table_print_text(const char *text, FILE *stream);

/* Unix time as local time. */
const char *table_format_time(double unix_ms, bool with_date, struct arena *arena);
